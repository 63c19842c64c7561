"""The problem of the next solution: the model, near its best cost, with a distance to maximise."""

from dataclasses import replace
from fractions import Fraction
from math import floor

import numpy as np

from turbo_py.base.columns import INFINITY, Arrays, Ints, Ragged, distinct, ints
from turbo_py.drivers.stopping import exact
from turbo_py.frontend.checker import evaluate
from turbo_py.model.flatzinc import VARIABLE, Calls, Goal, Model, Objective, variables_in


def shown_integers(model: Model) -> Ints:
    """The variables in which two solutions can differ."""
    variables = variables_in(model.output_operands)
    return distinct(variables[variables < len(model.lows)])


def near_best(model: Model, best: Ints, gap: Fraction) -> Model:
    """Each objective is worse than in this assignment by at most that share of its value."""
    lows, highs, part = model.lows.copy(), model.highs.copy(), model.continuous
    if part:
        part = replace(part, lows=part.lows.copy(), highs=part.highs.copy())
    values = evaluate(model.objective_operands, best[np.newaxis])[0].tolist()
    for objective, value in zip(model.objectives, values, strict=True):
        x, scale = objective.operand - VARIABLE, objective.scale
        found = exact(objective, value)
        room = gap * abs(found)
        if part and x >= len(lows):
            from turbo_py.drivers.continuous.problem import gap_at

            x, slack = x - len(lows), max(float(room), gap_at(float(found)))
            if objective.goal is Goal.MINIMIZE:
                part.highs[x] = min(part.highs[x], float(found) + slack)
            else:
                part.lows[x] = max(part.lows[x], float(found) - slack)
        elif x >= 0 and not (scale and scale.factor == 0):
            steps = floor(room * Fraction(scale.denominator, scale.factor) if scale else room)
            if objective.goal is Goal.MINIMIZE:
                highs[x] = min(int(highs[x]), value + steps, INFINITY)
            else:
                lows[x] = max(int(lows[x]), value - steps, -INFINITY)
    return replace(model, lows=lows, highs=highs, continuous=part)


def farthest_from(model: Model, earlier: Ints) -> Model:
    """`earlier` has an assignment in each row. The new variables follow the model's integers: a
    Boolean for each value that a shown variable has had, and then the least distance."""
    shown, first = shown_integers(model), len(model.lows)
    cells = np.column_stack([np.tile(shown, len(earlier)), earlier[:, shown].ravel()])
    pairs, places = np.unique(cells, axis=0, return_inverse=True)
    repeats = VARIABLE + first + np.arange(len(pairs))
    distance = VARIABLE + first + len(pairs)
    equalities = (VARIABLE + pairs[:, 0], pairs[:, 1].copy(), repeats)

    # For each earlier solution: the distance, plus the values repeated from it, is at most all.
    terms = np.column_stack(
        [repeats[places].reshape(len(earlier), len(shown)), np.full(len(earlier), distance)]
    )
    rows = np.arange(len(earlier))
    sums = (
        Arrays(Ragged.of_matrix(np.ones_like(terms)), rows),
        Arrays(Ragged.of_matrix(terms), rows),
        np.full(len(earlier), len(shown)),
    )
    added = len(pairs) + 1
    part = model.continuous
    if part:
        names = np.append(np.arange(first), first + added + np.arange(len(part.lows)))
        part = replace(part, rows=part.rows.renamed(names))
    return replace(
        model,
        lows=np.append(model.lows, np.zeros(added, dtype=np.int64)),
        highs=np.concatenate([model.highs, np.ones_like(repeats), ints([len(shown)])]),
        introduced=np.append(model.introduced, np.ones(added, dtype=bool)),
        calls=(
            *model.calls,
            Calls("int_eq_reif", equalities, np.zeros_like(repeats)),
            Calls("int_lin_le", sums, np.zeros_like(rows)),
        ),
        outputs=(),
        objectives=(Objective(Goal.MAXIMIZE, distance),),
        continuous=part,
    )

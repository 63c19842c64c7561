"""Implied-bound cuts: where at most one of some literals holds, a side is at least the sum of each
literal times its gain. They say what propagation knows and the rows do not."""

from random import Random

import numpy as np

from turbo_py.base.columns import (
    Floats,
    Ints,
    Ragged,
    cheapest,
    distinct,
    marked,
    run_sizes,
    run_starts,
    sorting_order,
)
from turbo_py.base.parameters import parameters
from turbo_py.compile.linear.sides import Implications, rows_of_sides, side_values
from turbo_py.network.rows import MAX_ROW_MAGNITUDE, LinearRows

POSITIVE, LEAST_EFFICACY = 1e-6, 1e-3


def implied_bound_cuts(
    exclusive: Ragged, implications: Implications, point: Floats, random: Random
) -> LinearRows:
    """For each side, the one that the point violates most."""
    values = side_values(implications.box, point)
    sets = _heaviest_sets(exclusive, values, implications.literals, random)
    chosen, sides = _violated(sets, implications, values)
    affordable = np.cumsum(sets.sizes[chosen]) <= 10 * parameters.implied_bound_terms
    sets, sides = sets.take(chosen[affordable]), sides[affordable]

    # Literals that are false at the point join too.
    box, literals, targets, gains = implications
    keys, wanted = literals * len(values) + targets, sets.values * len(values) + sides[sets.rows]
    at = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    terms = sets.like(at).where(keys[at] == wanted)
    sizes = gains[terms.values] * box.magnitudes[literals[terms.values] >> 1]
    kept = (np.cumsum(terms.sizes) <= parameters.implied_bound_terms) & (
        terms.reduce(np.add, of=sizes) <= MAX_ROW_MAGNITUDE
    )
    terms, sides = terms.take(kept), sides[kept]
    a = Ragged.beside(terms.like(gains[terms.values]), np.full(len(sides), -1))
    return rows_of_sides(a, Ragged.beside(terms.like(literals[terms.values]), sides).values, 0, box)


def _heaviest_sets(exclusive: Ragged, values: Floats, literals: Ints, random: Random) -> Ragged:
    """For each literal that is positive at the point, its set with the greatest total there."""
    useful = marked(literals, len(values))
    sets = exclusive.where(useful[exclusive.values])
    useful &= values > POSITIVE
    sets = Ragged.stacked([sets, Ragged.of_matrix(np.flatnonzero(useful)[:, None])])
    chance = np.frombuffer(random.randbytes(len(sets)), dtype=np.uint8) / 256
    weights = sets.reduce(np.add, of=values[sets.values]) + 0.01 * (chance + (sets.sizes > 2))
    at = np.flatnonzero(useful[sets.values])
    at = at[np.lexsort((-weights[sets.rows[at]], sets.values[at]))]
    return sets.take(distinct(sets.rows[at[run_starts(sets.values[at])]]))


def _violated(sets: Ragged, implications: Implications, values: Floats) -> tuple[Ints, Ints]:
    """Sets and their sides, the deepest cuts first."""
    _, literals, sides, gains = implications
    positive = values[literals] > POSITIVE
    hopeful = marked(sides[positive & (gains > values[sides] + LEAST_EFFICACY)], len(values))
    at = np.flatnonzero(positive & hopeful[sides])
    implied = Ragged(at, np.bincount(literals[at], minlength=len(values)))
    affordable = cheapest(
        sets.reduce(np.add, of=implied.sizes[sets.values]), parameters.implied_bound_work
    )
    sets = sets.where(affordable[sets.rows])
    implied = implied.take(sets.values)
    owners, at = sets.rows[implied.rows], implied.values
    order = sorting_order(owners, sides[at])
    owners, at = owners[order], at[order]

    first = run_starts(owners, sides[at])
    cuts, owners, targets = Ragged(at, run_sizes(first)), owners[first], sides[at[first]]
    excess = cuts.reduce(np.add, of=gains[at] * values[literals[at]]) - values[targets]
    efficacies = excess / np.sqrt(1 + cuts.reduce(np.add, of=gains[at] ** 2.0))
    best = np.flatnonzero(efficacies > LEAST_EFFICACY)
    best = best[np.lexsort((-excess[best], targets[best]))]
    best = best[run_starts(targets[best])]
    best = best[np.argsort(-efficacies[best], kind="stable")[: parameters.implied_bound_cuts]]
    return owners[best], targets[best]

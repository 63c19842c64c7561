"""The integer problem of one round: the model's integers, its rows as one constraint, and an
integer that counts a continuous cost in small units."""

from dataclasses import replace
from math import ceil, floor
from threading import Event
from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import Floats, Ints, Mask, Ragged, ints, marked
from turbo_py.base.real_rows import ALWAYS, RealRows
from turbo_py.compile.strategy import visible_variables
from turbo_py.constraints.kind import MAX_MAGNITUDE, Global
from turbo_py.constraints.linear import clauses
from turbo_py.constraints.linear.continuous import ContinuousPart, RealProgram
from turbo_py.drivers.continuous.estimate import post_estimate
from turbo_py.drivers.continuous.problem import Bounds, Problem, gap_at
from turbo_py.frontend.decompose import decompose
from turbo_py.model.flatzinc import VARIABLE, Goal, Model, Objective
from turbo_py.model.search import Search
from turbo_py.network.builder import Builder
from turbo_py.network.network import Network, Op
from turbo_py.preprocess import preprocess
from turbo_py.preprocess.restore import Restorer

#: In a restriction, a strict row keeps so far from its limit, once it is scaled.
_MARGIN = 1e-6
#: The counting integer stays within 32 bits.
_MOST_UNITS = 2**30 - 2


class Grid(NamedTuple):
    """The unit of the cost, which suits solutions whose gap is within a range."""

    unit: float

    @staticmethod
    def at(cost: float) -> "Grid":
        """With an odd factor, no round cost lies on it, where rounding would decide the side."""
        return Grid(gap_at(cost) / 31.4159265)

    def suits(self, cost: float) -> bool:
        return 4 < gap_at(cost) / self.unit < 512


class Restriction(NamedTuple):
    """It only finds solutions: strict rows keep a margin, and no variable goes beyond a radius."""

    radius: float


class Master(NamedTuple):
    model: Model
    preprocessed: tuple[Network, Restorer]


def master(
    problem: Problem,
    search: Search,
    stop: Event,
    *,
    best: float | None,
    restriction: Restriction | None,
) -> Master:
    """With the best cost so far, it seeks solutions that are no worse; else any one. Without a
    restriction it is a relaxation, which lacks the rows whose variables lack bounds."""
    bounds, rows, count = problem.bounds.copy(), problem.heeded, problem.count
    is_open = bounds.is_open & problem.is_mentioned
    if restriction:
        _confine(
            bounds,
            is_open,
            np.where(problem.is_real, restriction.radius, min(restriction.radius, MAX_MAGNITUDE)),
        )
    else:
        rows = rows.take(~rows.mentions(is_open))
    model = problem.model
    lows, highs = model.lows.copy(), model.highs.copy()
    for own, ends, tighter in ((lows, bounds.lows, np.maximum), (highs, bounds.highs, np.minimum)):
        known = np.abs(ends[:count]) < MAX_MAGNITUDE + 1
        own[known] = tighter(own[known], ints(ends[:count][known]))
    model = replace(model, lows=lows, highs=highs)

    objective_row = None
    if best is not None and problem.cost and problem.has_real_cost:
        model = _with_counter(model, problem, best)
        if not bounds.is_open[problem.cost.variable]:
            columns = Ragged(ints([problem.cost.variable, len(bounds.lows)]), ints([2]))
            terms = np.array([problem.cost.sign, -Grid.at(best).unit])
            objective_row = RealRows.of(columns, terms, np.zeros(1))
    elif best is not None and problem.objective:
        model = replace(model, objectives=(problem.objective,))

    network = decompose(model)
    net = Builder(network.lows, network.highs)
    _forbid(net, problem.nogoods)
    if problem.is_linked:
        net.add(
            _constraint(problem, rows, objective_row, bounds, margin=_MARGIN * bool(restriction))
        )
        if (
            objective_row
            and best is not None
            and any(isinstance(t, Global) for t in network.tables)
        ):
            post_estimate(net, problem, Grid.at(best).unit, stop)
    net.add_to(network)
    visible = visible_variables(model, search)
    return Master(model, preprocess(network, visible, may_stay_unbounded=True))


def _confine(bounds: Bounds, which: Mask, radii: Floats) -> None:
    lows, highs = bounds
    centres = np.clip(0, lows, highs)
    lows[which] = np.maximum(lows, centres - radii)[which]
    highs[which] = np.minimum(highs, centres + radii)[which]


def _with_counter(model: Model, problem: Problem, best: float) -> Model:
    """Its last variable times the unit is at least the cost."""
    unit = Grid.at(best).unit
    high = ceil(best / unit) + 1
    low = min(floor(max(problem.least_cost / unit, -_MOST_UNITS)), high)
    return replace(
        model,
        lows=np.append(model.lows, low),
        highs=np.append(model.highs, high),
        introduced=np.append(model.introduced, True),
        objectives=(Objective(Goal.MINIMIZE, VARIABLE + problem.count),),
    )


def _forbid(net: Builder, nogoods: list[tuple[Ints, Ints]]) -> None:
    views, bounds = (Ragged.of_rows([each[side] for each in nogoods]) for side in (0, 1))
    x, is_upper = views.values // 2, views.values % 2 == 1
    # Each says that the variable is at most some value.
    booleans = net.apply(
        Op.LE, x, net.constants(np.where(is_upper, -bounds.values, bounds.values - 1))
    )
    if nogoods:
        clauses.any_of(net, views.like(2 * booleans + is_upper), net.constant(1, len(nogoods)))


def _constraint(
    problem: Problem, rows: RealRows, objective: RealRows | None, bounds: Bounds, margin: float
) -> ContinuousPart:
    """The counter is one more column, after the reals."""
    lows, highs = (np.nan_to_num(ends, posinf=0, neginf=0) for ends in bounds)
    rows = rows.tightened(lows, highs, ~problem.is_real & (lows == 0) & (highs == 1))
    if objective:
        rows = RealRows.stacked([rows, objective])
    is_real = np.append(problem.is_real, False)
    rows, units, _ = rows.scaled(is_real)
    rows = replace(
        rows, limits=rows.limits - margin * rows.strict * (1 + 1e-3 * np.abs(rows.limits))
    )

    guards = rows.guards[rows.guards != ALWAYS] >> 1
    used = marked(np.append(rows.columns.values, guards), len(is_real))
    reals, integers = np.flatnonzero(used & is_real), np.flatnonzero(used & ~is_real)
    names = np.zeros(len(used), dtype=np.int64)
    names[np.append(reals, integers)] = np.arange(used.sum())
    box = lows[reals] / units[reals], highs[reals] / units[reals]
    program = RealProgram(rows.renamed(names), *box, has_objective=objective is not None)
    return ContinuousPart(Ragged.of_rows([np.minimum(integers, problem.count)]), program)

"""A lower bound on a continuous cost that is linear in the integers: a Benders cut from the rows'
relaxation. Searches that have no linear program go by it, the local search above all."""

from math import floor
from threading import Event

import numpy as np

from turbo_py.base.columns import Ragged, ints
from turbo_py.constraints.linear import sums
from turbo_py.drivers.continuous.certificates import Certificate
from turbo_py.drivers.continuous.problem import Problem
from turbo_py.lp.highs import Verdict, minimise
from turbo_py.network.builder import Builder
from turbo_py.network.network import Op

#: In units of the cost. A term of a cut may be lowered, and none then overflows.
_MOST_UNITS = 2**36


def post_estimate(net: Builder, problem: Problem, unit: float, stop: Event) -> None:
    """The variable after the model's integers counts the cost in this unit."""
    assert problem.cost
    rows, bounds, count = problem.plain, problem.bounds, problem.count
    costs = problem.cost.vector(len(problem.is_real))
    if (answer := minimise(costs, rows, *bounds, stop)).verdict is not Verdict.OPTIMAL:
        return
    certificate = Certificate.of(costs, rows, answer.multipliers)
    least = certificate.safe_bound(bounds) / unit
    if not abs(least) < _MOST_UNITS:
        return
    totals, errors = (each[:count] for each in certificate.reduced_costs())
    widths = (bounds.highs - bounds.lows)[:count]
    slopes = np.floor(np.minimum((np.abs(totals) - errors) / unit, _MOST_UNITS / widths.clip(1)))
    x = np.flatnonzero(slopes > 0)
    x = x[np.abs(bounds.lows[x]) * slopes[x] < _MOST_UNITS]
    a = ints(np.sign(totals[x]) * slopes[x])
    ends = ints(np.where(a > 0, bounds.lows[x], bounds.highs[x]))
    limit = ints([int(a @ ends) - floor(least) + 1])
    sums.require(net, Op.LE, Ragged.of_rows([np.append(a, -1)]), np.append(x, count), limit)

"""Bounds for the variables of the rows: by propagation and, where some lack, by cases and by linear
programs."""

from functools import cache
from math import inf
from threading import Event

import numpy as np

from turbo_py.base.columns import Floats, Ragged, ints
from turbo_py.base.parameters import parameters
from turbo_py.base.real_rows import ALWAYS, ROUNDING, RealRows
from turbo_py.constraints.kind import MAX_MAGNITUDE
from turbo_py.drivers.continuous.certificates import Certificate
from turbo_py.drivers.continuous.problem import MAX_BOUND, Bounds, Cost, Problem
from turbo_py.lp.highs import Verdict, minimise
from turbo_py.preprocess.propagate import propagate

#: A derived bound is wider by this share, so that it can never be read as a simple number near it.
_PADDING = 1e-9
#: One replaces another only if it takes this share off the domain.
_LEAST_GAIN = 0.05


def tighten(problem: Problem, stop: Event) -> None:
    """It may find that the problem has failed."""
    rows = problem.plain.inequalities()
    _propagate(problem, rows, stop)
    if not problem.is_linked:
        return
    while _by_cases(problem, stop):
        _propagate(problem, rows, stop)
    needed, failures = problem.is_mentioned, 0
    for variable in np.flatnonzero(needed & problem.bounds.is_open).tolist():
        for sign in (1, -1):
            if problem.has_failed or stop.is_set() or failures > parameters.mixed_failed_programs:
                return
            if np.isinf(problem.bounds[sign < 0][variable]):
                if _optimise(problem, Cost(variable, sign), stop):
                    _propagate(problem, rows, stop)
                else:
                    failures += 1


def _propagate(problem: Problem, rows: RealRows, stop: Event) -> None:
    """It goes on for as long as a lacking bound is found, and for a few rounds more."""
    idle = 0
    while idle < parameters.mixed_propagation_rounds and not (problem.has_failed or stop.is_set()):
        lacking = np.isinf(problem.bounds).sum()
        if not _narrow(problem, _implied(rows, problem.bounds)):
            return
        idle += np.isinf(problem.bounds).sum() == lacking


def _ends(rows: RealRows, bounds: Bounds) -> Floats:
    """For each term, the bound that its row implies: an upper one for a positive coefficient."""
    a, x, row = rows.coefficients, rows.columns.values, rows.columns.rows
    least = a * np.where(a > 0, bounds.lows[x], bounds.highs[x])
    is_open = np.isinf(least)
    least[is_open] = 0
    errors = (rows.columns.sizes + 8) * ROUNDING * (rows.total(np.abs(least)) + np.abs(rows.limits))
    room = (rows.limits + rows.doubts + errors - rows.total(least))[row] + least
    return np.where(rows.total(is_open)[row] > is_open, inf, room) / a


def _implied(rows: RealRows, bounds: Bounds) -> Bounds:
    a, x, ends = rows.coefficients, rows.columns.values, _ends(rows, bounds)
    implied = _no_bounds(len(bounds.lows))
    np.maximum.at(implied.lows, x[a < 0], ends[a < 0])
    np.minimum.at(implied.highs, x[a > 0], ends[a > 0])
    return implied


def _no_bounds(count: int) -> Bounds:
    return Bounds(np.full(count, -inf), np.full(count, inf))


def _by_cases(problem: Problem, stop: Event) -> bool:
    """Where the guards of the rows that would give a lacking bound cannot all be false, the
    loosest of those holds. Returns whether it has found any."""
    rows, bounds = problem.rows.take(problem.rows.guards != ALWAYS).inequalities(), problem.bounds
    x, is_upper, ends = rows.columns.values, rows.coefficients > 0, _ends(rows, bounds)
    at = np.flatnonzero(
        np.isfinite(ends) & np.isinf(np.where(is_upper, bounds.highs[x], bounds.lows[x]))
    )
    cases = Ragged.grouped(2 * x[at] + is_upper[at], at, 2 * len(bounds.lows))
    implied = _no_bounds(len(bounds.lows))

    @cache
    def cover(guards: frozenset[int]) -> bool:
        store, denials = problem.network.store(), ints(list(guards)) ^ 1
        np.maximum.at(store, denials, 1 - denials % 2)
        propagate(network := problem.network.within(store))
        return network.failed

    for side in np.flatnonzero(cases.sizes).tolist():
        if not stop.is_set() and cover(
            frozenset(rows.guards[rows.columns.rows[cases[side]]].tolist())
        ):
            implied[side % 2][side // 2] = (max if side % 2 else min)(ends[cases[side]])
    return not problem.has_failed and _narrow(problem, implied)


def _narrow(problem: Problem, implied: Bounds) -> bool:
    """Returns whether it has taken any."""
    lows, highs = problem.bounds
    gain = np.nan_to_num(_LEAST_GAIN * (highs - lows), posinf=0) * problem.is_real
    farthest, has_changed = np.where(problem.is_real, MAX_BOUND, MAX_MAGNITUDE), False
    for side, old, ends in ((-1, lows, implied.lows), (1, highs, implied.highs)):
        new = np.maximum(side * ends, -farthest)
        new += _PADDING * np.abs(new)
        new = np.where(problem.is_real, new, np.floor(new))
        is_better = (new < side * old - gain) & (new <= farthest)
        old[is_better] = side * new[is_better]
        has_changed |= bool(is_better.any())
    problem.has_failed |= bool((lows > highs).any())
    return has_changed


def _optimise(problem: Problem, cost: Cost, stop: Event) -> bool:
    """Returns whether it has found a bound on that side."""
    rows, bounds = problem.plain, problem.bounds
    if bounds.is_open[: problem.count].any():
        rows = RealRows.stacked([rows, *problem.integer_rows.rows])
    costs = cost.vector(len(bounds.lows))
    answer = minimise(costs, rows, *bounds, stop)
    if answer.verdict is not Verdict.OPTIMAL:
        return False
    certificate = Certificate.of(costs, rows, answer.multipliers)
    if (least := certificate.safe_bound(bounds)) == -inf:
        if (exact := certificate.exact_bound(bounds, problem.part.meaning)) is None:
            return False
        least = float(exact[0]) - float(np.abs(certificate.multipliers) @ certificate.rows.doubts)
    implied = _no_bounds(len(costs))
    implied[cost.sign < 0][cost.variable] = cost.sign * least
    return _narrow(problem, implied)

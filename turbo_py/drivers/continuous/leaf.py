"""The linear program that is left once the integers have values: its solution, or why it has none
that is good enough. No big M takes part, since a row either holds there or is left out."""

from dataclasses import replace
from math import inf
from threading import Event

import numpy as np

from turbo_py.base.columns import Floats, Ints, Mask, Ragged, distinct, ints, run_starts
from turbo_py.base.real_rows import ALWAYS, RealRows
from turbo_py.drivers.continuous.certificates import Certificate, is_ray
from turbo_py.drivers.continuous.problem import Bounds, Problem, gap_at
from turbo_py.lp.highs import Answer, Verdict, minimise

#: A value is printed with so many digits, if it is then still a solution.
_DIGITS = 13
#: A row that is this near its limit, by the sizes of its terms, is at it.
_NEAR = 1e-12


class Leaf:
    def __init__(self, problem: Problem, integers: Ints, stop: Event) -> None:
        self._problem, self.integers, self._stop = problem, integers, stop
        self._bounds = self._fixed(problem.declared)
        count = len(problem.is_real)
        self._costs = problem.cost.vector(count) if problem.cost else np.zeros(count)
        #: The rows that the search has held it to, and those with a choice for each other extreme.
        self._heeded = self._rows = problem.rows.take(
            problem.is_heeded & problem.rows.hold_at(self._bounds.lows)
        )
        #: The choices that the search must heed, since without them it expects too much here.
        self.choices = ints([])
        self._relaxed = self._minimise(self._costs, self._heeded)
        #: Those of a solution, which the checker has accepted.
        self.reals: Floats | None = None
        point = self._point()
        if point is not None and (point := self._off_strict_limits(point)) is not None:
            self.reals = self._checked(point)

    @property
    def cost(self) -> float:
        if self.reals is None:
            return inf
        return float(self._costs @ np.append(self.integers, self.reals))

    def _fixed(self, bounds: Bounds) -> Bounds:
        fixed = bounds.copy()
        fixed.lows[: len(self.integers)] = fixed.highs[: len(self.integers)] = self.integers
        return fixed

    def _minimise(self, costs: Floats, rows: RealRows, slack: Mask | None = None) -> Answer:
        """The rows that are marked get one more column, of at most 1, which it maximises. It is the
        point's last."""
        first, (lows, highs) = len(self.integers), self._bounds
        is_real = rows.columns.values >= first
        limits = -rows.where(~is_real).excess(lows)
        own = rows.where(is_real)
        slack = np.zeros(len(rows), dtype=bool) if slack is None else slack
        sizes = np.where(own.largest > 0, own.largest, np.where(rows.largest > 0, rows.largest, 1))
        ends = own.columns.offsets[1:][slack]
        own = replace(
            own,
            columns=Ragged(
                np.insert(own.columns.values, ends, len(lows)) - first, own.columns.sizes + slack
            ),
            coefficients=np.insert(own.coefficients, ends, sizes[slack]),
            limits=limits,
        )
        costs = np.append(costs[first:], -1.0 * slack.any())
        answer = minimise(
            costs, own, np.append(lows[first:], -inf), np.append(highs[first:], 1), self._stop
        )
        return answer._replace(point=np.append(self.integers, answer.point))

    def _point(self) -> Floats | None:
        """The best of the rows' closure, with an operand chosen for each extreme."""
        problem, answer = self._problem, self._relaxed
        if answer.verdict is Verdict.UNBOUNDED:
            self.choices = distinct(problem.choices[~problem.is_heeded])
            answer = self._minimise(0 * self._costs, self._heeded)
        if answer.verdict is not Verdict.OPTIMAL:
            return None
        point = answer.point[:-1]
        rows, choices = problem.rows.take(~problem.is_heeded), problem.choices[~problem.is_heeded]
        excess = rows.excess(point)
        nearest = np.lexsort((excess, choices))
        nearest = nearest[run_starts(choices[nearest])]
        self._rows = RealRows.stacked([self._heeded, rows.take(nearest)])
        if not (is_broken := (excess > _NEAR * self._sizes(rows, point))[nearest]).any():
            return point
        chosen = self._minimise(self._costs * (not self.choices.size), self._rows)
        loss = self._costs @ (chosen.point[:-1] - point)
        if chosen.verdict is not Verdict.OPTIMAL or loss > gap_at(float(self._costs @ point)) / 8:
            self.choices = np.append(self.choices, choices[nearest][is_broken])
        return chosen.point[:-1] if chosen.verdict is Verdict.OPTIMAL else None

    @staticmethod
    def _sizes(rows: RealRows, point: Floats) -> Floats:
        terms = np.abs(rows.coefficients * point[rows.columns.values])
        return rows.total(terms) + np.abs(rows.limits) + rows.largest

    def _off_strict_limits(self, point: Floats) -> Floats | None:
        """It moves towards the point that is deepest inside them, while that costs little. None if
        there is no such point, though rounding could make one pass within the tolerance."""
        rows = self._rows
        if not (rows.strict & (rows.excess(point) > -1e3 * _NEAR * self._sizes(rows, point))).any():
            return point
        deepest = self._minimise(0 * self._costs, rows, rows.strict)
        if deepest.point[-1] <= _NEAR and self.nogood(inf) is not None:
            return None
        if deepest.verdict is not Verdict.OPTIMAL or deepest.point[-1] <= 0:
            self._heed_the_choices()
            return point
        step = deepest.point[:-1] - point
        loss, allowance = self._costs @ step, gap_at(float(self._costs @ point)) / 4
        return point + step * (1 if loss <= allowance else allowance / loss)

    def _heed_the_choices(self) -> None:
        self.choices = distinct(self._problem.choices[~self._problem.is_heeded])

    def _checked(self, point: Floats) -> Floats | None:
        lows, highs = self._bounds
        short = np.array([float(f"{value:.{_DIGITS}g}") for value in point.tolist()])
        short[np.abs(point) < 10.0**-_DIGITS * min(np.abs(point).max(), 1)] = 0
        for values in (short, point):
            reals = values.clip(lows, highs)[len(self.integers) :]
            if not self._problem.part.violated(self.integers, reals):
                return reals
        self._heed_the_choices()
        return None

    def has_ray(self) -> bool:
        """Whether its solution can be improved without end. Loose integers may move too."""
        if self.reals is None:
            return False
        problem, (lows, highs) = self._problem, self._problem.declared
        integer_rows, is_loose = problem.integer_rows
        moves = problem.is_real | np.pad(is_loose, (0, len(lows) - problem.count))
        down, up = ((moves & np.isinf(ends)).astype(float) for ends in (lows, highs))
        cone = Bounds(-down, up)
        rows = RealRows.stacked([self._rows, *integer_rows])
        rows = replace(rows, limits=0 * rows.limits)
        answer = minimise(self._costs, rows, *cone, self._stop)
        if not self._costs @ answer.point < 0:
            return False
        return is_ray(answer.point, self._costs, rows, cone, problem.part.meaning)

    def nogood(self, cutoff: float) -> tuple[Ints, Ints] | None:
        """Literals that hold here, and within which no solution costs less than the cutoff. None if
        that cannot be shown."""
        relaxed = self._relaxed
        if relaxed.verdict is Verdict.OPTIMAL and cutoff < inf:
            certificate = Certificate.of(self._costs, self._heeded, relaxed.multipliers)
            if self._shows(certificate, cutoff, self._problem.bounds):
                return self._literals(certificate)
        for rows in (self._heeded.inequalities(), self._heeded):
            slack = rows.strict if rows is self._heeded else ~rows.equal
            answer = self._minimise(0 * self._costs, rows, slack)
            certificate = Certificate.of(0 * self._costs, rows, answer.multipliers)
            if self._shows(certificate, None, self._problem.bounds):
                return self._literals(certificate)
        return None

    def _shows(self, certificate: Certificate, cutoff: float | None, tighter: Bounds) -> bool:
        """Without a cutoff: that the rows have no solution."""
        if certificate.safe_bound(self._fixed(tighter)) > (cutoff or 0):
            return True
        if (exact := certificate.exact_bound(self._bounds, self._problem.part.meaning)) is None:
            return False
        bound, is_strict = exact
        return bound >= cutoff if cutoff is not None else bound > 0 or (bound == 0 and is_strict)

    def _literals(self, certificate: Certificate) -> tuple[Ints, Ints]:
        """A variable may move to where all its terms grow."""
        rows, terms, count = certificate.rows, certificate.terms, len(self.integers)
        views = np.concatenate(
            (
                2 * rows.columns.values + (terms < 0),
                2 * np.flatnonzero(certificate.costs) + (certificate.costs.sum() < 0),
                rows.guards[rows.guards != ALWAYS],
            )
        )
        return self.holding(distinct(views[views < 2 * count]))

    def holding(self, views: Ints) -> tuple[Ints, Ints]:
        """That each is at least what it is here, unless its bounds say so."""
        signs, (lows, highs) = 1 - 2 * (views % 2), self._problem.bounds
        bounds = signs * self.integers[views // 2]
        needed = bounds > np.where(signs > 0, lows[views // 2], -highs[views // 2])
        return views[needed], bounds[needed]

"""What follows from multipliers that a simplex has suggested. Doubles with a margin for rounding
show most of it. Ties, and columns without bounds, need exact multipliers near those."""

from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from math import fsum, inf, isinf, lcm
from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import Floats
from turbo_py.base.elimination import TooMuchWork
from turbo_py.base.real_rows import ROUNDING, RealRows
from turbo_py.drivers.continuous.problem import Bounds
from turbo_py.drivers.unbounded.equations import NullSpace

Meaning = Callable[[float], Fraction]
#: A total that is at most this share of its terms' sizes is taken to be meant as 0.
_NOISE = 1e-8
#: Among the multipliers, which have their rows' numbers, that of the costs.
_COSTS = 2**62


class Certificate(NamedTuple):
    """The costs plus the rows times the multipliers, none of which is 0 or of the wrong sign."""

    costs: Floats
    rows: RealRows
    multipliers: Floats

    @staticmethod
    def of(costs: Floats, rows: RealRows, multipliers: Floats) -> "Certificate":
        sizes = np.abs(multipliers) * np.where(rows.largest > 0, rows.largest, 1)
        used = (rows.equal | (multipliers > 0)) & (sizes > 1e-13 * sizes.max(initial=0))
        return Certificate(costs, rows.take(used), multipliers[used])

    @property
    def terms(self) -> Floats:
        return self.rows.coefficients * self.multipliers[self.rows.columns.rows]

    def _totals(self) -> tuple[Floats, Floats]:
        """For each column: its reduced cost, and the sizes of what that is the sum of."""
        x, terms, count = self.rows.columns.values, self.terms, len(self.costs)
        totals = self.costs + np.bincount(x, terms, count)
        return totals, np.abs(self.costs) + np.bincount(x, np.abs(terms), count)

    def reduced_costs(self) -> tuple[Floats, Floats]:
        """For each column; and how far rounding may have moved that."""
        totals, sizes = self._totals()
        uses = np.bincount(self.rows.columns.values, minlength=len(totals))
        return totals, (uses + 8) * ROUNDING * sizes

    def safe_bound(self, bounds: Bounds) -> float:
        """No point within the bounds that satisfies the rows costs less."""
        totals, errors = self.reduced_costs()
        at = np.flatnonzero(errors)
        with np.errstate(invalid="ignore"):
            corners = [(totals + s * errors)[at] * ends[at] for s in (-1, 1) for ends in bounds]
        parts = np.concatenate(
            (
                np.nan_to_num(corners, nan=0, posinf=inf, neginf=-inf).min(axis=0),
                -self.multipliers * self.rows.limits,
                -np.abs(self.multipliers) * self.rows.doubts,
            )
        )
        if not np.isfinite(parts).all():
            return -inf
        return fsum(parts.tolist()) - 8 * ROUNDING * float(np.abs(parts).sum())

    def exact_bound(self, bounds: Bounds, meaning: Meaning) -> tuple[Fraction, bool] | None:
        """The same, and whether none costs even that, since a row is strict."""
        rows, exact = self.rows, cache(meaning)
        columns: dict[int, dict[int, Fraction]] = defaultdict(dict)
        for column in np.flatnonzero(self.costs).tolist():
            columns[column][_COSTS] = Fraction(self.costs[column])
        entries = rows.columns.rows, rows.columns.values, rows.coefficients
        for row, column, a in zip(*(each.tolist() for each in entries), strict=True):
            columns[column][row] = exact(a)
        if (weights := self._exact_multipliers(columns, bounds)) is None:
            return None
        scale = weights.pop(_COSTS, 0)
        if scale <= 0 or any(weight < 0 and not rows.equal[row] for row, weight in weights.items()):
            return None
        bound = -Fraction(sum(w * exact(float(rows.limits[row])) for row, w in weights.items()))
        for column, own in columns.items():
            total = sum(
                a * (scale if row == _COSTS else weights.get(row, 0)) for row, a in own.items()
            )
            if total and isinf(end := float(bounds[total < 0][column])):
                return None
            bound += total and total * exact(end)
        return bound / scale, any(rows.strict[row] for row in weights)

    def _exact_multipliers(
        self, columns: dict[int, dict[int, Fraction]], bounds: Bounds
    ) -> dict[int, int] | None:
        """With which each reduced cost that is only noise is 0."""
        totals, sizes = self._totals()
        vanishes = (np.abs(totals) <= _NOISE * sizes) & (bounds.lows < bounds.highs)
        guess = {_COSTS: 1.0, **dict(enumerate(self.multipliers.tolist()))}
        try:
            space = NullSpace(
                _whole(terms) for column, terms in columns.items() if vanishes[column]
            )
        except TooMuchWork:
            return None
        return space.near(guess)


def is_ray(
    direction: Floats, costs: Floats, rows: RealRows, cone: Bounds, meaning: Meaning
) -> bool:
    """Whether an exact direction near this one lowers the costs, and raises no row's sum. A column
    may move only to a side on which the cone has a bound other than 0."""
    moving = np.abs(direction) > _NOISE**2 * np.abs(direction).max()
    rows = rows.where(moving[rows.columns.values])
    terms = rows.coefficients * direction[rows.columns.values]
    is_tight = rows.equal | (np.abs(rows.total(terms)) <= _NOISE * rows.total(np.abs(terms)))
    exact = [
        dict(zip(x.tolist(), map(meaning, a.tolist()), strict=True))
        for x, a in zip(
            rows.columns, np.split(rows.coefficients, rows.columns.offsets[1:-1]), strict=False
        )
    ]
    try:
        space = NullSpace(_whole(row) for row, tight in zip(exact, is_tight, strict=True) if tight)
    except TooMuchWork:
        return False
    ray = space.near({x: float(direction[x]) for x in np.flatnonzero(moving).tolist()})
    changes = [sum(a * ray.get(x, 0) for x, a in row.items()) for row in exact]
    return (
        all(
            change == 0 or (change < 0 and not eq)
            for change, eq in zip(changes, rows.equal, strict=True)
        )
        and all(cone[step > 0][x] != 0 for x, step in ray.items())
        and sum(Fraction(costs[x]) * step for x, step in ray.items()) < 0
    )


def _whole(terms: dict[int, Fraction]) -> dict[int, int]:
    scale = lcm(*(a.denominator for a in terms.values()))
    return {unknown: int(a * scale) for unknown, a in terms.items() if a}

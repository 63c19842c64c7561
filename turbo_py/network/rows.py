"""Linear rows over integer columns, and the exact arithmetic on them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import Floats, Ints, Mask, Ragged, added_up, ints, run_starts
from turbo_py.native.structs import Struct
from turbo_py.network.inequality import MAX_EXACT

#: No row's terms and limit together exceed this. Room is left for multipliers.
MAX_ROW_MAGNITUDE = 2.0**50


class Box(NamedTuple):
    """The bounds of the columns."""

    lows: Ints
    highs: Ints

    def take(self, columns: Ints | Mask | slice) -> Box:
        return Box(self.lows[columns], self.highs[columns])

    @property
    def magnitudes(self) -> Floats:
        return np.maximum(np.maximum(self.highs, -self.lows), 1).astype(float)


@dataclass(frozen=True, eq=False, repr=False)
class LinearRows:
    """The sum of coefficients * columns is at most the limit or, if `equal`, is the limit."""

    columns: Ragged
    coefficients: Ints
    limits: Ints
    equal: Mask

    @staticmethod
    def of(a: Ragged, x: Ints, limits: Ints | int, equal: Mask | bool = False) -> LinearRows:
        zeros = np.zeros(len(a), dtype=np.int64)
        return LinearRows(a.like(x), a.values, zeros + limits, (zeros == 0) & equal)

    @staticmethod
    def of_clauses(views: Ragged) -> LinearRows:
        """In each row, the view of some Boolean says "true"."""
        negated = views.values & 1
        limits = views.reduce(np.add, of=negated) - 1
        return LinearRows.of(views.like(2 * negated - 1), views.values >> 1, limits)

    @staticmethod
    def stacked(parts: Sequence[LinearRows]) -> LinearRows:
        parts = parts or [LinearRows.of(Ragged(ints([]), ints([])), ints([]), 0)]
        columns = zip(*((p.coefficients, p.limits, p.equal) for p in parts), strict=True)
        a, limits, equal = map(np.concatenate, columns)
        return LinearRows(Ragged.stacked([part.columns for part in parts]), a, limits, equal)

    def __len__(self) -> int:
        return len(self.limits)

    @property
    def size(self) -> int:
        return len(self.coefficients)

    @cached_property
    def packed(self) -> Struct:
        """As native code reads them."""
        return Struct(
            "LinearRows",
            starts=self.columns.offsets,
            columns=self.columns.values,
            coefficients=self.coefficients,
            limits=self.limits,
            equal=self.equal,
            count=len(self),
        )

    def take(self, rows: Ints | Mask) -> LinearRows:
        at = self.columns.places_in(rows)
        columns = Ragged(self.columns.values[at], self.columns.sizes[rows])
        return LinearRows(columns, self.coefficients[at], self.limits[rows], self.equal[rows])

    def where(self, terms: Mask) -> LinearRows:
        return replace(
            self, columns=self.columns.where(terms), coefficients=self.coefficients[terms]
        )

    def renamed(self, names: Ints) -> LinearRows:
        return replace(self, columns=self.columns.like(names[self.columns.values]))

    def negated(self) -> LinearRows:
        """Of an equation, that is its other side."""
        return replace(self, coefficients=-self.coefficients, limits=-self.limits)

    def total(self, terms: Ints | Floats) -> np.ndarray:
        """For each row, the sum of a value for each of its terms."""
        return self.columns.reduce(np.add, of=terms)

    def excess(self, point: Floats) -> Floats:
        """By how much the point violates each; less than 0 where there is slack."""
        excess = self.total(self.coefficients * point[self.columns.values]) - self.limits
        return np.where(self.equal, np.abs(excess), excess)

    def efficacies(self, point: Floats) -> Floats:
        """How far the point lies beyond each."""
        return self.excess(point) / self.norms

    @cached_property
    def norms(self) -> Floats:
        return np.sqrt(np.maximum(self.total(self.coefficients.astype(float) ** 2), 1))

    @cached_property
    def largest(self) -> Ints:
        """The largest coefficient of each, in magnitude."""
        return self.columns.reduce(np.maximum, 1, of=np.abs(self.coefficients))

    def magnitudes(self, box: Box) -> Floats:
        sizes = np.abs(self.coefficients, dtype=float) * box.magnitudes[self.columns.values]
        return self.total(sizes) + np.abs(self.limits)

    def modest(self, box: Box) -> Mask:
        return self.magnitudes(box) <= MAX_ROW_MAGNITUDE

    def extremes(self, box: Box) -> tuple[Ints, Ints]:
        """The least and the greatest sum of each."""
        ends = [self.coefficients * bounds[self.columns.values] for bounds in box]
        return self.total(np.minimum(*ends)), self.total(np.maximum(*ends))

    def collected(self) -> LinearRows:
        """With each column once in a row, in order, and no zeros."""
        rows, x = self.columns.rows, self.columns.values
        width = int(x.max(initial=0)) + 1
        keys = rows * width + x
        if len(self) * width <= 8 * self.size:
            dense = added_up(keys, self.coefficients, len(self) * width)
            keys = np.flatnonzero(dense)
            a = dense[keys]
        else:
            order = np.argsort(keys, kind="stable")
            first = np.flatnonzero(run_starts(keys[order]))
            a = np.add.reduceat(self.coefficients[order], first)
            keys, a = keys[order[first]][a != 0], a[a != 0]
        rows, x = np.divmod(keys, width)
        columns = Ragged(x, np.bincount(rows, minlength=len(self)))
        return replace(self, columns=columns, coefficients=a)

    def combined(self, rows: Ragged, multipliers: Ints, box: Box) -> LinearRows:
        """For each of `rows`, the sum of those times their multipliers. An inequality takes no
        negative one. A sum that could overflow becomes 0 = 0."""
        parts = self.take(rows.values)
        multipliers = np.where(parts.equal, multipliers, np.maximum(multipliers, 0))
        sizes = np.abs(multipliers) * self.magnitudes(box)[rows.values]
        multipliers = multipliers * (rows.reduce(np.add, of=sizes) <= MAX_EXACT)[rows.rows]
        return LinearRows(
            Ragged(parts.columns.values, rows.reduce(np.add, of=parts.columns.sizes)),
            parts.coefficients * np.repeat(multipliers, parts.columns.sizes),
            rows.reduce(np.add, of=parts.limits * multipliers),
            rows.where(~parts.equal).sizes == 0,
        ).collected()

    def cancelling(self, others: LinearRows, terms: Ints, first: int) -> tuple[Ragged, Ints]:
        """The arguments of `combined` that cancel each term of the others with the one of these
        rows in `terms`, unless that is -1. Those have coefficients of 1 or -1. The others are the
        rows from `first` on."""
        own, used = first + np.arange(len(others)), others.columns.like(terms).where(terms >= 0)
        factors = -others.coefficients[terms >= 0] * self.coefficients[used.values]
        parts = Ragged.beside(own, used.like(self.columns.rows[used.values]))
        return parts, Ragged.beside(np.ones_like(own), used.like(factors)).values

    def tightened(self, box: Box) -> LinearRows:
        """Rows with the same integer points in the box, and fewer others. They have no fixed
        column, no common factor, and no coefficient larger than it needs to be."""
        low, high = box.take(self.columns.values)
        limits = self.limits - self.total(self.coefficients * low * (low == high))
        self = replace(self, limits=limits).where(low < high)
        overshoot = self.extremes(box)[1] - self.limits
        needed = np.where(self.equal, (self.columns.sizes > 0) | (limits != 0), overshoot > 0)
        self, overshoot = self.take(needed), overshoot[needed]

        # One step off its worst value, such a term already satisfies the row.
        (low, high), rows = box.take(self.columns.values), self.columns.rows
        room = np.where(self.equal, self.largest, overshoot)[rows]
        a = np.clip(self.coefficients, -room, room)
        limits = self.limits - self.total((self.coefficients - a) * np.where(a > 0, high, low))

        factor = np.maximum(self.columns.reduce(np.gcd, of=np.abs(a)), 1)
        # An equation that is left with a remainder becomes 0 <= -1.
        odd = self.equal & ((limits % factor != 0) | (self.columns.sizes == 0))
        limits = np.where(odd, -1, limits // factor)
        return LinearRows(self.columns, a // factor[rows], limits, self.equal & ~odd).where(
            ~odd[rows]
        )

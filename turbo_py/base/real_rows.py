"""Linear rows with float coefficients, each of which may hold only where a Boolean says so."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from turbo_py.base.columns import Floats, Ints, Mask, Ragged, run_starts, sorting_order, spans

#: The guard of a row that always holds.
ALWAYS = -1
#: MiniZinc computes limits and bounds with doubles. So a proof must hold with each of those wider
#: by this share of its size, unless it is a whole number, or of its row's least coefficient.
DATA_DOUBT = 1e-12
#: What rounding may have done to a coefficient, and does in each operation: a unit in the last
#: place. Errors are counted in these.
ROUNDING = 2.0**-52

_SCALING_PASSES = 3


@dataclass(frozen=True, eq=False, repr=False)
class RealRows:
    """The sum of coefficients * columns is at most the limit; or, if so marked, equal or less."""

    columns: Ragged
    coefficients: Floats
    limits: Floats
    #: By how much a proof widens each limit.
    doubts: Floats
    equal: Mask
    strict: Mask
    #: The view of a Boolean column that says "true" where the row must hold, or ALWAYS.
    guards: Ints

    @staticmethod
    def of(columns: Ragged, coefficients: Floats, limits: Floats) -> RealRows:
        """Plain inequalities, from a model's numbers."""
        sizes = np.where(coefficients != 0, np.abs(coefficients), np.inf)
        least = np.nan_to_num(columns.reduce(np.minimum, of=sizes), posinf=0)
        doubts = DATA_DOUBT * np.maximum(np.abs(limits) * (limits % 1 != 0), least)
        no = np.zeros(len(limits), dtype=bool)
        return RealRows(columns, coefficients, limits, doubts, no, no, np.full(len(no), ALWAYS))

    @staticmethod
    def stacked(parts: Sequence[RealRows]) -> RealRows:
        _, *names = (each.name for each in fields(RealRows))
        rest = (np.concatenate([getattr(part, name) for part in parts]) for name in names)
        return RealRows(Ragged.stacked([part.columns for part in parts]), *rest)

    def __len__(self) -> int:
        return len(self.limits)

    def take(self, rows: Ints | Mask) -> RealRows:
        at = spans(self.columns.offsets[:-1][rows], self.columns.sizes[rows])
        columns = Ragged(self.columns.values[at], self.columns.sizes[rows])
        rest: list[Any] = [self.limits, self.doubts, self.equal, self.strict, self.guards]
        return RealRows(columns, self.coefficients[at], *(each[rows] for each in rest))

    def where(self, terms: Mask) -> RealRows:
        return replace(
            self, columns=self.columns.where(terms), coefficients=self.coefficients[terms]
        )

    def renamed(self, names: Ints) -> RealRows:
        guards = np.where(
            self.guards == ALWAYS, ALWAYS, 2 * names[self.guards >> 1] + self.guards % 2
        )
        return replace(self, columns=self.columns.like(names[self.columns.values]), guards=guards)

    def total(self, terms: Floats | Mask) -> Floats:
        """For each row, the sum of a value for each of its terms."""
        return np.bincount(self.columns.rows, terms, len(self)).astype(float)

    def excess(self, point: Floats) -> Floats:
        """Less than 0 where there is slack."""
        return self.total(self.coefficients * point[self.columns.values]) - self.limits

    def mentions(self, columns: Mask) -> Mask:
        return self.total(columns[self.columns.values]) > 0

    def hold_at(self, values: Ints | Floats) -> Mask:
        """Whether each must hold, given the Booleans' values."""
        return (self.guards == ALWAYS) | (values[self.guards >> 1] != self.guards % 2)

    @cached_property
    def largest(self) -> Floats:
        """The largest coefficient of each, in magnitude."""
        return self.columns.reduce(np.maximum, of=np.abs(self.coefficients)).astype(float)

    def most(self, lows: Floats, highs: Floats) -> Floats:
        """At least the greatest sum of each within these bounds, which are finite."""
        a, x = self.coefficients, self.columns.values
        terms = a * np.where(a > 0, highs[x], lows[x])
        return self.total(terms) + (self.columns.sizes + 8) * ROUNDING * self.total(np.abs(terms))

    def tightened(self, lows: Floats, highs: Floats, is_boolean: Mask) -> RealRows:
        """With no Boolean's coefficient larger than it needs to be: off its worst value, such a
        term already satisfies the row. The bounds are finite."""
        overshoot = self.most(lows, highs) - self.limits + 4 * ROUNDING * np.abs(self.limits)
        rows = self.columns.rows
        is_plain = (overshoot > 0) & ~self.equal & ~self.strict
        room = np.where(is_plain[rows] & is_boolean[self.columns.values], overshoot[rows], np.inf)
        a = np.clip(self.coefficients, -room, room)
        cut = self.total(np.maximum(self.coefficients - a, 0))
        margin = (self.columns.sizes + 8) * ROUNDING * (cut + np.abs(self.limits) * (cut > 0))
        return replace(self, coefficients=a, limits=self.limits - cut + margin)

    def collected(self) -> RealRows:
        """With each column once in a row. A sum that only rounding keeps from 0 is left out."""
        rows, x = self.columns.rows, self.columns.values
        order = sorting_order(rows, x)
        first = np.flatnonzero(run_starts(rows[order], x[order]))
        a, sizes = (np.add.reduceat(f(self.coefficients[order]), first) for f in (np.asarray, abs))
        kept = np.abs(a) > 8 * ROUNDING * sizes
        at = order[first[kept]]
        columns = Ragged(x[at], np.bincount(rows[at], minlength=len(self)))
        return replace(self, columns=columns, coefficients=a[kept])

    def inequalities(self) -> RealRows:
        """Each equation as two. The second of each follows all the rows."""
        other = self.take(self.equal)
        both = RealRows.stacked([self, other.times(np.full(len(other), -1.0))])
        return replace(both, equal=np.zeros(len(both), dtype=bool))

    def times(self, factors: Floats) -> RealRows:
        a = self.coefficients * factors[self.columns.rows]
        return replace(
            self, coefficients=a, limits=self.limits * factors, doubts=self.doubts * np.abs(factors)
        )

    def scaled(self, is_real: Mask) -> tuple[RealRows, Floats, Floats]:
        """With the terms of real columns near 1. Also each column's new unit, and each row's
        factor. Those are powers of 2, so nothing is rounded."""
        own = self.where(is_real[self.columns.values])
        x, sizes = own.columns.values, np.log2(np.abs(own.coefficients))
        exponents, uses = np.zeros(len(is_real)), np.bincount(x, minlength=len(is_real)).clip(1)
        for _ in range(_SCALING_PASSES):
            means = own.total(sizes + exponents[x]) / own.columns.sizes.clip(1)
            exponents = np.bincount(x, means[own.columns.rows] - sizes, len(is_real)) / uses
        units = np.exp2(np.rint(exponents))
        own = replace(own, coefficients=own.coefficients * units[x])
        largest = np.where(own.columns.sizes > 0, own.largest, self.largest)
        factors = np.exp2(-np.rint(np.log2(np.where(largest > 0, largest, 1))))
        rows = replace(self, coefficients=self.coefficients * units[self.columns.values])
        return rows.times(factors), units, factors

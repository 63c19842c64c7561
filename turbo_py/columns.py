"""Column types, and the index arithmetic that the vectorised stages share."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

#: Values are exact up to this magnitude.
LIMIT = 2**62
#: As a bound, stands for every value beyond LIMIT. See kernels/interval.h.
INFINITY = LIMIT + 1

_PART = 1 << 13


def ints(values: object) -> Ints:
    return np.asarray(values, dtype=np.int64)


def spans(starts: Ints, sizes: Ints) -> Ints:
    """The concatenation of range(start, start + size) for each start and size."""
    ends = np.cumsum(sizes)
    return np.repeat(starts - (ends - sizes), sizes) + np.arange(ends[-1] if ends.size else 0)


def run_starts(*columns: Ints) -> Mask:
    """Where any of the columns differs from its previous entry."""
    starts = np.zeros(len(columns[0]), dtype=bool)
    starts[:1] = True
    for column in columns:
        starts[1:] |= column[1:] != column[:-1]
    return starts


def marked(places: Ints, count: int) -> Mask:
    mask = np.zeros(count, dtype=bool)
    mask[places] = True
    return mask


def distinct(values: Ints) -> Ints:
    """In order. Unlike np.unique, this does not import numpy.ma, which takes 15 ms."""
    ordered = np.sort(values)
    return ordered[run_starts(ordered)]


def slices(count: int) -> Iterator[slice]:
    """Covers range(count) in parts whose temporaries stay small and in the cache."""
    return (slice(start, start + _PART) for start in range(0, count, _PART))


def batches(sizes: Ints) -> list[Ints]:
    """Like `slices`, for items of different sizes."""
    cuts = np.flatnonzero(run_starts(np.cumsum(sizes) // _PART))
    return np.split(np.arange(len(sizes)), cuts)[1:]


def roots(parent: Ints) -> Ints:
    """The root of each node in a forest, where a root is its own parent."""
    while not np.array_equal(grandparent := parent[parent], parent):
        parent = grandparent
    return parent


@dataclass(frozen=True)
class Ragged:
    """Rows of different lengths, stored end to end."""

    values: Ints
    sizes: Ints

    @staticmethod
    def grouped(rows: Ints, values: Ints, count: int) -> Ragged:
        """`count` rows, from the row number of each value."""
        return Ragged(values[np.argsort(rows, kind="stable")], np.bincount(rows, minlength=count))

    def __len__(self) -> int:
        return len(self.sizes)

    @cached_property
    def offsets(self) -> Ints:
        """Where each row starts, then where the last one ends."""
        return np.concatenate(([0], np.cumsum(self.sizes)))

    @cached_property
    def rows(self) -> Ints:
        """The row of each value."""
        return np.repeat(np.arange(len(self)), self.sizes)

    @property
    def positions(self) -> Ints:
        """The place of each value in its row."""
        return np.arange(len(self.values)) - self.offsets[self.rows]

    def like(self, values: Ints) -> Ragged:
        """The same shape with other values."""
        return Ragged(values, self.sizes)

    def take(self, rows: Ints | Mask) -> Ragged:
        sizes = self.sizes[rows]
        return Ragged(self.values[spans(self.offsets[:-1][rows], sizes)], sizes)

    def where(self, keep: Mask) -> Ragged:
        """The same rows with only some of their values."""
        return Ragged(self.values[keep], np.bincount(self.rows[keep], minlength=len(self)))

    def reduce(self, ufunc: np.ufunc, empty: int = 0) -> Ints:
        """One value for each row."""
        result = np.full(len(self), empty, dtype=self.values.dtype)
        filled = self.sizes > 0
        result[filled] = ufunc.reduceat(self.values, self.offsets[:-1][filled])
        return result


@dataclass(frozen=True)
class Sets:
    """Sets of integers, each a row of sorted intervals with gaps between them."""

    lows: Ragged
    highs: Ragged

    @staticmethod
    def of_values(rows: Ints, values: Ints, count: int) -> Sets:
        """`count` sets, from pairs sorted by row and then by value, without repeats."""
        first = run_starts(rows, values - np.arange(len(values)))
        lows = Ragged(values[first], np.bincount(rows[first], minlength=count))
        return Sets(lows, lows.like(values[np.roll(first, -1)]))

    def take(self, rows: Ints | Mask) -> Sets:
        return Sets(self.lows.take(rows), self.highs.take(rows))

    def hull(self) -> tuple[Ints, Ints]:
        """Each set's least and greatest member; 1 and 0 for an empty set."""
        return self.lows.reduce(np.minimum, 1), self.highs.reduce(np.maximum, 0)

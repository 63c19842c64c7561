"""Column types, and the index arithmetic that the vectorised stages share."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]

#: Values are exact up to this magnitude.
LIMIT = 2**62
#: As a bound, stands for every value beyond LIMIT. See native/interval.h.
INFINITY = LIMIT + 1

_PART = 1 << 14
#: Fewer entries are not worth packing into words for a sort.
_FEW = 1 << 9


def ints(values: object) -> Ints:
    return np.asarray(values, dtype=np.int64)


def bits_for(bounds: Ints) -> int:
    """The narrowest integers in which the engines are exact within these bounds."""
    return 32 if np.abs(bounds).max(initial=0) < 2**30 else 64


def spans(starts: Ints, sizes: Ints) -> Ints:
    """The concatenation of range(start, start + size) for each start and size."""
    ends = sizes.cumsum()
    places = ints(starts - (ends - sizes)).repeat(sizes)
    return places + np.arange(len(places))


def sorting_order(*columns: Ints | Mask) -> Ints:
    """The stable order by the first column, then by the next. If an entry's values and its place
    fit in one word, a plain sort of those is several times as fast as np.lexsort."""
    count = len(columns[0])
    if count >= _FEW:
        lows = [int(column.min()) for column in columns]
        widths = [(int(c.max()) - low).bit_length() for c, low in zip(columns, lows, strict=True)]
        if sum(widths) + (place_bits := count.bit_length()) < 64:
            keys = np.zeros(count, dtype=np.int64)
            for column, low, width in zip(columns, lows, widths, strict=True):
                keys = (keys << width) | (ints(column) - low)
            return np.sort((keys << place_bits) | np.arange(count)) & (2**place_bits - 1)
    return np.lexsort(columns[::-1])


def run_starts(*columns: Ints | Mask) -> Mask:
    """Where any of the columns differs from its previous entry."""
    starts = np.zeros(len(columns[0]), dtype=bool)
    starts[:1] = True
    for column in columns:
        starts[1:] |= column[1:] != column[:-1]
    return starts


def run_sizes(starts: Mask) -> Ints:
    return np.diff(ints(np.flatnonzero(starts)), append=len(starts))


def marked(places: Ints, count: int) -> Mask:
    mask = np.zeros(count, dtype=bool)
    mask[places] = True
    return mask


def added_up(places: Ints, values: Ints, count: int) -> Ints:
    """The exact total of the values at each place."""
    totals = np.zeros(count, dtype=values.dtype)
    # With equal types, and `long` is not `long long`, this is thirty times as fast.
    np.add.at(totals, places, values)
    return totals


def distinct(values: Ints) -> Ints:
    """In order. Unlike np.unique, this does not import numpy.ma, which takes 15 ms."""
    ordered = np.sort(values)
    return ordered[run_starts(ordered)]


def among(values: Ints, members: Ints) -> Mask:
    """As np.isin, which imports numpy.ma too."""
    if not members.size:
        return np.zeros(values.shape, dtype=bool)
    ordered = np.sort(members)
    found: Mask = ordered[np.searchsorted(ordered[:-1], values)] == values
    return found


def slices(count: int) -> Iterator[slice]:
    """Covers range(count) in parts whose temporaries stay small and in the cache."""
    return (slice(start, start + _PART) for start in range(0, count, _PART))


def batches(sizes: Ints) -> list[Ints]:
    """Like `slices`, for items of different sizes."""
    cuts = np.flatnonzero(run_starts(np.cumsum(sizes) // _PART))
    return np.split(np.arange(len(sizes)), cuts)[1:]


def cheapest(costs: Ints, budget: int, among: Mask | bool = True) -> Mask:
    """The cheapest candidates that fit the budget. Of those with one cost, all or none."""
    costs = np.where(among, np.minimum(costs, budget + 1), budget + 1)
    ordered = np.sort(costs)
    beyond = ordered[np.cumsum(ordered) > budget]
    return costs < beyond[0] if beyond.size else np.ones(len(costs), dtype=bool)


def product(left: Ints, right: Ints) -> tuple[Ints, Ints, Ints]:
    """For two tables with rows of these sizes: each pair of entries from the same row, as that row
    and the places of the two in their tables."""
    rows = np.repeat(np.arange(len(left)), left)
    counts = right[rows]
    others = spans((np.cumsum(right) - right)[rows], counts)
    return np.repeat(rows, counts), np.repeat(np.arange(len(rows)), counts), others


def pairs(sizes: Ints) -> Iterator[tuple[Ints, Ints]]:
    """In batches, the places i < j of each two entries in the same row."""
    later = np.repeat(np.cumsum(sizes), sizes) - np.arange(sizes.sum()) - 1
    for batch in batches(later):
        yield np.repeat(batch, later[batch]), spans(batch + 1, later[batch])


def roots(parent: Ints) -> Ints:
    """The root of each node in a forest, where a root is its own parent."""
    while not np.array_equal(grandparent := parent[parent], parent):
        parent = grandparent
    return parent


@dataclass(frozen=True, eq=False, repr=False)
class Ragged:
    """Rows of different lengths, stored end to end."""

    values: Ints
    sizes: Ints

    @staticmethod
    def grouped(rows: Ints, values: Ints, count: int) -> Ragged:
        """`count` rows, from the row number of each value."""
        return Ragged(values[sorting_order(rows)], np.bincount(rows, minlength=count))

    @staticmethod
    def of_matrix(matrix: Ints) -> Ragged:
        return Ragged(matrix.ravel(), np.full(len(matrix), matrix.shape[1]))

    @staticmethod
    def of_rows(rows: Collection[Ints]) -> Ragged:
        return Ragged(np.concatenate([ints([]), *rows]), ints(list(map(len, rows))))

    @staticmethod
    def stacked(parts: Sequence[Ragged]) -> Ragged:
        """The rows of one after those of another."""
        values, sizes = [part.values for part in parts], [part.sizes for part in parts]
        return Ragged(np.concatenate(values), np.concatenate(sizes))

    @staticmethod
    def beside(*parts: Ragged | Ints) -> Ragged:
        """Each row of one, continued by that of the next. A column has one value in each row."""
        tables = [p if isinstance(p, Ragged) else Ragged(p, np.ones_like(p)) for p in parts]
        sizes = np.sum([table.sizes for table in tables], axis=0)
        values, starts = np.empty(sizes.sum(), dtype=np.int64), np.cumsum(sizes) - sizes
        for table in tables:
            values[spans(starts, table.sizes)] = table.values
            starts = starts + table.sizes
        return Ragged(values, sizes)

    def __len__(self) -> int:
        return len(self.sizes)

    def __getitem__(self, row: int | np.integer) -> Ints:
        return self.values[self.offsets[row] : self.offsets[row + 1]]

    def __iter__(self) -> Iterator[Ints]:
        return map(self.__getitem__, range(len(self)))

    @cached_property
    def offsets(self) -> Ints:
        """Where each row starts, then where the last one ends."""
        return np.concatenate(([0], np.cumsum(self.sizes)))

    @cached_property
    def rows(self) -> Ints:
        """The row of each value."""
        return np.repeat(np.arange(len(self)), self.sizes)

    def rows_of(self, places: Mask) -> Ints:
        """The rows of a few values."""
        return np.searchsorted(self.offsets, np.flatnonzero(places), "right") - 1

    @property
    def positions(self) -> Ints:
        """The place of each value in its row."""
        return np.arange(len(self.values)) - self.offsets[self.rows]

    def ones(self) -> Ragged:
        """The same rows, with 1 for each value."""
        return self.like(np.ones_like(self.values))

    def like(self, values: Ints) -> Ragged:
        """The same shape with other values."""
        return Ragged(values, self.sizes)

    def places_in(self, rows: Ints | Mask) -> Ints | Mask:
        """Those of the values of some rows."""
        if rows.dtype == bool:
            return rows.repeat(self.sizes)
        return spans(self.offsets[:-1][rows], self.sizes[rows])

    def take(self, rows: Ints | Mask) -> Ragged:
        return Ragged(self.values[self.places_in(rows)], self.sizes[rows])

    def where(self, keep: Mask) -> Ragged:
        """The same rows with only some of their values."""
        return Ragged(self.values[keep], np.bincount(self.rows[keep], minlength=len(self)))

    def reduce(self, ufunc: np.ufunc, empty: int = 0, of: NDArray[Any] | None = None) -> Ints:
        """One value for each row: from its own values, or from others in their places."""
        values = self.values if of is None else of
        if (filled := self.sizes > 0).all():
            return ufunc.reduceat(values, self.offsets[:-1], dtype=values.dtype)
        result = np.full(len(self), empty, dtype=values.dtype)
        result[filled] = ufunc.reduceat(values, self.offsets[:-1][filled])
        return result


def first_equal(tables: Sequence[Ragged], *columns: Ints | Mask) -> Ints:
    """For each row, the first that equals it in all the tables, which have one shape, and in all
    the columns. After a collision of hashes, which is rare, a row has only itself."""

    def mixed(bits: Ints, more: Ints | Mask) -> Ints:
        bits = (bits + more) * 0x2545F4914F6CDD1D
        return bits ^ (bits >> 29)

    shape = tables[0]
    keys = np.empty(len(shape), dtype=np.int64)
    for batch in batches(shape.sizes):
        part = slice(shape.offsets[batch[0]], shape.offsets[batch[-1] + 1])
        bits = mixed(spans(np.ones_like(batch), shape.sizes[batch]), ints(0))
        for table in tables:
            bits = mixed(bits, table.values[part])
        keys[batch] = Ragged(bits, shape.sizes[batch]).reduce(np.add)
    for column in columns:
        keys = mixed(keys, column)
    order = np.argsort(keys)
    starts = run_starts(keys[order])
    first = np.empty_like(order)
    first[order] = np.minimum.reduceat(order, np.flatnonzero(starts))[np.cumsum(starts) - 1]

    rows = np.flatnonzero(first != np.arange(len(first)))
    for column in (shape.sizes, *columns):
        rows = rows[column[rows] == column[first[rows]]]
    for table in tables:
        own = table.take(rows)
        rows = rows[own.where(own.values != table.take(first[rows]).values).sizes == 0]
    return np.where(marked(rows, len(first)), first, np.arange(len(first)))


@dataclass(frozen=True, eq=False, repr=False)
class Arrays:
    """A column of arrays. Entries that name the same array share its row of `pool`."""

    pool: Ragged
    rows: Ints

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, entry: int) -> Ints:
        return self.pool[self.rows[entry]]

    @property
    def sizes(self) -> Ints:
        return self.pool.sizes[self.rows]

    def gather(self) -> Ragged:
        return self.pool.take(self.rows)

    def take(self, entries: Ints | Mask) -> Arrays:
        return Arrays(self.pool, self.rows[entries])

    def compacted(self) -> Arrays:
        """With a pool that holds only these arrays, and equal ones once."""
        used = distinct(self.rows)
        pool = self.pool.take(used)
        first = first_equal([pool])
        kept = distinct(first)
        return Arrays(
            pool.take(kept), np.searchsorted(kept, first)[np.searchsorted(used, self.rows)]
        )


@dataclass(frozen=True, eq=False, repr=False)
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

    def __len__(self) -> int:
        return len(self.lows)

    def __getitem__(self, row: int | np.integer) -> tuple[Ints, Ints]:
        return self.lows[row], self.highs[row]

    def contain(self, rows: Ints, values: Ints) -> Mask:
        """Whether each value is in the set of its row."""
        ends, keys = self._index
        run = np.searchsorted(keys, rows * (len(ends) + 1) + np.searchsorted(ends, values))
        return (run < self.lows.offsets[rows + 1]) & (self._lows_and_one_more[run] <= values)

    @cached_property
    def _index(self) -> tuple[Ints, Ints]:
        ends = distinct(self.highs.values)
        return ends, self.highs.rows * (len(ends) + 1) + np.searchsorted(ends, self.highs.values)

    @cached_property
    def _lows_and_one_more(self) -> Ints:
        return np.append(self.lows.values, 0)

    def members(self) -> Ragged:
        widths = self.highs.values - self.lows.values + 1
        return Ragged(spans(self.lows.values, widths), self.lows.like(widths).reduce(np.add))

    def take(self, rows: Ints | Mask) -> Sets:
        return Sets(self.lows.take(rows), self.highs.take(rows))

    def hull(self) -> tuple[Ints, Ints]:
        """Each set's least and greatest member; 1 and 0 for an empty set."""
        return self.lows.reduce(np.minimum, 1), self.highs.reduce(np.maximum, 0)

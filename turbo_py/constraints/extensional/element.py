"""result = array[index], where the array is constant."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from turbo_py.base.columns import (
    Arrays,
    Ints,
    Mask,
    Ragged,
    Sets,
    batches,
    product,
    run_starts,
    sorting_order,
    spans,
)
from turbo_py.base.parameters import parameters
from turbo_py.constraints.counting.assignments import support
from turbo_py.constraints.extensional.indices import Indices, resolve
from turbo_py.constraints.extensional.selection import encode_large
from turbo_py.constraints.extensional.tuples import Tuples
from turbo_py.constraints.kind import ConstraintKind
from turbo_py.constraints.linear.membership import member, restrict
from turbo_py.constraints.targets.encoder import Encoder
from turbo_py.constraints.targets.evaluator import Evaluator, Function
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.builder import Builder, Vars

if TYPE_CHECKING:
    from turbo_py.constraints.targets.relaxer import Relaxer


class _Entries(NamedTuple):
    """The array entries that an index can select, by call and position."""

    call: Ints
    position: Ints
    operand: Ints

    def take(self, which: Ints | Mask) -> _Entries:
        return _Entries(*(column[which] for column in self))


@dataclass(frozen=True, eq=False, repr=False)
class ConstantElements(ConstraintKind):
    """Positions count from 1, and the index's bounds are within the array."""

    VARIABLES = "index", "result"

    index: Vars
    arrays: Arrays
    result: Vars

    def simplified(self, net: Builder) -> Self:
        position = net.low(self.index)
        fixed = position == net.high(self.index)
        if not fixed.any():
            return self
        net.equate(self.result[fixed], net.constants(self._at(fixed, position[fixed])))
        return self.take(~fixed)

    def _at(self, calls: Ints | Mask, positions: Ints) -> Ints:
        pool = self.arrays.pool
        return pool.values[pool.offsets[self.arrays.rows[calls]] + positions - 1]

    def expand(self, net: Expander) -> None:
        shared = np.bincount(self.index)[self.index] > 1
        # The holes of an index would only cut its runs short.
        first = net.low(self.index)
        sizes = net.high(self.index) - first + 1
        for calls in batches(sizes):
            call = np.repeat(np.arange(len(calls)), sizes[calls])
            position = spans(first[calls], sizes[calls])
            entries = _Entries(call, position, self._at(calls[call], position))
            _by_runs(net, self.index[calls], entries, self.result[calls], shared[calls])

    def encode(self, net: Encoder) -> None:
        """Clauses over values. An index into a matrix gives way to a table over its two parts."""
        indices = resolve(net, self.index)
        planar = indices.second >= 0
        if planar.any():
            Tuples(*self.take(planar)._as_tables(net, indices.take(planar))).encode(net)
        pool = self.arrays.pool
        runs = pool.where(run_starts(pool.rows, pool.values)).sizes[self.arrays.rows]
        counts = net.counts(indices.first)
        stepped = (
            ~planar
            & (counts > parameters.element_stepped_size)
            & (counts > parameters.element_long_run * runs)
        )
        if stepped.any():
            self.take(stepped).expand(net)

        def entries_at(call: Ints, positions: Ints) -> Vars:
            return net.constants(self._at(call, positions))

        large = encode_large(net, self.index, indices, self.result, entries_at, ~planar & ~stepped)
        rows = np.flatnonzero(~planar & ~stepped & ~large)
        for batch in batches(counts[rows]):
            self.take(rows[batch])._encode_values(net, indices.take(rows[batch]))

    def _encode_values(self, net: Encoder, indices: Indices) -> None:
        call, choice, position = indices.choices(net, self.index)
        value = self._at(call, position)
        possible = net.contain(self.result[call], value)
        call, choice, value = call[possible], choice[possible], value[possible]
        net.confine(indices.first, Ragged(choice, np.bincount(call, minlength=len(self))))
        chosen = net.equals(indices.first[call], choice)

        order = sorting_order(call, value)
        starts = run_starts(call[order], value[order])
        alone = np.empty_like(starts)
        alone[order] = starts & np.roll(starts, -1)
        net.share(self.result[call[alone]], value[alone], chosen[alone])
        net.clause(~chosen[~alone], net.equals(self.result[call[~alone]], value[~alone]))
        support(net, self.result, call, value, chosen)

    def evaluate(self, net: Evaluator) -> None:
        pool = self.arrays.pool
        net.narrow(self.index, 1, self.arrays.sizes)
        starts = net.table(pool.values) + pool.offsets[self.arrays.rows] - 1
        net.invariants(Function.LOOKUP, self.result, Ragged.beside(self.index), starts)

    def relax(self, net: Relaxer) -> None:
        """The result is the sum of each entry times its literal."""
        indices = resolve(net, self.index)
        planar = indices.second >= 0
        call, choice, position = indices.take(~planar).choices(net, self.index[~planar])
        single = self.take(~planar)
        values = Ragged(single._at(call, position), np.bincount(call, minlength=len(single)))
        net.choose(single.result, values, net.indicator(indices.first[~planar][call], choice))
        if planar.any():
            tuples = Tuples(*self.take(planar)._as_tables(net, indices.take(planar)))
            tuples.relax(net, last_is_result=True)

    def _as_tables(self, net: Expander, indices: Indices) -> tuple[Ragged, Arrays]:
        """Calls that read one array in one way share a table."""
        ways = [self.arrays.rows, indices.first_step, indices.second_step, indices.offset]
        table, one, axes = _group(net, indices, ways)
        # Calls whose domains lie far apart would make their table mostly empty.
        apart = (
            axes[0].sizes * axes[1].sizes.astype(float)
            > parameters.index_max_sparsity * self.arrays.sizes[one]
        )
        ends = [end(x) for x in (indices.first, indices.second) for end in (net.low, net.high)]
        table, one, axes = _group(net, indices, [*ways, *(end * apart[table] for end in ends)])
        row, i, j = product(axes[0].sizes, axes[1].sizes)
        call, a, b = one[row], spans(*axes[0])[i], spans(*axes[1])[j]
        position = (
            indices.first_step[call] * a + indices.second_step[call] * b + indices.offset[call]
        )
        inside = (position >= 1) & (position <= self.arrays.sizes[call])
        tuples = np.column_stack((a[inside], b[inside], self._at(call[inside], position[inside])))
        cells = Ragged(tuples.ravel(), 3 * np.bincount(row[inside], minlength=len(one)))
        scopes = np.column_stack((indices.first, indices.second, self.result))
        return Ragged.of_matrix(scopes), Arrays(cells, table)


class _Axis(NamedTuple):
    lows: Ints
    sizes: Ints


def _group(net: Expander, indices: Indices, keys: list[Ints]) -> tuple[Ints, Ints, list[_Axis]]:
    """The group of each call; and for each group, one call and the hulls of the two parts."""
    order = sorting_order(*keys[::-1])
    new = run_starts(*(column[order] for column in keys))
    group, starts, axes = np.empty_like(order), np.flatnonzero(new), []
    group[order] = np.cumsum(new) - 1
    for x in (indices.first[order], indices.second[order]):
        lows = np.minimum.reduceat(net.low(x), starts)
        axes.append(_Axis(lows, np.maximum.reduceat(net.high(x), starts) - lows + 1))
    return group, order[new], axes


def _by_runs(net: Builder, index: Vars, entries: _Entries, result: Vars, shared: Mask) -> None:
    """The result takes a value exactly when the index is at one of that value's positions."""
    low, high = net.low(result)[entries.call], net.high(result)[entries.call]
    entries = entries.take(np.flatnonzero((low <= entries.operand) & (entries.operand <= high)))
    restrict(net, index, Sets.of_values(entries.call, entries.position, len(index)))

    call, position, value = entries.take(sorting_order(entries.call, entries.operand))
    new_value = run_starts(call, value)
    owner, value, case = call[new_value], value[new_value], np.cumsum(new_value) - 1
    restrict(net, result, Sets.of_values(owner, value, len(index)))

    new_run = new_value | run_starts(position - np.arange(len(position)))
    run = np.cumsum(new_run) - 1
    longest = np.where(
        shared, parameters.element_shared_literal_run, parameters.element_literal_run
    )
    new_run |= np.bincount(run)[run] <= longest[call]
    runs = np.bincount(case[new_run], minlength=len(value))
    positions = Sets(Ragged(position[new_run], runs), Ragged(position[np.roll(new_run, -1)], runs))

    needed = np.flatnonzero(~_follows(owner, runs))
    takes_value = net.indicator(result[owner[needed]], value[needed])
    member(net, index[owner[needed]], positions.take(needed), takes_value)


def _follows(owner: Ints, runs: Ints) -> Mask:
    """The values whose positions need not be stated: an only value, or one of two where the other
    has a single run. Bounds on the index and the result lose nothing by it."""
    count, first = np.bincount(owner)[owner], run_starts(owner)
    after_single = ~first & (np.roll(runs, 1) == 1)
    before_single = first & (runs > 1) & (np.roll(runs, -1) == 1)
    return (count == 1) | ((count == 2) & (after_single | before_single))

"""result = array[index], with indices from 1."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from turbo_py.columns import LIMIT, Ints, Mask, Ragged, Sets, batches, run_starts, spans
from turbo_py.flatzinc.model import VARIABLE, Arrays
from turbo_py.tcn.builder import Builder, Vars
from turbo_py.tcn.membership import member, restrict
from turbo_py.tcn.network import Op
from turbo_py.tcn.operands import to_variables

#: A run of equal values up to this long gets a literal `index = position` for each entry, which
#: can be a hole in the index. A longer one is a pair of bounds. Elements with a common index share
#: their literals, so those afford longer runs.
MAX_LITERAL_RUN, MAX_SHARED_LITERAL_RUN = 2, 4
#: An element over variables that span more values than this keeps the bounds of its result exact.
#: That takes twice the constraints, which on narrow domains costs more than it prunes.
MAX_NARROW_WIDTH = 1000


class _Entries(NamedTuple):
    """The array entries that an index can select, by call and position."""

    call: Ints
    position: Ints
    operand: Ints

    def take(self, which: Ints) -> "_Entries":
        return _Entries(*(column[which] for column in self))


def element(net: Builder, index: Vars, arrays: Arrays, result: Vars) -> None:
    pool = arrays.pool
    net.narrow(index, 1, pool.sizes[arrays.rows])
    constant = (pool.reduce(np.maximum) < VARIABLE)[arrays.rows]
    shared = np.bincount(index)[index] > 1
    for calls, entries in _groups(net, index, arrays, constant):
        _of_constants(net, index[calls], entries, result[calls], shared[calls])
    for calls, entries in _groups(net, index, arrays, ~constant):
        _of_variables(net, index[calls], entries, result[calls])


def _groups(
    net: Builder, index: Vars, arrays: Arrays, chosen: Mask
) -> Iterator[tuple[Ints, _Entries]]:
    first, calls = net.low(index), np.flatnonzero(chosen)
    counts = np.maximum(net.high(index) - first + 1, 0)
    for batch in batches(counts[calls]):
        group = calls[batch]
        call = np.repeat(np.arange(len(group)), counts[group])
        position = spans(first[group], counts[group])
        start = arrays.pool.offsets[arrays.rows[group]]
        yield group, _Entries(call, position, arrays.pool.values[start[call] + position - 1])


def _of_constants(net: Builder, index: Vars, entries: _Entries, result: Vars, shared: Mask) -> None:
    """The result takes a value exactly when the index is at one of that value's positions."""
    low, high = net.low(result)[entries.call], net.high(result)[entries.call]
    entries = entries.take(np.flatnonzero((low <= entries.operand) & (entries.operand <= high)))
    restrict(net, index, Sets.of_values(entries.call, entries.position, len(index)))

    call, position, value = entries.take(np.lexsort((entries.operand, entries.call)))
    new_value = run_starts(call, value)
    owner, value, case = call[new_value], value[new_value], np.cumsum(new_value) - 1
    restrict(net, result, Sets.of_values(owner, value, len(index)))

    new_run = new_value | run_starts(position - np.arange(len(position)))
    run = np.cumsum(new_run) - 1
    longest = np.where(shared, MAX_SHARED_LITERAL_RUN, MAX_LITERAL_RUN)
    new_run |= np.bincount(run)[run] <= longest[call]
    runs = np.bincount(case[new_run], minlength=len(value))
    positions = Sets(Ragged(position[new_run], runs), Ragged(position[np.roll(new_run, -1)], runs))

    needed = np.flatnonzero(~_follows(owner, runs))
    takes_value = net.apply(Op.EQ, result[owner[needed]], net.constants(value[needed]))
    member(net, index[owner[needed]], positions.take(needed), takes_value)


def _follows(owner: Ints, runs: Ints) -> Mask:
    """The values whose positions need not be stated: an only value, or one of two where the other
    has a single run. Bounds on the index and the result lose nothing by it."""
    count, first = np.bincount(owner)[owner], run_starts(owner)
    after_single = ~first & (np.roll(runs, 1) == 1)
    before_single = first & (runs > 1) & (np.roll(runs, -1) == 1)
    return (count == 1) | ((count == 2) & (after_single | before_single))


def _of_variables(net: Builder, index: Vars, entries: _Entries, result: Vars) -> None:
    entry = to_variables(net, entries.operand)
    rows = Ragged(entry, np.bincount(entries.call, minlength=len(index)))
    low = rows.like(net.low(entry)).reduce(np.minimum, 1)
    high = rows.like(net.high(entry)).reduce(np.maximum, 0)
    net.narrow(result, low, high)
    selected = net.apply(Op.EQ, index[entries.call], net.constants(entries.position))

    wide = (low < high - MAX_NARROW_WIDTH) & (low > -LIMIT // 2) & (high < LIMIT // 2)
    if wide.any():
        chosen = rows.like(selected).take(wide).values
        _between_extremes(net, chosen, rows.take(wide), result[wide], low[wide], high[wide])
    # Where the index selects an entry, the result equals that entry.
    narrow = ~wide[entries.call]
    agrees = net.apply(Op.EQ, result[entries.call[narrow]], entry[narrow])
    net.post(net.constant(1, len(agrees)), Op.LE, selected[narrow], agrees)


def _between_extremes(
    net: Builder, selected: Vars, entries: Ragged, result: Vars, low: Ints, high: Ints
) -> None:
    """The result is as far above `low`, and as far below `high`, as the selected entry. Stated as
    two maxima, this keeps it between the bounds of the entries that can still be selected."""

    def distance(x: Vars, sign: int, origin: Ints) -> Vars:
        signed = net.apply(Op.MUL, x, net.constant(sign, len(x)))
        return net.apply(Op.ADD, signed, net.constants(-sign * origin))

    for sign, origin in ((1, low), (-1, high)):
        reach = net.apply(Op.MUL, selected, distance(entries.values, sign, origin[entries.rows]))
        net.fold(Op.MAX, entries.like(reach), 0, distance(result, sign, origin))

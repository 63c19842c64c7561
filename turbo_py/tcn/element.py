"""result = array[index], with indices from 1."""

from typing import NamedTuple

import numpy as np

from turbo_py.columns import Ints, Ragged, Sets, run_starts, spans
from turbo_py.flatzinc.model import VARIABLE, Arrays
from turbo_py.tcn.builder import Builder, Vars
from turbo_py.tcn.membership import member, restrict
from turbo_py.tcn.network import Op
from turbo_py.tcn.operands import to_variables

#: Up to this many entries, each gets a literal `index = position`. Elements with a common index
#: share those literals, and so act together as a table. Longer arrays use runs of equal values.
MAX_LITERAL_ENTRIES = 256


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
    for rule, calls in ((_of_constants, constant), (_of_variables, ~constant)):
        if calls.any():
            entries = _entries(net, index[calls], pool, arrays.rows[calls])
            rule(net, index[calls], entries, result[calls])


def _entries(net: Builder, index: Vars, pool: Ragged, rows: Ints) -> _Entries:
    first = net.low(index)
    counts = np.maximum(net.high(index) - first + 1, 0)
    call, position = np.repeat(np.arange(len(index)), counts), spans(first, counts)
    return _Entries(call, position, pool.values[pool.offsets[rows][call] + position - 1])


def _of_constants(net: Builder, index: Vars, entries: _Entries, result: Vars) -> None:
    """The result takes a value exactly when the index is at one of that value's positions."""
    low, high = net.low(result)[entries.call], net.high(result)[entries.call]
    entries = entries.take(np.flatnonzero((low <= entries.operand) & (entries.operand <= high)))
    restrict(net, index, Sets.of_values(entries.call, entries.position, len(index)))
    short = np.bincount(entries.call, minlength=len(index)) <= MAX_LITERAL_ENTRIES

    call, position, value = entries.take(np.lexsort((entries.operand, entries.call)))
    new_value = run_starts(call, value)
    owner, value = call[new_value], value[new_value]
    restrict(net, result, Sets.of_values(owner, value, len(index)))

    new_run = new_value | short[call] | run_starts(position - np.arange(len(position)))
    runs = np.bincount((np.cumsum(new_value) - 1)[new_run], minlength=len(value))
    positions = Sets(Ragged(position[new_run], runs), Ragged(position[np.roll(new_run, -1)], runs))
    member(net, index[owner], positions, net.apply(Op.EQ, result[owner], net.constants(value)))


def _of_variables(net: Builder, index: Vars, entries: _Entries, result: Vars) -> None:
    """Where the index selects an entry, the result equals that entry."""
    call, position, operand = entries
    entry = to_variables(net, operand)
    rows = Ragged(entry, np.bincount(call, minlength=len(index)))
    lowest, highest = rows.like(net.low(entry)), rows.like(net.high(entry))
    net.narrow(result, lowest.reduce(np.minimum, 1), highest.reduce(np.maximum, 0))

    selected = net.apply(Op.EQ, index[call], net.constants(position))
    agrees = net.apply(Op.EQ, result[call], entry)
    net.post(net.constant(1, len(call)), Op.LE, selected, agrees)

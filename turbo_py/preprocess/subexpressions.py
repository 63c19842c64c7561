"""Common subexpression elimination: equal right-hand sides have equal results."""

import numpy as np

from turbo_py.base.columns import Ints, marked, run_starts, slices
from turbo_py.network.network import Network, Op
from turbo_py.network.partition import Partition
from turbo_py.preprocess.rename import rename

_COMMUTATIVE = np.array([op in (Op.ADD, Op.MUL, Op.MIN, Op.MAX, Op.EQ) for op in Op])

#: Merged results make the next level of a tree equal. No balanced tree is deeper than this.
MAX_LEVELS = 32


def eliminate_subexpressions(network: Network, partition: Partition) -> bool:
    """Keeps one constraint for each `y op z`. Returns whether any constraint was renamed."""
    suspects, renamed = np.arange(network.constraints.size), False
    for _ in range(MAX_LEVELS):
        repeats, originals = (suspects[each] for each in _repeats(_keys(network, suspects)))
        if not repeats.size:
            break
        partition.merge(network.constraints.x[repeats], network.constraints.x[originals])
        network.remove(repeats)
        changed = rename(network, partition)
        renamed |= bool(changed.size)
        # Only a constraint on the operands of a renamed one can have become a repeat.
        y, z = network.constraints[2:]
        operand = marked(np.append(y[changed], z[changed]), network.variable_count)
        suspects = np.flatnonzero(operand[y] & operand[z])
        del y, z  # Or they would outlive their removal.
    return renamed


def _keys(network: Network, rows: Ints) -> Ints:
    keys = np.empty_like(rows)
    for part in slices(len(rows)):
        op, _, y, z = network.constraints.take(rows[part])
        first = np.where(_COMMUTATIVE[op], np.maximum(y, z), y)
        keys[part] = (first * network.variable_count + (y + z - first)) * len(Op) + op
    return keys


def _repeats(keys: Ints) -> tuple[Ints, Ints]:
    """The entries whose key occurred before, and for each the first entry with that key."""
    order = np.argsort(keys)
    first = run_starts(keys[order])
    shared = ~(first & np.append(first[1:], True))
    order, first = order[shared], first[shared]
    originals = np.minimum.reduceat(order, np.flatnonzero(first))[np.cumsum(first) - 1]
    repeated = order != originals
    return order[repeated], originals[repeated]

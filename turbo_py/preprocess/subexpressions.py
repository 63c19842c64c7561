"""Common subexpression elimination: equal right-hand sides have equal results."""

import numpy as np

from turbo_py.columns import Ints, run_starts
from turbo_py.preprocess.partition import Partition
from turbo_py.tcn.network import Network, Op

COMMUTATIVE = np.isin(np.arange(len(Op)), (Op.ADD, Op.MUL, Op.MIN, Op.MAX, Op.EQ))


def eliminate_subexpressions(network: Network, partition: Partition) -> bool:
    """Keeps one constraint for each `y op z`. Returns whether any went."""
    op, x, y, z = network.constraints
    swap = COMMUTATIVE[op] & (y > z)
    keys = (np.where(swap, z, y) * network.variable_count + np.where(swap, y, z)) * len(Op) + op
    repeats, originals = _repeats(keys)
    if not repeats.size:
        return False
    partition.merge(x[repeats], x[originals])
    keep = np.ones(len(op), dtype=bool)
    keep[repeats] = False
    network.constraints = network.constraints.take(keep)
    return True


def _repeats(keys: Ints) -> tuple[Ints, Ints]:
    """The entries whose key occurred before, and for each the first entry with that key."""
    order = np.argsort(keys)
    first = run_starts(keys[order])
    originals = np.minimum.reduceat(order, np.flatnonzero(first))[np.cumsum(first) - 1]
    repeated = order != originals
    return order[repeated], originals[repeated]

"""Affine substitution in tests: where x = y + c, the tests x = k and y = k - c have one result.

Both tests stay, so each variable still shows its holes. Bounds alone would not pass those on.
"""

import numpy as np

from turbo_py.base.columns import Ints, run_starts, sorting_order
from turbo_py.constraints.linear.sums import Sums
from turbo_py.constraints.targets.encoder import shifts_among
from turbo_py.network.network import Network, Op
from turbo_py.network.partition import Partition
from turbo_py.preprocess.nary import substitute

#: Only shifts and values within this take part, so that no chain of them can overflow.
MAX_VALUE = 2**31


def merge_shifted_tests(network: Network, partition: Partition) -> bool:
    """Returns whether it found results to merge."""
    if not (sums := network.table(Sums)):
        return False
    sums = sums.take(sums.equal & (sums.terms.sizes == 2) & (network.lows[sums.holds] == 1))
    shifts = shifts_among(sums.coefficients, sums.terms.values, sums.limits)[1]
    if not len(shifts := shifts[np.abs(shifts[:, 2]) <= MAX_VALUE]):
        return False
    bases, offsets = _bases(network.variable_count, *shifts.T)
    _, result, y, z = network.constraints.take(network.constraints.op == Op.EQ)
    is_constant = network.fixed & (np.abs(network.lows) <= MAX_VALUE)
    x, constant = np.where(is_constant[z], (y, z), (z, y))
    result, x, constant = (column[is_constant[constant]] for column in (result, x, constant))
    base, value = bases[x], network.lows[constant] - offsets[x]
    order = sorting_order(base, value)
    again = np.flatnonzero(~run_starts(base[order], value[order]))
    one, other = result[order[again - 1]], result[order[again]]
    differ = (one != other) & ~(network.fixed[one] & network.fixed[other])
    if not differ.any():
        return False
    partition.merge(one[differ], other[differ])
    substitute(network, partition)
    return True


def _bases(count: int, x: Ints, y: Ints, c: Ints) -> tuple[Ints, Ints]:
    """Each variable is its base plus its offset. The later of two follows the earlier."""
    bases, offsets = np.arange(count), np.zeros(count, dtype=np.int64)
    later = np.maximum(x, y)
    order = np.argsort(later, kind="stable")
    rows = order[run_starts(later[order])]
    bases[later[rows]], offsets[later[rows]] = np.minimum(x, y)[rows], np.where(x > y, c, -c)[rows]
    while not np.array_equal(bases[bases], bases):
        bases, offsets = bases[bases], offsets + offsets[bases]
    return bases, offsets

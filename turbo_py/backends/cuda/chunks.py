"""Lays the propagators out in chunks of 32, and finds the chunks that read each view."""

import numpy as np
from numpy.typing import NDArray

from turbo_py.base.columns import Ints, Mask, distinct, run_starts, sorting_order
from turbo_py.base.parameters import parameters
from turbo_py.native.cuda.layout import READERS, WARP
from turbo_py.network.network import Constraints, Network, Op

_UNKNOWN = -1


def by_operator(network: Network) -> Constraints:
    """The threads of a warp then take the same branch."""
    return network.constraints.take(np.argsort(network.constraints.op, kind="stable"))


def by_flow(network: Network, decisions: Ints) -> Constraints:
    """Within an operator, in the order in which the search settles them: by the last decision
    variable that they depend on, then by their distance from it. So a chunk tends to be due, or
    entailed, as a whole, and a sweep follows the way that a decision spreads."""
    scopes = np.stack(network.constraints[1:])
    source = np.where(network.fixed, 0, _UNKNOWN)
    source[decisions] = np.arange(len(decisions))
    last, distance = np.full((2, scopes.shape[1]), np.iinfo(np.int64).max)
    waiting = np.arange(scopes.shape[1])
    for step in range(parameters.gpu_ordering_distance):
        sources = source[scopes[:, waiting]]
        # A constraint passes its sources on once it has one unknown variable left.
        ready = (sources == _UNKNOWN).sum(axis=0) <= 1
        if not ready.any():
            break
        reached, waiting, sources = waiting[ready], waiting[~ready], sources[:, ready]
        last[reached], distance[reached] = sources.max(axis=0), step
        side, row = np.nonzero(sources == _UNKNOWN)
        source[scopes[side, reached[row]]] = last[reached[row]]
    return network.constraints.take(sorting_order(network.constraints.op, last, distance))


def chunk_count(constraints: Constraints) -> int:
    return -(-constraints.size // WARP)


def readers(network: Network, constraints: Constraints) -> tuple[Ints, NDArray[np.void]]:
    """For each view, where its entries start; and the entries."""
    chunks = 32 * -(-chunk_count(constraints) // 32)
    own = np.arange(constraints.size) // WARP
    keys = [
        distinct((2 * variables[reads] + side) * chunks + own[reads])
        for variables, *sides in _reading(network, constraints)
        for side, reads in enumerate(sides)
    ]
    words, bits = np.divmod(distinct(np.concatenate(keys)), 32)
    starts = np.flatnonzero(run_starts(words))
    views, words = np.divmod(words[starts], max(chunks // 32, 1))
    entries = np.empty(len(starts), dtype=READERS)
    entries["word"], entries["bits"] = words, np.bitwise_or.reduceat(1 << bits, starts)
    return np.searchsorted(views, np.arange(2 * network.variable_count + 1)), entries


def _reading(network: Network, constraints: Constraints) -> list[tuple[Ints, Mask, Mask]]:
    """For x, y and z: the variables, and where a new lower or upper bound can give the propagator
    something to do. Once x is fixed, an inequality, a minimum or a maximum reads only one side."""
    (op, x, y, z), free = constraints, ~network.fixed
    settled = ~free[x]
    holds, fails = (settled & (op == Op.LE) & (network.lows[x] == truth) for truth in (1, 0))
    least, most = settled & (op == Op.MIN), settled & (op == Op.MAX)
    return [
        (x, free[x], free[x]),
        (y, free[y] & ~(fails | most), free[y] & ~(holds | least)),
        (z, free[z] & ~(holds | most), free[z] & ~(fails | least)),
    ]

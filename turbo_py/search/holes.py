"""The holes in domains, which a network has only in the form of constraints.

Choices such as first_fail and indomain_median count values, so they read the holes back.
"""

import numpy as np
from numpy.typing import NDArray

from turbo_py.columns import Ints, marked, run_starts
from turbo_py.tcn.network import Network, Op

#: As in kernels/branching.h.
HOLE = np.dtype([("low", "i8"), ("high", "i8"), ("guard", "i4")], align=True)


def find_holes(network: Network, variables: Ints) -> tuple[Ints, NDArray[np.void]]:
    """The holes of some variables, sorted by variable and then by value, and whose each is."""
    wanted = marked(variables, network.variable_count) & ~network.boolean
    fixed, value = network.fixed, network.lows
    op, x, y, z = network.constraints
    found = []

    # b = (v = k): k is a hole while b is false.
    for v, k in ((y, z), (z, y)):
        rows = np.flatnonzero((op == Op.EQ) & wanted[v] & fixed[k])
        found.append((v[rows], value[k[rows]], value[k[rows]], x[rows]))

    # b = (v <= j) and b = (v <= k): j + 1..k is a hole.
    rows = np.flatnonzero((op == Op.LE) & wanted[y] & fixed[z])
    rows = rows[np.lexsort((value[z[rows]], y[rows], x[rows]))]
    second = np.flatnonzero(~run_starts(x[rows], y[rows]))
    limits = value[z[rows]]
    found.append(
        (y[rows[second]], limits[second - 1] + 1, limits[second], np.full_like(second, -1))
    )

    owners, lows, highs, guards = map(np.concatenate, zip(*found, strict=True))
    order = np.lexsort((lows, owners))
    order = order[(lows <= highs)[order]]
    holes = np.zeros(len(order), dtype=HOLE)
    holes["low"], holes["high"], holes["guard"] = lows[order], highs[order], guards[order]
    return owners[order], holes

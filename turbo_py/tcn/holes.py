"""The holes in domains, which a network has only in the form of constraints.

Choices such as first_fail count values, and so do the encodings of global constraints.
"""

import numpy as np
from numpy.typing import NDArray

from turbo_py.columns import Ints, Ragged, Sets, distinct, marked, run_starts, spans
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


class Domains:
    """The values that the variables may have at the root."""

    def __init__(self, network: Network) -> None:
        owners, holes = find_holes(network, np.arange(network.variable_count))
        lasting = (holes["guard"] < 0) | (network.highs[holes["guard"]] == 0)
        self._owners, self._lows, highs = (
            owners[lasting],
            *(holes[end][lasting] for end in ("low", "high")),
        )
        # Holes may overlap. Each ends where the furthest of its variable's so far does.
        ends = distinct(highs)
        base = self._owners * len(ends)
        self._highs = ends[np.maximum.accumulate(base + np.searchsorted(ends, highs)) - base]

    def within(self, x: Ints, lows: Ints, highs: Ints) -> Sets:
        first, end = np.searchsorted(self._owners, x), np.searchsorted(self._owners, x, "right")
        at = Ragged(spans(first, end - first), end - first)
        starts = Ragged.beside(lows, at.like(np.maximum(self._highs[at.values] + 1, lows[at.rows])))
        stops = Ragged.beside(at.like(np.minimum(self._lows[at.values] - 1, highs[at.rows])), highs)
        real = starts.values <= stops.values
        return Sets(starts.where(real), stops.where(real))

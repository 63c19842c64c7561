"""The holes in domains, which a network has only in the form of constraints.

Choices such as first_fail count values, and so do the encodings of global constraints.
"""

import numpy as np
from numpy.typing import NDArray

from turbo_py.base.columns import (
    Ints,
    Mask,
    Ragged,
    Sets,
    distinct,
    marked,
    run_starts,
    sorting_order,
)
from turbo_py.native.structs import dtype_of
from turbo_py.network.network import Network, Op

#: As in native/branching.h.
HOLE = dtype_of("Hole")


def find_holes(
    network: Network, variables: Ints, *, lasting: bool = False
) -> tuple[Ints, NDArray[np.void]]:
    """The holes of some variables, sorted by variable and then by value, and whose each is.
    The `lasting` ones are those at the root."""
    wanted = marked(variables, network.variable_count) & ~network.boolean
    fixed, value = network.fixed, network.lows
    op, x, y, z = network.constraints
    found, counted = [], network.highs[x] == 0 if lasting else True

    # b = (v = k): k is a hole while b is false.
    for v, k in ((y, z), (z, y)):
        rows = np.flatnonzero((op == Op.EQ) & wanted[v] & fixed[k] & counted)
        found.append((v[rows], value[k[rows]], value[k[rows]], x[rows]))

    owners, lows, highs = find_gaps(network, wanted)
    found.append((owners, lows, highs, np.full_like(owners, -1)))

    owners, lows, highs, guards = map(np.concatenate, zip(*found, strict=True))
    order = sorting_order(owners, lows)
    holes = np.zeros(len(order), dtype=HOLE)
    holes["low"], holes["high"], holes["guard"] = lows[order], highs[order], guards[order]
    return owners[order], holes


def find_gaps(network: Network, wanted: Mask) -> tuple[Ints, Ints, Ints]:
    """Where b = (v <= j) and b = (v <= k): the variable v, and the ends of its hole j + 1..k."""
    op, x, y, z = network.constraints
    rows = np.flatnonzero((op == Op.LE) & wanted[y] & network.fixed[z])
    rows = rows[sorting_order(x[rows], y[rows], network.lows[z[rows]])]
    limits = network.lows[z[rows]]
    second = np.flatnonzero(~run_starts(x[rows], y[rows]) & run_starts(limits))
    return y[rows[second]], limits[second - 1] + 1, limits[second]


class Domains:
    """The values that the variables may have at the root."""

    def __init__(self, network: Network) -> None:
        owners, holes = find_holes(network, np.arange(network.variable_count), lasting=True)
        # Holes may overlap. Each ends where the furthest of its variable's so far does.
        ends = distinct(holes["high"])
        base = owners * len(ends)
        highs = ends[np.maximum.accumulate(base + np.searchsorted(ends, holes["high"])) - base]
        lows = Ragged(
            holes["low"].copy(), np.bincount(owners, minlength=network.variable_count + 1)
        )
        self._holes = Sets(lows, lows.like(highs))

    def contain(self, x: Ints, values: Ints) -> Mask:
        """Whether each value is in none of its variable's holes."""
        outside = np.ones(len(x), dtype=bool)
        at = np.flatnonzero(self._size_of(x))
        outside[at] = ~self._holes.contain(x[at], values[at])
        return outside

    def _size_of(self, x: Ints) -> Ints:
        """Later variables have no holes."""
        return self._holes.lows.sizes[np.minimum(x, len(self._holes) - 1)]

    def within(self, x: Ints, lows: Ints, highs: Ints) -> Sets:
        holes = self._holes.take(np.minimum(x, len(self._holes) - 1))
        at = holes.lows.rows
        starts = Ragged.beside(lows, holes.lows.like(np.maximum(holes.highs.values + 1, lows[at])))
        stops = Ragged.beside(holes.lows.like(np.minimum(holes.lows.values - 1, highs[at])), highs)
        real = starts.values <= stops.values
        return Sets(starts.where(real), stops.where(real))

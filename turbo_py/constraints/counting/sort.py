"""ys are the xs in increasing order."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from turbo_py.base.columns import Ints, Mask, Ragged
from turbo_py.base.parameters import parameters
from turbo_py.constraints.kind import Global
from turbo_py.constraints.targets.encoder import Encoder, Native
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.network import Op

if TYPE_CHECKING:
    from turbo_py.constraints.targets.relaxer import Relaxer


@dataclass(frozen=True, eq=False, repr=False)
class Sort(Global):
    VARIABLES = "xs", "ys"

    xs: Ragged
    ys: Ragged

    @staticmethod
    def meaning(xs: Ints, ys: Ints) -> Mask:
        return (np.sort(xs) == ys).all(axis=1)

    def expand(self, net: Expander) -> None:
        """A sorting network, which gives the ys exact bounds and needs no permutation."""
        wires, places = self.xs.values.copy(), self.xs.positions
        room = self.xs.sizes[self.xs.rows] - places
        for block, gap in _stages(int(self.xs.sizes.max())):
            shifted = places - gap % block
            is_upper = (shifted >= 0) & (shifted % (2 * gap) < gap) & (gap < room)
            at = np.flatnonzero(is_upper & (places // (2 * block) == (places + gap) // (2 * block)))
            pair = wires[at], wires[at + gap]
            wires[at], wires[at + gap] = net.apply(Op.MIN, *pair), net.apply(Op.MAX, *pair)
        ys, later = self.ys.values, np.flatnonzero(places > 0)
        net.equate(ys, wires)
        net.post(net.constant(1, len(later)), Op.LE, ys[later - 1], ys[later])

    def encode(self, net: Encoder) -> None:
        """The network says little of the xs. Hall intervals over the places of the ys do."""
        self.expand(net)
        for row in np.flatnonzero(self.xs.sizes >= parameters.least_hall_size):
            net.native(Native.SORTED_CELLS, self.xs[row], self.ys[row], redundant=True)

    def relax(self, net: Relaxer) -> None:
        """The totals are equal, and the ys rise."""
        signs = (
            each.like(np.full(len(each.values), s)) for each, s in ((self.xs, 1), (self.ys, -1))
        )
        net.row(Ragged.beside(*signs), self.scopes().values, 0, equal=True)
        ys, later = self.ys.values, np.flatnonzero(self.ys.positions > 0)
        net.short_row((1, ys[later - 1]), (-1, ys[later]), limits=0)


def _stages(size: int) -> Iterator[tuple[int, int]]:
    """Of Batcher's odd-even merge sort: the length of sorted blocks, and the comparators' gap."""
    for level in range(max(size - 1, 0).bit_length()):
        for step in range(level, -1, -1):
            yield 1 << level, 1 << step

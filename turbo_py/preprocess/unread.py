"""Unread definitions: a constraint that only computes a variable that nothing else needs."""

import numpy as np

from turbo_py.base.columns import Mask
from turbo_py.base.parameters import parameters
from turbo_py.network.network import Constraints, Network, Op

#: The operators that are defined everywhere, and monotone or Boolean.
TOTAL = {
    Op.ADD: np.add,
    Op.MIN: np.minimum,
    Op.MAX: np.maximum,
    Op.EQ: np.equal,
    Op.LE: np.less_equal,
}


def remove_unread(network: Network, kept: Mask) -> list[Constraints]:
    """Returns the removed constraints in layers. A layer reads only what later ones define."""
    layers: list[Constraints] = []
    lows, highs = network.lows, network.highs
    finite = (lows > -(2**61)) & (highs < 2**61)
    degrees = network.degrees()
    while len(layers) < parameters.unread_layers:
        lone = (degrees == 1) & ~kept
        rows = np.flatnonzero(lone[network.constraints.x])
        op, x, y, z = network.constraints.take(rows)
        free = ((op == Op.EQ) | (op == Op.LE)) & (lows[x] <= 0) & (highs[x] >= 1)
        for each in (Op.ADD, Op.MIN, Op.MAX):
            low, high = TOTAL[each](lows[y], lows[z]), TOTAL[each](highs[y], highs[z])
            free |= (op == each) & (lows[x] <= low) & (high <= highs[x])
        rows = rows[free & finite[y] & finite[z]]
        if not rows.size:
            break
        layers.append(network.constraints.take(rows))
        degrees -= np.bincount(np.concatenate(layers[-1][1:]), minlength=len(degrees))
        network.remove(rows)
    return layers

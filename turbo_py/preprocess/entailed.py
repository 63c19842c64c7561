"""Entailed constraint elimination: drops what holds for all values in the domains."""

import numpy as np

from turbo_py.columns import INFINITY, Mask, slices
from turbo_py.tcn.network import Constraints, Network, Op


def remove_entailed(network: Network) -> None:
    """Propagation must be at its fixpoint. The tests below rely on that: for one, a constraint
    whose variables are all fixed then holds."""
    fixed = network.fixed
    candidates = np.flatnonzero(fixed[network.constraints.x])
    entailed = np.zeros(len(candidates), dtype=bool)
    for part in slices(len(candidates)):
        entailed[part] = _entailed(network, fixed, network.constraints.take(candidates[part]))
    network.remove(candidates[entailed])


def _entailed(network: Network, fixed: Mask, constraints: Constraints) -> Mask:
    """For constraints whose result is fixed."""
    (op, x, y, z), lows, highs = constraints, network.lows, network.highs
    k, y_low, y_high, z_low, z_high = lows[x], lows[y], highs[y], lows[z], highs[z]
    y_is_k, z_is_k = fixed[y] & (y_low == k), fixed[z] & (z_low == k)

    entailed = fixed[y] & fixed[z]
    entailed |= (op == Op.MUL) & (k == 0) & (y_is_k | z_is_k)
    entailed |= ((op == Op.MIN) | (op == Op.MAX)) & (y_is_k | z_is_k)
    entailed |= (op == Op.EQ) & ((y_high < z_low) | (z_high < y_low))
    touching = (y_high == z_low) & (np.abs(z_low) < INFINITY)
    entailed |= (op == Op.LE) & ((y_high < z_low) | touching | (z_high < y_low))

    nonzero = (z_low > 0) | (z_high < 0)
    least_divisor = np.minimum(np.abs(z_low), np.abs(z_high))
    unit = fixed[z] & (least_divisor == 1)
    entailed |= (op == Op.MOD) & nonzero & (unit | (y_is_k & (np.abs(k) < least_divisor)))
    for row in np.flatnonzero((op == Op.DIV) & nonzero):
        # A quotient is monotone in each operand, so the corners decide.
        corners = [(a, b) for a in (y_low[row], y_high[row]) for b in (z_low[row], z_high[row])]
        entailed[row] = all(_quotient(int(a), int(b)) == k[row] for a, b in corners)
    return entailed


def _quotient(a: int, b: int) -> int:
    magnitude = INFINITY if abs(a) == INFINITY else abs(a) // abs(b)
    return magnitude if (a < 0) == (b < 0) else -magnitude

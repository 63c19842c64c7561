"""Entailed constraint elimination: drops what holds for all values in the domains."""

import numpy as np

from turbo_py.native.library import native
from turbo_py.network.network import Network


def remove_entailed(network: Network) -> None:
    """Propagation must be at its fixpoint."""
    candidates = np.flatnonzero(network.fixed[network.constraints.x])
    constraints = network.constraints.take(candidates).packed()
    entailed = np.zeros(len(candidates), dtype=bool)
    addresses = (array.ctypes.data for array in (network.lows, network.highs, constraints))
    native().turbo_find_entailed(*addresses, len(candidates), entailed.ctypes.data)
    network.remove(candidates[entailed])

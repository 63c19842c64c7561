"""Entailed constraint elimination: drops what holds for all values in the domains."""

import numpy as np

from turbo_py.native.library import native
from turbo_py.network.network import Network


def remove_entailed(network: Network) -> None:
    """Propagation must be at its fixpoint."""
    candidates = np.flatnonzero(network.fixed[network.constraints.x])
    constraints = network.constraints.take(candidates).packed()
    entailed = np.zeros(len(candidates), dtype=bool)
    native().turbo_find_entailed(
        network.lows, network.highs, constraints, len(candidates), entailed
    )
    network.remove(candidates[entailed])

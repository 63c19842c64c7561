"""Useless variable elimination: numbers afresh the variables that still matter."""

import numpy as np

from turbo_py.columns import Ints
from turbo_py.tcn.network import Network


def remove_useless(network: Network, keep: Ints) -> tuple[Network, Ints]:
    """The smaller network, and each variable's number in it or -1. The order is preserved.

    A variable in no constraint stays if it is in `keep` and unfixed, or if it has no value to take.
    """
    fixed = network.fixed
    useful = (network.lows >= network.highs) & ~fixed
    useful[keep] |= ~fixed[keep]
    useful[network.constraints.scopes] = True
    names = np.where(useful, np.cumsum(useful) - 1, -1)
    observed = int(useful[: network.observed].sum())
    constraints = network.constraints.renamed(names)
    return Network(network.lows[useful], network.highs[useful], constraints, observed), names

"""Useless variable elimination: numbers afresh the variables that still matter."""

import numpy as np

from turbo_py.base.columns import Ints, Mask
from turbo_py.network.network import Network


def remove_useless(
    network: Network, kept: Mask, observed: Mask, pinned: Ints
) -> tuple[Network, Ints]:
    """The smaller network, and each variable's number in it or -1.

    A variable in no constraint stays if it is kept and unfixed, or if it has no value to take.
    The observed variables come first; otherwise the order is preserved.
    """
    useful = ((network.lows >= network.highs) | kept) & ~network.fixed | (network.degrees() > 0)
    useful[pinned] = True
    first, others = np.flatnonzero(useful & observed), np.flatnonzero(useful & ~observed)
    order = np.concatenate((first, others))
    names = np.full(network.variable_count, -1)
    names[order] = np.arange(len(order))
    constraints = network.constraints.renamed(names)
    tables = [network.tables.pop(0).renamed(names) for _ in range(len(network.tables))]
    return Network(
        network.lows[order], network.highs[order], constraints, len(first), tables
    ), names

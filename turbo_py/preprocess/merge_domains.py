"""Domain merging: a representative takes the intersection of its class's domains."""

import numpy as np

from turbo_py.network.network import Network
from turbo_py.network.partition import Partition


def merge_domains(network: Network, partition: Partition) -> bool:
    """Returns whether any domain shrank."""
    representatives = partition.representatives()
    lows, highs = network.lows, network.highs
    tighter = np.flatnonzero((lows > lows[representatives]) | (highs < highs[representatives]))
    np.maximum.at(lows, representatives[tighter], lows[tighter])
    np.minimum.at(highs, representatives[tighter], highs[tighter])
    return bool(tighter.size)

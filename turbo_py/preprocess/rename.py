"""Variable renaming: constraints mention only representatives."""

import numpy as np

from turbo_py.base.columns import Ints
from turbo_py.network.network import Network
from turbo_py.network.partition import Partition


def rename(network: Network, partition: Partition) -> Ints:
    """Returns the constraints that changed, some more than once."""
    representatives, changed = partition.representatives(), []
    replaced = representatives != np.arange(partition.size)
    for column in network.constraints[1:]:
        rows = np.flatnonzero(replaced[column])
        column[rows] = representatives[column[rows]]
        changed.append(rows)
    return np.concatenate(changed)

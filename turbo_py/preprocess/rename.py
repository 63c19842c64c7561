"""Variable renaming: constraints mention only representatives."""

import numpy as np

from turbo_py.preprocess.partition import Partition
from turbo_py.tcn.network import Network


def rename(network: Network, partition: Partition) -> bool:
    """Returns whether any constraint changed."""
    before = network.constraints
    network.constraints = before.renamed(partition.representatives())
    return not all(map(np.array_equal, before[1:], network.constraints[1:]))

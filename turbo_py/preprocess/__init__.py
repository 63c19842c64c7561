"""Preprocessing: the paper's seven passes, run to their fixpoint."""

from dataclasses import replace

import numpy as np

from turbo_py.columns import Ints, ints
from turbo_py.preprocess.algebraic import simplify
from turbo_py.preprocess.entailed import remove_entailed
from turbo_py.preprocess.merge_domains import merge_domains
from turbo_py.preprocess.partition import Partition
from turbo_py.preprocess.propagate import propagate
from turbo_py.preprocess.rename import rename
from turbo_py.preprocess.restore import Restorer
from turbo_py.preprocess.subexpressions import eliminate_subexpressions
from turbo_py.preprocess.useless import remove_useless
from turbo_py.tcn.network import Network

#: Rounds times constraints. It stops a large network that yields a few merges a round.
MAX_WORK = 100_000_000
_ROUND_OVERHEAD = 10_000


def preprocess(original: Network, keep: Ints | None = None) -> tuple[Network, Restorer]:
    """An equivalent network, and the way back from its solutions.

    Variables in `keep` (by default, all the model's) survive unless they are fixed. If the model
    has no solution, the network may come back failed, and is then of no other use.
    """
    network = replace(original, lows=original.lows.copy(), highs=original.highs.copy())
    partition = Partition(network.variable_count)
    work = 0
    while not network.failed and _round(network, partition) and work < MAX_WORK:
        work += network.constraints.size + partition.size // 8 + _ROUND_OVERHEAD
    representatives = partition.representatives()[: network.observed]
    kept = representatives if keep is None else representatives[ints(keep)]
    reduced, names = remove_useless(network, kept)
    any_value = np.clip(0, network.lows[representatives], network.highs[representatives])
    return reduced, Restorer(names[representatives], any_value)


def _round(network: Network, partition: Partition) -> bool:
    """Returns whether another round could do more. Entailed constraints go and variables are
    renamed in every round, not just at the end, so that later rounds have less to read."""
    stable = propagate(network)
    if network.failed:
        return False
    if stable:
        remove_entailed(network)
    rewrote = simplify(network, partition)
    merged = rename(network, partition)
    if eliminate_subexpressions(network, partition):
        merged |= rename(network, partition)
    narrowed = merge_domains(network, partition)
    return rewrote or merged or narrowed

"""Renaming, simplification and subexpression elimination, for the wide constraints."""

import numpy as np

from turbo_py.constraints.linear.clauses import Clauses
from turbo_py.constraints.linear.sums import Sums
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.builder import Builder
from turbo_py.network.network import Network
from turbo_py.network.partition import Partition
from turbo_py.preprocess.merge_domains import merge_domains
from turbo_py.preprocess.rename import rename


def simplify_wide(network: Network, partition: Partition) -> bool:
    """Returns whether another round could do more."""
    if not network.wide:
        return False
    names = partition.representatives()
    replaced = names != np.arange(partition.size)
    net, unbounded, changed = Builder(network.lows, network.highs), network.open_ends, False
    for place, wide in enumerate(network.wide):
        if any(replaced[column].any() for column in wide.occurrences()):
            network.wide[place], changed = wide.renamed(names), True
        network.wide[place] = network.wide[place].simplified(net)
    changed |= net.has_constraints
    network.wide = [wide for wide in network.wide if len(wide)]
    net.add_to(network)
    partition.extend(network.variable_count - partition.size)
    return changed or network.open_ends < unbounded


def merge_repeats(network: Network, partition: Partition) -> bool:
    """Keeps one of equal sums, and of equal clauses. Returns whether it found any."""
    found = False
    for place, wide in enumerate(network.wide):
        if isinstance(wide, Sums | Clauses):
            first, results = wide.repeats()
            again = first != np.arange(len(first))
            if again.any():
                found |= bool((results[again] != results[first[again]]).any())
                partition.merge(results[again], results[first[again]])
                network.wide[place] = wide.take(~again)
    if found:
        rename(network, partition)
        merge_domains(network, partition)
        network.wide = [wide.renamed(partition.representatives()) for wide in network.wide]
    return found


def expand_oversized(network: Network, partition: Partition) -> bool:
    """Only the ternary rules saturate. Returns whether it left any constraint to those."""
    magnitudes = np.maximum(np.abs(network.lows), np.abs(network.highs))
    oversized = [wide.oversized(magnitudes) for wide in network.wide]
    if not any(rows.any() for rows in oversized):
        return False
    pairs = list(zip(network.wide, oversized, strict=True))
    network.wide = [wide.take(~rows) for wide, rows in pairs if not rows.all()]
    Expander(network).expand_into(network, [wide.take(rows) for wide, rows in pairs])
    partition.extend(network.variable_count - partition.size)
    return True

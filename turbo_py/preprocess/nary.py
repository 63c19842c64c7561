"""Renaming, simplification and subexpression elimination, for the n-ary constraints."""

import numpy as np

from turbo_py.constraints.kind import kinds_in
from turbo_py.constraints.linear.clauses import Clauses
from turbo_py.constraints.linear.sums import Sums
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.builder import Builder
from turbo_py.network.network import Network
from turbo_py.network.partition import Partition
from turbo_py.preprocess.merge_domains import merge_domains
from turbo_py.preprocess.rename import rename


def simplify_tables(network: Network, partition: Partition) -> bool:
    """Returns whether another round could do more."""
    if not network.tables:
        return False
    names = partition.representatives()
    replaced = names != np.arange(partition.size)
    net, unbounded, changed = Builder(network.lows, network.highs), network.open_ends, False
    for place, table in enumerate(network.tables):
        if any(replaced[column].any() for column in table.occurrences()):
            network.tables[place], changed = table.renamed(names), True
        network.tables[place] = kinds_in(network)[place].simplified(net)
    changed |= net.has_constraints
    network.tables = [table for table in network.tables if len(table)]
    net.add_to(network)
    partition.extend(network.variable_count - partition.size)
    return changed or network.open_ends < unbounded


def merge_repeats(network: Network, partition: Partition) -> bool:
    """Keeps one of equal sums, and of equal clauses. Returns whether it found any."""
    found = False
    for place, table in enumerate(network.tables):
        if isinstance(table, Sums | Clauses):
            first, results = table.repeats()
            again = first != np.arange(len(first))
            if again.any():
                found |= bool((results[again] != results[first[again]]).any())
                partition.merge(results[again], results[first[again]])
                network.tables[place] = table.take(~again)
    if found:
        substitute(network, partition)
    return found


def substitute(network: Network, partition: Partition) -> None:
    """Each variable gives way to its representative, in every kind of constraint."""
    rename(network, partition)
    merge_domains(network, partition)
    network.tables = [table.renamed(partition.representatives()) for table in network.tables]


def expand_oversized(network: Network, partition: Partition) -> bool:
    """Only the ternary rules saturate. Returns whether it left any constraint to those."""
    magnitudes = np.maximum(np.abs(network.lows), np.abs(network.highs))
    oversized = [table.oversized(magnitudes) for table in kinds_in(network)]
    if not any(rows.any() for rows in oversized):
        return False
    pairs = list(zip(network.tables, oversized, strict=True))
    network.tables = [table.take(~rows) for table, rows in pairs if not rows.all()]
    Expander(network).expand_into(network, [table.take(rows) for table, rows in pairs])
    partition.extend(network.variable_count - partition.size)
    return True

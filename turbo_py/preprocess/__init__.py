"""Preprocessing: the paper's seven passes and six more, run to their fixpoint."""

from functools import partial

import numpy as np

from turbo_py.base.columns import Ints, Mask, marked
from turbo_py.base.parameters import parameters
from turbo_py.base.views import View
from turbo_py.network.network import Network
from turbo_py.network.partition import Partition
from turbo_py.preprocess.algebraic import simplify
from turbo_py.preprocess.entailed import remove_entailed
from turbo_py.preprocess.gaps import refute_gaps
from turbo_py.preprocess.merge_domains import merge_domains
from turbo_py.preprocess.named_sums import name_sums
from turbo_py.preprocess.nary import expand_oversized, merge_repeats, simplify_tables
from turbo_py.preprocess.negations import absorb_negations
from turbo_py.preprocess.powers import bound_odd_roots, merge_factors, square_even_powers
from turbo_py.preprocess.propagate import bound_by_cases, propagate
from turbo_py.preprocess.rename import rename
from turbo_py.preprocess.restore import Restorer
from turbo_py.preprocess.shifts import merge_shifted_tests
from turbo_py.preprocess.subexpressions import eliminate_subexpressions
from turbo_py.preprocess.unread import remove_unread
from turbo_py.preprocess.useless import remove_useless


def preprocess(
    network: Network,
    keep: Ints | None = None,
    pinned: View | None = None,
    *,
    may_stay_unbounded: bool = False,
) -> tuple[Network, Restorer]:
    """An equivalent network, and the way back from its solutions. `network` is used up.

    Variables in `keep` (by default, all the model's) survive unless they are fixed, and a `pinned`
    one even then. Every n-ary constraint that is left is safe from overflow, unless the network
    `may_stay_unbounded` and does: its driver preprocesses it again. If the model has no solution,
    the network may come back failed, and is then of no other use.
    """
    partition = Partition(network.variable_count)
    keep = np.arange(network.observed) if keep is None else keep

    def kept() -> Mask:
        return marked(partition.representatives()[keep], network.variable_count)

    def absorb_and_merge() -> bool:
        absorbed = absorb_negations(network, kept())
        return merge_repeats(network, partition) or absorbed

    # Each says whether it has changed the network. A later one waits until the earlier are stable.
    stages = (
        partial(_round, network, partition),
        absorb_and_merge,
        partial(refute_gaps, network),
        partial(merge_shifted_tests, network, partition),
        partial(merge_factors, network, partition),
        partial(square_even_powers, network),
    )

    def settle() -> None:
        for _ in range(parameters.preprocessing_rounds):
            if network.failed or not any(stage() for stage in stages):
                break

    settle()
    if not network.failed and name_sums(network, partition):
        settle()
    while not (network.failed or network.finite) and bound_by_cases(network):
        settle()
    if not (network.failed or network.finite) and bound_odd_roots(network, partition):
        settle()
    whole = network.failed or (may_stay_unbounded and not network.finite)
    if not whole and expand_oversized(network, partition):
        settle()
    definitions = remove_unread(network, kept())
    representatives = partition.representatives()[: network.observed]
    wanted = np.concatenate((representatives, *(layer.scopes for layer in definitions)))
    observed = marked(wanted, network.variable_count)
    pins = representatives[[pinned.variable] if pinned else []]
    reduced, names = remove_useless(network, kept(), observed, pins)
    return reduced, Restorer(network, representatives, observed, names, definitions)


def _round(network: Network, partition: Partition) -> bool:
    """Returns whether another round could do more. Entailed constraints go and variables are
    renamed in every round, not just at the end, so that later rounds have less to read."""
    stable = propagate(network)
    if network.failed:
        return False
    if stable:
        remove_entailed(network)
    rewrote = simplify(network, partition)
    merged = bool(rename(network, partition).size)
    merged |= eliminate_subexpressions(network, partition)
    narrowed = merge_domains(network, partition)
    simplified = not network.failed and simplify_tables(network, partition)
    return rewrote or merged or narrowed or simplified

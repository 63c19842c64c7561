"""The encoding of elements that have too many positions for a literal on each."""

from collections.abc import Callable

import numpy as np

from turbo_py.base.columns import INFINITY, Ints, Mask, cheapest, spans
from turbo_py.base.parameters import parameters
from turbo_py.constraints.extensional.indices import Indices
from turbo_py.constraints.targets.encoder import Encoder, Native
from turbo_py.network.builder import Vars


def encode_large(
    net: Encoder,
    index: Vars,
    indices: Indices,
    result: Vars,
    entries_at: Callable[[Ints, Ints], Vars],
    among: Mask,
) -> Mask:
    """Encodes by bounds those that are beyond the budget, and says which. `entries_at` takes a call
    and some of its positions."""
    counts = net.counts(indices.first)
    large = among & ~cheapest(counts, parameters.element_positions, among=among)
    for call in np.flatnonzero(large)[:, np.newaxis]:
        first = net.low(index[call])
        entries = entries_at(call, spans(first, net.high(index[call]) - first + 1))
        _, _, positions = indices.take(call).choices(net, index[call])
        reachable = entries[positions - first]
        low = net.low(reachable).min(initial=INFINITY)
        net.narrow(result[call], low, net.high(reachable).max(initial=-INFINITY))
        net.native(Native.SELECTION, np.append(index[call], result[call]), first, entries)
    return large

"""The encoding of elements that have too many positions for a literal on each."""

from collections.abc import Callable

import numpy as np

from turbo_py.base.columns import Ints, Mask, Ragged, batches, cheapest, spans
from turbo_py.base.parameters import parameters
from turbo_py.constraints.extensional.indices import Indices
from turbo_py.constraints.targets.encoder import Encoder, Native
from turbo_py.network.builder import Builder, Vars


def encode_large(
    net: Encoder,
    index: Vars,
    indices: Indices,
    result: Vars,
    entries_at: Callable[[Ints, Ints], Vars],
    among: Mask,
) -> Mask:
    """Encodes by bounds those that are beyond the budget, and says which. `entries_at` takes calls,
    and a position of each."""
    counts = net.counts(indices.first)
    large = among & ~cheapest(counts, parameters.element_positions, among=among)
    rows = np.flatnonzero(large)
    for batch in batches(net.high(index[rows]) - net.low(index[rows]) + 1):
        # An earlier batch may have narrowed an index.
        calls, first = rows[batch], net.low(index[rows[batch]])
        counts = net.high(index[calls]) - first + 1
        positions = Ragged(spans(first, counts), counts)
        entries = positions.like(entries_at(calls[positions.rows], positions.values))
        row, _, allowed = indices.take(calls).choices(net, index[calls])
        places = entries.offsets[row] + allowed - first[row]
        reachable = Ragged(entries.values[places], np.bincount(row, minlength=len(calls)))
        net.narrow(result[calls], *hull(net, reachable))
        scopes = np.column_stack((index[calls], result[calls]))
        for scope, start, own in zip(scopes, first[:, np.newaxis], entries, strict=True):
            net.native(Native.SELECTION, scope, start, own)
    return large


def hull(net: Builder, entries: Ragged) -> tuple[Ints, Ints]:
    low = entries.like(net.low(entries.values)).reduce(np.minimum, 1)
    return low, entries.like(net.high(entries.values)).reduce(np.maximum, 0)

"""The encoding of elements that have too many positions for a literal on each."""

import numpy as np

from turbo_py.base.columns import INFINITY, Mask, cheapest
from turbo_py.base.parameters import parameters
from turbo_py.constraints.extensional.indices import Indices
from turbo_py.constraints.targets.encoder import Encoder, Native
from turbo_py.network.builder import Vars


def too_large(net: Encoder, indices: Indices, among: Mask) -> Mask:
    counts = net.counts(indices.first)
    return among & ~cheapest(counts, parameters.element_positions, among=among)


def select(net: Encoder, index: Vars, indices: Indices, entries: Vars, result: Vars) -> None:
    """One element, by bounds. It has the entries from the index's least value to its greatest."""
    _, _, positions = indices.choices(net, index)
    first = net.low(index)
    reachable = entries[positions - first]
    net.narrow(
        result, net.low(reachable).min(initial=INFINITY), net.high(reachable).max(initial=-INFINITY)
    )
    net.native(Native.SELECTION, np.append(index, result), first, entries)

"""Negation absorption: a gate that reads `not e` becomes another gate that reads e.

The negation is then often unread, and goes with the other unread definitions.
"""

import numpy as np

from turbo_py.base.columns import Ints, Mask
from turbo_py.network.network import Network, Op


def absorb_negations(network: Network, kept: Mask) -> bool:
    """Returns whether a constraint changed. Negations that must stay are left alone."""
    _, _, y, z = network.constraints
    boolean, fixed = network.boolean, network.fixed
    zero, one = fixed & (network.lows == 0), fixed & (network.lows == 1)
    negated = np.where(kept, -1, network.negations())
    # Leaving out negations of negations rules out endless rewriting.
    negated[(negated[negated] >= 0) | fixed] = -1
    readers = np.flatnonzero(((negated[y] >= 0) | (negated[z] >= 0)) & boolean[y] & boolean[z])
    false, true = np.flatnonzero(zero)[:1], np.flatnonzero(one)[:1]
    unchanged = np.ones(len(readers), dtype=bool)
    gate, result, left, right = network.constraints.take(readers)

    def rewrite(pattern: Mask, *new: Ints | Op) -> None:
        pattern &= unchanged
        unchanged[pattern] = False
        for column, values in zip(network.constraints, new, strict=True):
            column[readers[pattern]] = np.broadcast_to(values, len(readers))[pattern]

    for b, c in ((left, right), (right, left)):
        e = negated[b]
        rewrite((gate == Op.MAX) & (e >= 0), Op.LE, result, e, c)
        if true.size:
            rewrite((gate == Op.MIN) & (e >= 0) & zero[result], Op.LE, true, c, e)
    rewrite((gate == Op.LE) & (negated[left] >= 0), Op.MAX, result, negated[left], right)
    if false.size:
        rewrite((gate == Op.LE) & one[result], Op.MIN, false, left, negated[right])
    return not unchanged.all()

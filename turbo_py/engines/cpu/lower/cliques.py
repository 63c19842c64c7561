"""Finds the all_different constraints that reached the solver as pairs."""

from collections.abc import Iterator

import numpy as np

from turbo_py.columns import Ints, distinct, ints

#: Sets of neighbours are bit masks, whose size grows with the square of this.
MAX_VARIABLES = 10_000
LEAST_SIZE = 3


def cliques(x: Ints, y: Ints) -> Iterator[Ints]:
    """Cliques of the graph with the edges x[i]-y[i], grown greedily until they cover each edge."""
    variables = distinct(np.append(x, y))
    if len(variables) > MAX_VARIABLES:
        return
    neighbours = [0] * len(variables)
    for a, b in np.searchsorted(variables, np.column_stack((x, y))[x != y]).tolist():
        neighbours[a] |= 1 << b
        neighbours[b] |= 1 << a
    uncovered = neighbours.copy()
    for first in range(len(variables)):
        while uncovered[first]:
            members, mask, candidates = [first], 1 << first, neighbours[first]
            # The last uncovered neighbour tends to share only one constraint with the first.
            preferred = uncovered[first]
            while candidates:
                member = (candidates & preferred or candidates).bit_length() - 1
                members.append(member)
                mask |= 1 << member
                candidates &= neighbours[member]
            for member in members:
                uncovered[member] &= ~mask
            if len(members) >= LEAST_SIZE:
                yield variables[ints(members)]

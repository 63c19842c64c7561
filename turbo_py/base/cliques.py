"""Cliques of a graph. They find the constraints that reached the solver as pairs."""

from collections.abc import Iterator

import numpy as np

from turbo_py.base.columns import Ints, distinct, ints
from turbo_py.base.parameters import parameters

LEAST_SIZE = 3


def _graph(x: Ints, y: Ints) -> tuple[Ints, list[int]]:
    """Its variables, and the neighbours of each; nothing if there are too many."""
    variables = distinct(np.append(x, y))
    if len(variables) > parameters.clique_max_nodes:
        return variables[:0], []
    neighbours = [0] * len(variables)
    for a, b in np.searchsorted(variables, np.column_stack((x, y))[x != y]).tolist():
        neighbours[a] |= 1 << b
        neighbours[b] |= 1 << a
    return variables, neighbours


def largest_cliques(x: Ints, y: Ints) -> list[Ints]:
    """From the busiest variables, it adds the candidate that keeps most others, again and again."""
    variables, neighbours = _graph(x, y)
    found, budget = set(), parameters.clique_search_steps
    for first in sorted(range(len(variables)), key=lambda each: -neighbours[each].bit_count()):
        members, mask = [first], neighbours[first]
        candidates = list(_bits(mask))
        while candidates and budget > 0:
            budget -= len(candidates)
            members.append(max(candidates, key=lambda each: (neighbours[each] & mask).bit_count()))
            mask &= neighbours[members[-1]]
            candidates = [each for each in candidates if mask >> each & 1]
        found.add(tuple(sorted(members)))
        if budget <= 0:
            break
    best = sorted(found, key=lambda members: (-len(members), members))[: parameters.clique_largest]
    return [variables[ints(members)] for members in best]


def _bits(mask: int) -> Iterator[int]:
    while mask:
        yield (top := mask.bit_length() - 1)
        mask ^= 1 << top


def cliques(x: Ints, y: Ints) -> Iterator[Ints]:
    """Cliques of the graph with the edges x[i]-y[i], grown greedily until they cover each edge."""
    variables, neighbours = _graph(x, y)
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

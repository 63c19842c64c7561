"""Subtour elimination cuts (Dantzig, Fulkerson and Johnson, 1954), for circuits."""

from collections.abc import Iterator
from heapq import heapify, heappop, heappush

import numpy as np

from turbo_py.base.columns import Floats, Ints, Mask, Ragged, ints, marked
from turbo_py.base.parameters import parameters
from turbo_py.constraints.targets.relaxer import Separator
from turbo_py.network.builder import Vars
from turbo_py.network.rows import LinearRows

TOLERANCE = 1e-3


def subtour_separator(count: int, tails: Ints, heads: Ints, arcs: Vars, partial: bool) -> Separator:
    """The arcs include the loops, which only a `partial` circuit can take."""
    loops = np.full(count, -1)
    loops[tails[tails == heads]] = np.flatnonzero(tails == heads)

    def separate(flows: Floats) -> LinearRows:
        used = np.flatnonzero((flows > TOLERANCE) & (tails != heads))
        ends, amounts = (tails[used], heads[used]), flows[used]
        skipped = np.where(loops >= 0, flows[loops], 0)
        cuts: dict[bytes, LinearRows] = {}
        for inside in _candidates(count, *ends, amounts):
            # If a node on each side is visited, some arc leaves.
            sides = np.flatnonzero(inside), np.flatnonzero(~inside)
            excuses = loops[[side[skipped[side].argmin()] for side in sides if partial]]
            excuses = excuses[excuses >= 0]
            leaving = amounts[inside[ends[0]] & ~inside[ends[1]]].sum()
            if (
                leaving + flows[excuses].sum() < 1 - TOLERANCE
                and len(cuts) < parameters.subtour_cuts
            ):
                inside = inside ^ (2 * inside.sum() > count)
                cuts[inside.tobytes()] = _cut(inside, tails, heads, excuses)
        return LinearRows.stacked(list(cuts.values()))

    return Separator(arcs, separate)


def _cut(inside: Mask, tails: Ints, heads: Ints, excuses: Ints) -> LinearRows:
    """Each node has one arc out, so it is the same to limit the arcs within, which are fewer."""
    within = np.flatnonzero(inside[tails] & inside[heads])
    signs = np.repeat([1, -1], [len(within), len(excuses)])
    a = Ragged(signs, ints([len(signs)]))
    return LinearRows.of(a, np.append(within, excuses), int(inside.sum()) - 1)


def _candidates(count: int, tails: Ints, heads: Ints, flows: Floats) -> Iterator[Mask]:
    """The clusters that form while the two that are tied most strongly are merged, again and again.
    They include the connected components, and most minimum cuts."""
    ties: list[dict[int, float]] = [{} for _ in range(count)]
    for a, b, flow in zip(tails.tolist(), heads.tolist(), flows.tolist(), strict=True):
        ties[a][b] = ties[b][a] = ties[a].get(b, 0) + flow
    queue = [(-flow, a, b) for a in range(count) for b, flow in ties[a].items() if a < b]
    heapify(queue)
    members = [[node] for node in range(count)]
    while queue:
        flow, a, b = heappop(queue)
        if ties[a].get(b) != -flow:
            continue
        members[a] += members[b]
        for other, tie in ties[b].items():
            del ties[other][b]
            if other != a:
                ties[a][other] = ties[other][a] = ties[a].get(other, 0) + tie
                heappush(queue, (-ties[a][other], a, other))
        ties[b] = {}
        if len(members[a]) < count and sum(ties[a].values()) < 2 - TOLERANCE:
            yield marked(ints(members[a]), count)

"""The variables spell a path through a decision diagram, from node 1 to node 0."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from turbo_py.base.columns import (
    Arrays,
    Ints,
    Mask,
    Ragged,
    Sets,
    marked,
    run_sizes,
    run_starts,
    sorting_order,
)
from turbo_py.constraints.kind import Global
from turbo_py.constraints.linear.clauses import require
from turbo_py.constraints.linear.membership import restrict
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.builder import Vars

if TYPE_CHECKING:
    from turbo_py.constraints.targets.relaxer import Relaxer


@dataclass(frozen=True, eq=False, repr=False)
class Mdd(Global):
    VARIABLES = ("xs",)

    xs: Ragged
    #: Four numbers for each: the place of its variable from 1, its source, its value, its target.
    arcs: Arrays

    @staticmethod
    def meaning(xs: Ints, arcs: Ints) -> Mask:
        targets: dict[tuple[int, int, int], list[int]] = {}
        for place, source, value, target in arcs.reshape(-1, 4).tolist():
            targets.setdefault((place, source, value), []).append(target)

        def accepts(word: list[int]) -> bool:
            nodes = {1}
            for place, value in enumerate(word, 1):
                nodes = {each for node in nodes for each in targets.get((place, node, value), ())}
            return 0 in nodes

        return np.array([accepts(word) for word in xs.tolist()])

    def expand(self, net: Expander) -> None:
        net.narrow(net.constant(0, int((self.xs.sizes == 0).any())), 1, 0)
        follow_arcs(net, self.xs, self._real_arcs())

    def relax(self, net: Relaxer) -> None:
        flow_along(net, self.xs, self._real_arcs())

    def _real_arcs(self) -> Arcs:
        numbers = self.arcs.gather()
        row, (place, source, value, target) = numbers.rows[::4], numbers.values.reshape(-1, 4).T
        last = self.xs.sizes[row]
        real = (place >= 1) & (place <= last) & ((place > 1) | (source == 1))
        real &= (place < last) | (target == 0)
        arcs = Arcs(self.xs.offsets[row] + place - 1, source, value, target)
        return Arcs(*(column[real] for column in arcs))


class Arcs(NamedTuple):
    #: Of its variable, among those of all rows. A node's name counts only within its layer.
    place: Ints
    source: Ints
    value: Ints
    target: Ints


def follow_arcs(net: Expander, xs: Ragged, arcs: Arcs) -> None:
    """Each row spells a path from its first layer to its last. There is a Boolean for each node,
    and one for all the arcs between two nodes. Clauses over those give every value full support."""
    order = sorting_order(arcs.place, arcs.source, arcs.target, arcs.value)
    place, source, value, target = (column[order] for column in arcs)
    new_edge = run_starts(place, source, target)
    edge_of, first = np.cumsum(new_edge) - 1, np.flatnonzero(new_edge)
    edges = _edges(net, xs, place[first], source[first], target[first])

    order = sorting_order(place, value)
    new_case = run_starts(place[order], value[order])
    owners, values = place[order[new_case]], value[order[new_case]]
    restrict(net, xs.values, Sets.of_values(owners, values, len(xs.values)))
    takes = net.indicator(xs.values[owners], values)
    sizes = run_sizes(new_case)
    require(net, 2 * takes + 1, Ragged(2 * edges[edge_of[order]], sizes))
    labels = np.empty_like(order)
    labels[order] = np.repeat(takes, sizes)
    require(net, 2 * edges + 1, Ragged(2 * labels, run_sizes(new_edge)))


def flow_along(net: Relaxer, xs: Ragged, arcs: Arcs) -> None:
    """A column for each arc. What enters an inner node leaves it."""
    net.afford(len(arcs.place))
    flows = net.extend(len(arcs.place), 0, 1)
    net.split(xs.values, arcs.place, arcs.value, flows)
    tails, heads, count = _nodes(xs, arcs.place, arcs.source, arcs.target)
    leaves = xs.positions[arcs.place] > 0
    enters = arcs.place + 1 < xs.offsets[xs.rows[arcs.place] + 1]
    nodes = np.append(tails[leaves], heads[enters])
    signs = np.repeat([1, -1], [leaves.sum(), enters.sum()])
    terms = Ragged.grouped(nodes, np.append(flows[leaves], flows[enters]), count)
    net.row(Ragged.grouped(nodes, signs, count), terms.values, 0, equal=True)


def _nodes(xs: Ragged, place: Ints, source: Ints, target: Ints) -> tuple[Ints, Ints, int]:
    """Numbers for the two ends of each arc, over all layers; and how many there are."""
    row = xs.rows[place]
    layers, names = np.append(place + row, place + row + 1), np.append(source, target)
    order = sorting_order(layers, names)
    new_node = run_starts(layers[order], names[order])
    ends = np.empty_like(order)
    ends[order] = np.cumsum(new_node) - 1
    return ends[: len(place)], ends[len(place) :], int(new_node.sum())


def _edges(net: Expander, xs: Ragged, place: Ints, source: Ints, target: Ints) -> Vars:
    """Booleans for edges, of which each that holds lies on a whole path."""
    tails, heads, count = _nodes(xs, place, source, target)
    row, nodes = xs.rows[place], net.extend(count, 0, 1)

    # A node's only way out, or in, is taken exactly when that node is.
    only_out, only_in = np.bincount(tails)[tails] == 1, np.bincount(heads)[heads] == 1
    edges = nodes[np.where(only_out, tails, heads)]
    edges[~only_out & ~only_in] = net.extend(int((~only_out & ~only_in).sum()), 0, 1)

    starts = marked(tails[xs.positions[place] == 0], len(nodes))
    stops = marked(heads[place + 1 == xs.offsets[row + 1]], len(nodes))
    for side, exempt in ((tails, stops), (heads, starts)):
        apart = edges != nodes[side]
        require(net, 2 * edges[apart] + 1, 2 * nodes[side[apart]])
        needed = ~exempt & ~marked(side[~apart], len(nodes))
        require(
            net, 2 * nodes[needed] + 1, Ragged.grouped(side, 2 * edges, len(nodes)).take(needed)
        )
    return edges

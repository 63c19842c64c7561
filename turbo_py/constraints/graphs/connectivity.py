"""Subgraphs in which every chosen node can be reached. Nodes count from 1, and a chosen edge has
both of its ends chosen."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from turbo_py.base.columns import Arrays, Ints, Mask, Ragged
from turbo_py.base.errors import InputError
from turbo_py.constraints.kind import Global
from turbo_py.constraints.linear.clauses import require
from turbo_py.constraints.targets.encoder import Encoder, Native
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network import terms
from turbo_py.network.builder import Builder, Vars
from turbo_py.network.literals import true
from turbo_py.network.network import Op

if TYPE_CHECKING:
    from turbo_py.constraints.targets.relaxer import Relaxer


@dataclass(frozen=True, eq=False, repr=False)
class _Subgraph(Global):
    tails: Arrays
    heads: Arrays
    nodes: Ragged
    edges: Ragged

    def post(self, net: Builder) -> None:
        row = self.edges.rows
        for ends in (self.tails.gather().values, self.heads.gather().values):
            if ((ends < 1) | (ends > self.nodes.sizes[row])).any():
                raise InputError("an edge of a graph ends at a node that the graph does not have")
            chosen = self.nodes.values[self.nodes.offsets[row] + ends - 1]
            require(net, 2 * self.edges.values + 1, 2 * chosen)
        net.add(self)

    def _graph(self, row: int) -> tuple[Vars, Ints, Ints, Vars]:
        return self.nodes[row], self.tails[row] - 1, self.heads[row] - 1, self.edges[row]


@dataclass(frozen=True, eq=False, repr=False)
class Reachable(_Subgraph):
    """From the root, along directed edges."""

    VARIABLES = "nodes", "edges", "root"

    root: Vars

    @staticmethod
    def meaning(tails: Ints, heads: Ints, nodes: Ints, edges: Ints, root: Ints) -> Mask:
        def holds(chosen: Mask, arcs: Mask, start: int) -> bool:
            successors = Ragged.grouped(tails[arcs] - 1, heads[arcs] - 1, len(chosen))
            reached, fresh = {start}, [start] if 0 <= start < len(chosen) else []
            while fresh:
                found = set(successors[fresh.pop()].tolist()) - reached
                reached |= found
                fresh += found
            within = chosen[tails[arcs] - 1].all() and chosen[heads[arcs] - 1].all()
            return bool(within) and reached == set(np.flatnonzero(chosen).tolist())

        return np.array(list(map(holds, nodes != 0, edges != 0, (root - 1).tolist())))

    def post(self, net: Builder) -> None:
        net.narrow(self.root, 1, self.nodes.sizes)
        super().post(net)

    def _roots(self, net: Expander) -> Ragged:
        roots = net.indicator(self.root[self.nodes.rows], self.nodes.positions + 1)
        require(net, 2 * roots + 1, 2 * self.nodes.values)
        return self.nodes.like(roots)

    def expand(self, net: Expander) -> None:
        for row, roots in enumerate(self._roots(net)):
            _measure_distances(net, roots, *self._graph(row))

    def encode(self, net: Encoder) -> None:
        for row, roots in enumerate(self._roots(net)):
            nodes, tails, heads, edges = self._graph(row)
            net.native(Native.REACHABILITY, true(nodes), true(roots), tails, heads, true(edges))

    def relax(self, net: Relaxer) -> None:
        """A chosen node is the root, or has an edge into it."""
        for row, roots in enumerate(self._roots(net)):
            nodes, _, heads, edges = self._graph(row)
            incoming = Ragged.grouped(heads, 2 * edges, len(nodes))
            net.any_of(Ragged.beside(incoming, 2 * roots, 2 * nodes + 1))


@dataclass(frozen=True, eq=False, repr=False)
class Connected(_Subgraph):
    """From any other, along edges in either direction. There is at least one."""

    VARIABLES = "nodes", "edges"

    @staticmethod
    def meaning(tails: Ints, heads: Ints, nodes: Ints, edges: Ints) -> Mask:
        root = np.column_stack((nodes, np.ones(len(nodes)))).argmax(axis=1) + 1
        both = np.append(tails, heads), np.append(heads, tails)
        return Reachable.meaning(*both, nodes, np.hstack((edges, edges)), root)

    def post(self, net: Builder) -> None:
        require(net, self.nodes.like(2 * self.nodes.values))
        super().post(net)

    def expand(self, net: Expander) -> None:
        for row in range(len(self)):
            nodes, tails, heads, edges = self._graph(row)
            roots = terms.less(net, terms.any_earlier(net, nodes), nodes)
            both = np.append(tails, heads), np.append(heads, tails)
            _measure_distances(net, roots, nodes, *both, np.tile(edges, 2))

    def encode(self, net: Encoder) -> None:
        for row in range(len(self)):
            nodes, tails, heads, edges = self._graph(row)
            net.native(Native.CONNECTIVITY, true(nodes), tails, heads, true(edges))

    def relax(self, net: Relaxer) -> None:
        """There are enough edges for a spanning tree."""
        signs = Ragged.beside(self.nodes.ones(), self.edges.like(-self.edges.ones().values))
        net.row(signs, self.scopes().values, 1)


def _measure_distances(
    net: Expander, roots: Vars, nodes: Vars, tails: Ints, heads: Ints, arcs: Vars
) -> None:
    """A node's height is the number of nodes less its distance from the root; 0 if it has none."""
    count = len(nodes)
    heights = net.extend(count, 0, count)
    lowered = net.apply(Op.ADD, heights, net.constant(-1, count))
    offers = Ragged.grouped(heads, net.apply(Op.MUL, lowered[tails], arcs), count)
    net.fold(
        Op.MAX,
        Ragged.beside(offers, net.apply(Op.MUL, roots, net.constant(count, count))),
        0,
        heights,
    )
    net.post(nodes, Op.LE, net.constant(1, count), heights)

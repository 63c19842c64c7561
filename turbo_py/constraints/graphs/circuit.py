"""Successors, numbered from `first`, form one cycle through all nodes. In a `partial` one, which
is MiniZinc's subcircuit, any node may instead be its own successor."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from turbo_py.base.columns import Ints, Mask, Ragged, cheapest
from turbo_py.base.parameters import parameters
from turbo_py.constraints.counting.all_different import all_different
from turbo_py.constraints.extensional.variable_element import VariableElements
from turbo_py.constraints.kind import Global
from turbo_py.constraints.linear import sums
from turbo_py.constraints.targets.encoder import Encoder, Native
from turbo_py.constraints.targets.evaluator import Evaluator
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network import terms
from turbo_py.network.builder import Builder, Vars
from turbo_py.network.network import Op

if TYPE_CHECKING:
    from turbo_py.constraints.targets.relaxer import Relaxer


@dataclass(frozen=True, eq=False, repr=False)
class Circuit(Global):
    VARIABLES = ("successors",)
    HAS_ROUTES = True

    successors: Ragged
    first: Ints
    partial: Ints

    @staticmethod
    def meaning(successors: Ints, first: int, partial: int) -> Mask:
        rows, nodes = np.arange(len(successors)), np.arange(successors.shape[1])
        holds = (np.sort(successors) == nodes + first).all(axis=1)
        after = np.where(holds[:, None], successors - first, nodes)
        seen = after == nodes
        holds &= bool(partial) | ~seen.any(axis=1)
        node = seen.argmin(axis=1) if nodes.size else rows
        for _ in nodes:
            node = after[rows, node]
            seen[rows, node] = True
        return holds & seen.all(axis=1)

    def post(self, net: Builder) -> None:
        x, row = self.successors, self.successors.rows
        net.narrow(x.values, self.first[row], (self.first + x.sizes - 1)[row])
        whole = (self.partial == 0)[row]
        own = net.constants((x.positions + self.first[row])[whole])
        net.post(net.constant(0, len(own)), Op.EQ, x.values[whole], own)
        net.add(self.take(x.sizes > 1))

    def expand(self, net: Expander) -> None:
        for x, first, partial in zip(self.successors, self.first, self.partial, strict=True):
            (_count_steps if partial else _number_places)(net, x, int(first))

    def encode(self, net: Encoder) -> None:
        """By a literal for each arc or, for very many arcs, by bounds alone."""
        arcs = self.successors.like(net.counts(self.successors.values)).reduce(np.add)
        small = cheapest(arcs, parameters.circuit_arcs)
        self.take(small)._encode_arcs(net)
        for row in np.flatnonzero(~small):
            net.native(
                Native.SUCCESSORS,
                self.successors[row],
                self.first[row, None],
                self.partial[row, None],
            )

    def _encode_arcs(self, net: Encoder) -> None:
        """No path may close early, and each node must reach each."""
        all_different(self.successors).simplified(net).encode_values(net)
        for x, first in zip(self.successors, self.first, strict=True):
            values = net.values(x)
            values = values.where(values.values != values.rows + first)
            tails, heads = values.rows, values.values - first
            arcs = net.equals(x[tails], values.values)
            visited = ~net.equals(x, np.arange(len(x)) + first)
            net.native(Native.SUBTOURS, x, first[None], visited, tails, heads, arcs)
            for ends in ((tails, heads), (heads, tails)):
                net.native(Native.REACHABILITY, visited, visited[:0], *ends, arcs, redundant=True)

    def sequenced(self) -> Ints:
        return self.successors.values

    def evaluate(self, net: Evaluator) -> None:
        net.defer(self)

    def relax(self, net: Relaxer) -> None:
        """Each node has one predecessor. Subtours are cut off as they appear."""
        from turbo_py.constraints.graphs.subtours import subtour_separator

        all_different(self.successors).relax(net)
        for x, first, partial in zip(self.successors, self.first, self.partial, strict=True):
            values = net.values(x)
            arcs = net.indicator(x[values.rows], values.values)
            ends = values.rows, values.values - first
            net.separators.append(subtour_separator(len(x), *ends, arcs, partial=bool(partial)))


def _number_places(net: Expander, x: Vars, first: int) -> None:
    """Each node has one predecessor, and a later place on the tour than that one."""
    count, values = len(x), net.values(x)
    tails, heads = values.rows, values.values - first
    arcs = net.indicator(x[tails], values.values)
    incoming = Ragged.grouped(heads, arcs, count)
    sums.require(net, Op.EQ, incoming.ones(), incoming.values, np.ones_like(x))
    places = net.extend(count, 0, np.where(np.arange(count) > 0, count - 1, 0))
    net.equate(
        net.indicator(x, np.full(count, first)), net.indicator(places, np.full(count, count - 1))
    )
    onward = heads > 0
    backward = net.apply(Op.LE, places[heads[onward]], places[tails[onward]])
    net.post(net.constant(0, len(backward)), Op.MIN, arcs[onward], backward)


def _count_steps(net: Expander, x: Vars, first: int) -> None:
    """Each visited node is so many steps away from the first visited one."""
    count = len(x)
    net.add(all_different(Ragged.of_matrix(x[None])))
    visited = terms.logical_not(net, net.indicator(x, np.arange(count) + first))
    follows = net.apply(Op.MIN, visited, terms.any_earlier(net, visited))
    steps, onward = net.extend(count, 0, count - 1), net.extend(count, 0, count - 1)
    entries = Ragged.of_matrix(np.tile(steps, (count, 1)))
    net.add(VariableElements(x, entries, np.full(count, first), onward))
    net.post(steps, Op.MUL, follows, net.apply(Op.ADD, onward, net.constant(1, count)))

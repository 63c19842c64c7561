"""The variables spell a word that a deterministic automaton accepts. States count from 1."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np

from turbo_py.base.columns import (
    Arrays,
    Ints,
    Mask,
    Ragged,
    Sets,
    cheapest,
    distinct,
    ints,
    product,
)
from turbo_py.base.errors import InputError
from turbo_py.base.parameters import parameters
from turbo_py.constraints.extensional.element import ConstantElements
from turbo_py.constraints.extensional.mdd import Arcs, flow_along, follow_arcs
from turbo_py.constraints.extensional.tuples import Tuples
from turbo_py.constraints.kind import Global
from turbo_py.constraints.linear import sums
from turbo_py.constraints.linear.membership import restrict
from turbo_py.constraints.targets.encoder import Encoder
from turbo_py.constraints.targets.evaluator import Evaluator, Function
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.builder import Builder, Vars
from turbo_py.network.network import Op

if TYPE_CHECKING:
    from turbo_py.constraints.targets.relaxer import Relaxer

#: As in native/local/automaton.h.
_UNREACHABLE = 2**20


@dataclass(frozen=True, eq=False, repr=False)
class Regular(Global):
    VARIABLES = ("xs",)

    xs: Ragged
    first_symbol: Ints
    symbols: Ints
    #: For each state and each symbol: the next state, or 0 for none.
    transitions: Arrays
    start: Ints
    accepting: Sets

    @staticmethod
    def meaning(
        xs: Ints, first: int, symbols: int, moves: Ints, start: int, accepting: tuple[Ints, Ints]
    ) -> Mask:
        moves = np.append(np.zeros(symbols, dtype=np.int64), moves).reshape(-1, symbols)
        known = (first <= xs) & (xs < first + symbols)
        state = np.where(known.all(axis=1), start, 0)
        for symbol in np.where(known, xs - first, 0).T:
            state = moves[state, symbol]
        lows, highs = accepting
        return (state > 0) & (np.searchsorted(lows, state, "right") > np.searchsorted(highs, state))

    @property
    def _states(self) -> Ints:
        return self.transitions.sizes // self.symbols

    def post(self, net: Builder) -> None:
        self = replace(self, transitions=self.transitions.compacted())
        pool, rows = self.transitions.pool, self.transitions.rows
        if (self.symbols < 1).any() or (self.transitions.sizes % self.symbols).any():
            raise InputError("turbo_regular needs symbols, and a transition for each in each state")
        highest = np.maximum(pool.reduce(np.maximum)[rows], self.start)
        if (pool.values < 0).any() or (self.start < 1).any() or (highest > self._states).any():
            raise InputError("turbo_regular names a state that it does not have")
        first, row = self.first_symbol, self.xs.rows
        net.narrow(self.xs.values, first[row], (first + self.symbols - 1)[row])
        empty = np.flatnonzero(self.xs.sizes == 0)
        restrict(net, net.constants(self.start[empty]), self.accepting.take(empty))
        net.add(self.take(self.xs.sizes > 0))

    def _trace(self, net: Expander) -> tuple[Vars, Vars]:
        """The state before each variable, and the state after it."""
        after = net.extend(len(self.xs.values), 1, self._states[self.xs.rows])
        before = np.roll(after, 1)
        before[self.xs.offsets[:-1]] = net.constants(self.start)
        restrict(net, after[self.xs.offsets[1:] - 1], self.accepting)
        return before, after

    def expand(self, net: Expander) -> None:
        """An element for each step."""
        (before, after), row = self._trace(net), self.xs.rows
        x, symbols = self.xs.values, self.symbols[row]
        limits = symbols + self.first_symbol[row] - 1
        ends = (symbols * bound(before) + bound(x) - limits for bound in (net.low, net.high))
        index = net.extend(len(row), *ends)
        weights = np.column_stack((symbols, np.ones_like(row), -np.ones_like(row)))
        terms = np.column_stack((before, x, index)).ravel()
        sums.require(net, Op.EQ, Ragged.of_matrix(weights), terms, limits)
        net.add(ConstantElements(index, self.transitions.take(row), after))

    def encode(self, net: Encoder) -> None:
        """As a decision diagram or, if that is too large, as one table that all steps share."""
        small = cheapest(self.xs.sizes * self.transitions.sizes, parameters.regular_transitions)
        unrolled = self.take(small)._each_unrolled(net)
        arcs = ints([len(each.place) for each in unrolled])
        modest = np.array([not _has_many_edges(each) for each in unrolled], dtype=bool)
        small[small] = few = cheapest(arcs, parameters.regular_arcs, among=modest)
        if small.any():
            xs = self.xs.take(small)
            follow_arcs(net, xs, _joined(xs, list(compress(unrolled, few))))
        if not small.all():
            self.take(~small)._look_up(net)

    def evaluate(self, net: Evaluator) -> None:
        """The number of symbols that must change. Its table is an Automaton of native/local/."""
        small = cheapest(self.xs.sizes * self._states, parameters.automaton_distances)
        for row in np.flatnonzero(small).tolist():
            moves, states = self.transitions[row], int(self._states[row])
            arcs = np.flatnonzero(moves)
            tails, symbols = np.divmod(arcs, self.symbols[row])
            accepts = self.accepting.contain(np.full(states, row), np.arange(states) + 1)
            header = [states, self.start[row] - 1, net.distances, len(arcs)]
            triples = np.column_stack((tails, symbols + self.first_symbol[row], moves[arcs] - 1))
            table = net.table(
                np.concatenate((header, np.where(accepts, 0, _UNREACHABLE), triples.ravel()))
            )
            net.invariants(
                Function.AUTOMATON, net.constant(0, 1), Ragged.of_rows([self.xs[row]]), table
            )
            net.distances += (int(self.xs.sizes[row]) + 1) * states
            net.widest_automaton = max(net.widest_automaton, states)
        if not small.all():
            self.take(~small).expand(net)

    def relax(self, net: Relaxer) -> None:
        """A flow through the unrolled automaton."""
        net.afford(
            (self.xs.sizes * self.transitions.sizes).sum() / parameters.regular_unused_transitions
        )
        flow_along(net, self.xs, _joined(self.xs, self._each_unrolled(net)))

    def _each_unrolled(self, net: Expander) -> list[Arcs]:
        return [self.take(np.array([row]))._unroll(net) for row in range(len(self))]

    def _unroll(self, net: Expander) -> Arcs:
        """For one row: the arcs that lie on an accepting path."""
        x, first, symbols = self.xs.values, int(self.first_symbol[0]), int(self.symbols[0])
        moves = np.append(np.zeros(symbols, dtype=np.int64), self.transitions[0]).reshape(
            -1, symbols
        )
        values = net.values(x)
        allowed = np.zeros((len(x), symbols), dtype=bool)
        allowed[values.rows, values.values - first] = True
        reached = np.zeros((len(x) + 1, len(moves)), dtype=bool)
        reached[0, self.start[0]] = True
        for step, symbol in enumerate(allowed):
            reached[step + 1, moves[reached[step]][:, symbol]] = True
        states = np.arange(len(moves))
        alive = self.accepting.contain(np.zeros_like(states), states) & (states > 0)
        used = np.empty((len(x), *moves.shape), dtype=bool)
        for step in reversed(range(len(x))):
            used[step] = alive[moves] & allowed[step] & reached[step, :, None]
            alive = used[step].any(axis=1)
        place, state, symbol = np.nonzero(used)
        return Arcs(place, state, symbol + first, moves[state, symbol])

    def _look_up(self, net: Encoder) -> None:
        row, state, symbol = product(self._states, self.symbols)
        state -= (np.cumsum(self._states) - self._states)[row] - 1
        symbol += (self.first_symbol - np.cumsum(self.symbols) + self.symbols)[row]
        moves = np.column_stack((state, symbol, self.transitions.gather().values))
        real = moves[:, 2] > 0
        tables = Ragged(moves[real].ravel(), 3 * np.bincount(row[real], minlength=len(self)))
        before, after = self._trace(net)
        steps = Ragged.of_matrix(np.column_stack((before, self.xs.values, after)))
        Tuples(steps, Arrays(tables, self.xs.rows).compacted()).encode(net)


def _has_many_edges(arcs: Arcs) -> bool:
    """An edge is all the arcs between two nodes. Each gets a Boolean."""
    if len(arcs.place) <= parameters.regular_edges:
        return False
    states = max(arcs.source.max(), arcs.target.max()) + 1
    edges = distinct((arcs.place * states + arcs.source) * states + arcs.target)
    return len(edges) > parameters.regular_edges


def _joined(xs: Ragged, rows: list[Arcs]) -> Arcs:
    rows = [a._replace(place=a.place + at) for a, at in zip(rows, xs.offsets, strict=False)]
    return Arcs(*map(np.concatenate, zip(*rows, strict=True)))

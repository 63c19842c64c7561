"""Scopes and the tuples that each may take, for the CPU: as clauses, or as native propagators."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from turbo_py.base.columns import (
    Arrays,
    Ints,
    Mask,
    Ragged,
    cheapest,
    distinct,
    run_starts,
    sorting_order,
)
from turbo_py.base.parameters import parameters
from turbo_py.constraints.counting.assignments import support
from turbo_py.constraints.targets.encoder import Encoder, Native
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.builder import Vars
from turbo_py.network.literals import true

if TYPE_CHECKING:
    from turbo_py.constraints.targets.relaxer import Relaxer


class Tuples(NamedTuple):
    xs: Ragged
    #: Tuple after tuple.
    cells: Arrays

    def take(self, rows: Mask) -> Tuples:
        return Tuples(self.xs.take(rows), self.cells.take(rows))

    def by_table(self) -> Iterator[tuple[Vars, Ints]]:
        """Each table, after the scopes that it is for."""
        order = sorting_order(self.cells.rows, self.xs.sizes)
        starts = np.flatnonzero(run_starts(self.cells.rows[order], self.xs.sizes[order]))
        for calls in np.split(order, starts)[1:]:
            arity = self.xs.sizes[calls[0]]
            x = self.xs.values[self.xs.offsets[calls, None] + np.arange(arity)]
            yield x, self.cells[calls[0]].reshape(-1, arity)

    def by_arity(self, net: Expander) -> Iterator[tuple[Vars, Ints, Ints]]:
        """Scopes of one size, then their possible tuples after the scope that each is for.
        Sorting gives the first columns long runs, and without repeats the scope tells the tuple."""
        for arity in distinct(self.xs.sizes).tolist():
            calls = self.xs.sizes == arity
            x, cells = self.xs.take(calls), self.cells.take(calls).gather()
            call, tuples = cells.rows[::arity], cells.values.reshape(-1, arity)
            places = (arity * call[:, None] + np.arange(arity)).ravel()
            inside = net.contain(x.values[places], cells.values).reshape(-1, arity)
            call, tuples = call[inside.all(axis=1)], tuples[inside.all(axis=1)]
            order = sorting_order(call, *tuples.T)
            order = order[run_starts(call[order], *tuples[order].T)]
            yield x.values.reshape(-1, arity), call[order], tuples[order]

    def encode(self, net: Encoder) -> None:
        cells, arity = self.cells.sizes, self.xs.sizes
        small = cells <= arity * np.where(
            arity <= 2, parameters.table_clause_pairs, parameters.table_clause_tuples
        )
        small = cheapest(cells, parameters.table_clause_cells, among=small)
        for x, call, tuples in self.take(small).by_arity(net):
            _as_clauses(net, x, call, tuples)
        for x, tuples in self.take(~small).by_table():
            _as_propagators(net, x, tuples)

    def relax(self, net: Relaxer, *, last_is_result: bool = False) -> None:
        """A column for each tuple. Those with one value add up to its literal."""
        net.afford(self.cells.sizes.sum() / 2)
        for x, call, tuples in self.by_arity(net):
            rows = Ragged(net.extend(len(call), 0, 1), np.bincount(call, minlength=len(x)))
            for place in range(x.shape[1] - last_is_result):
                net.split(x[:, place], call, tuples[:, place], rows.values)
            if last_is_result:
                net.choose(x[:, -1], rows.like(tuples[:, -1]), rows.values)
            net.count(rows, 1, equal=True)


def _as_clauses(net: Encoder, x: Vars, call: Ints, tuples: Ints) -> None:
    columns = list(zip(x.T, tuples.T, strict=True))
    takes = [net.equals(variables[call], values) for variables, values in columns]
    if len(columns) <= 2:
        supports = takes[::-1]
    else:
        chosen = true(net.extend(len(call), 0, 1))
        supports = [chosen] * len(columns)
        for literals in takes:
            net.clause(~chosen, literals)
    for (variables, values), literals in zip(columns, supports, strict=True):
        support(net, variables, call, values, literals)


def _as_propagators(net: Encoder, x: Vars, tuples: Ints) -> None:
    """All scopes share one copy of the table, in which a cell is the number of its value."""
    columns = [distinct(column) for column in tuples.T]
    values = Ragged(np.concatenate(columns), np.array([len(column) for column in columns]))
    cells = np.column_stack(list(map(np.searchsorted, columns, tuples.T))) + values.offsets[:-1]
    each = values.take(np.tile(np.arange(len(values)), len(x)))
    net.confine(x.ravel(), each)
    literals = net.equals(x.ravel()[each.rows], each.values)
    net.native(
        Native.TABLE, values.sizes, values.values, cells[sorting_order(*cells.T)], x, literals
    )

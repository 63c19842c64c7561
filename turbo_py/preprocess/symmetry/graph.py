"""A network as a coloured graph. An automorphism maps each solution to one that is as good.

The first nodes are the variables. A *categorical* variable is only ever tested for equality, so its
values are mere names: they are nodes too, shared by the variables that are compared with it.
"""

from enum import IntEnum, auto
from typing import Any, NamedTuple

import numpy as np

from turbo_py.base.columns import (
    Ints,
    Mask,
    Ragged,
    ints,
    marked,
    roots,
    run_starts,
    sorting_order,
    spans,
)
from turbo_py.base.parameters import parameters
from turbo_py.base.views import View
from turbo_py.constraints.kind import kinds_in
from turbo_py.constraints.linear.clauses import Clauses
from turbo_py.constraints.linear.sums import Sums
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.builder import Builder
from turbo_py.network.network import Network, Op
from turbo_py.network.partition import Partition
from turbo_py.preprocess.symmetry.automorphisms import Graph

_COMMUTATIVE = Op.ADD, Op.MUL, Op.MIN, Op.MAX, Op.EQ


class _Kind(IntEnum):
    """The first part of a colour."""

    VARIABLE = auto()
    PINNED = auto()
    AUXILIARY = auto()
    CATEGORICAL = auto()
    VALUE = auto()
    TERNARY = auto()
    SUM = auto()
    CLAUSE = auto()


class Drawing(NamedTuple):
    graph: Graph
    #: For each variable, the nodes of its values if it is categorical.
    names: Ragged
    #: For each node of a value, that value.
    values: Ints


class _Unfolder(Expander):
    """Expands globals, and keeps sums and clauses whole."""

    def add(self, table: Any) -> None:
        (Builder if isinstance(table, Sums | Clauses) else Expander).add(self, table)


class _Canvas:
    """A colour has three parts, and a label has two."""

    def __init__(self) -> None:
        self.count = 0
        self._colours: list[Ints] = []
        self._edges: list[Ints] = []

    def nodes(self, kind: Ints | int, first: Ints, second: Ints | int = 0) -> Ints:
        self._colours.append(np.stack(np.broadcast_arrays(kind, first, second)))
        self.count += len(first)
        return np.arange(self.count - len(first), self.count)

    def link(self, tails: Ints, heads: Ints, role: Ints | int, weight: Ints | int = 0) -> None:
        self._edges.append(np.stack(np.broadcast_arrays(tails, heads, role, weight)))

    def graph(self) -> Graph:
        edges = np.hstack(self._edges)
        return Graph(_ranks(np.hstack(self._colours)), edges[0], edges[1], _ranks(edges[2:]))


def draw(network: Network, objective: View | None, decisions: Ints) -> Drawing:
    """The network is finite. This may raise EmptyDomain."""
    own = network.variable_count
    network, pinned = _unfolded(network)
    if objective:
        pinned[objective.variable] = True
    lows, highs, count = network.lows, network.highs, network.variable_count
    # Equal constants are one node.
    fixed, node = np.flatnonzero(network.fixed), np.arange(count)
    fixed = fixed[np.argsort(lows[fixed])]
    node[fixed] = fixed[np.searchsorted(lows[fixed], lows[fixed])]
    inner = _inner(network, pinned | marked(decisions, count))
    family, least, widths = _categories(network, pinned)
    categorical = widths[family] > 0

    canvas = _Canvas()
    kinds = np.select(
        [pinned | network.fixed | inner, np.arange(count) >= own, categorical],
        [_Kind.PINNED, _Kind.AUXILIARY, _Kind.CATEGORICAL],
        _Kind.VARIABLE,
    )
    bounded = ~categorical & (kinds != _Kind.PINNED)
    canvas.nodes(kinds, np.where(kinds == _Kind.PINNED, node, lows * bounded), highs * bounded)
    values = np.append(np.zeros(count, dtype=np.int64), spans(least, widths))
    # The node of a variable's value is this, plus the value.
    origin = (count + np.cumsum(widths) - widths - least)[family]
    canvas.nodes(_Kind.VALUE, np.zeros_like(values[count:]))
    sizes = np.where(categorical, highs - lows + 1, 0)
    names = Ragged(spans(origin + lows, sizes), sizes)
    canvas.link(names.rows, names.values, 0)

    op, x, y, z = network.constraints
    rows = canvas.nodes(_Kind.TERNARY, op, np.where(inner[x], x + 1, 0))
    canvas.link(rows, node[x], 0)
    rows = rows[_outermost(network, inner)]
    for role, operand, other in ((1, y, z), (2 - np.isin(op, _COMMUTATIVE), z, y)):
        tested = (
            categorical[other] & (lows[other] <= lows[operand]) & (lows[operand] <= highs[other])
        )
        heads = np.where(
            tested & network.fixed[operand], origin[other] + lows[operand], node[operand]
        )
        outer = ~inner[operand]
        canvas.link(rows[outer], heads[outer], np.broadcast_to(role, len(op))[outer])
    for table in network.tables:
        assert isinstance(table, Sums | Clauses)
        _draw_table(canvas, table, node)
    return Drawing(canvas.graph(), names, values)


def _draw_table(canvas: _Canvas, table: Sums | Clauses, node: Ints) -> None:
    if isinstance(table, Sums):
        rows = canvas.nodes(_Kind.SUM, table.limits, ints(table.equal))
        canvas.link(rows, node[table.holds], 0)
        canvas.link(rows[table.terms.rows], node[table.terms.values], 1, table.coefficients.values)
    else:
        rows, views = canvas.nodes(_Kind.CLAUSE, table.heads & 1), table.literals
        canvas.link(rows, node[table.heads >> 1], 0)
        canvas.link(rows[views.rows], node[views.values >> 1], 1, views.values & 1)


def _unfolded(network: Network) -> tuple[Network, Mask]:
    """A copy whose n-ary constraints are sums and clauses, and the variables of the globals that it
    leaves out. Those must stay where they are."""
    net, pinned, room = _Unfolder(network), [ints([])], float(parameters.symmetry_max_expansion)
    for table in kinds_in(network):
        size = np.square(table.scopes().sizes, dtype=float).sum() if table.SYMMETRIC else np.inf
        if isinstance(table, Sums | Clauses):
            net.add(table)
        elif size <= room:
            net.add(table)
            room -= size
        else:
            pinned += table.occurrences()
    copy = Network(network.lows, network.highs, network.constraints, network.observed)
    net.add_to(copy)
    return copy, marked(np.concatenate(pinned), copy.variable_count)


def _inner(network: Network, kept: Mask) -> Mask:
    """The variables that only carry part of a longer minimum or maximum, which is drawn whole."""
    (op, x, y, z), lows, highs = network.constraints, network.lows, network.highs
    inner = np.zeros(network.variable_count, dtype=bool)
    for each, pick in ((Op.MIN, np.minimum), (Op.MAX, np.maximum)):
        free = (lows[x] <= pick(lows[y], lows[z])) & (pick(highs[y], highs[z]) <= highs[x])
        read = marked(np.append(y[op == each], z[op == each]), len(inner))
        inner[x[(op == each) & free & read[x]]] = True
    inner &= (network.degrees() == 2) & ~kept & ~network.fixed
    # What is left reads only earlier ones, and so forms no cycle.
    inner[x[(inner[y] & (y >= x)) | (inner[z] & (z >= x))]] = False
    return inner


def _outermost(network: Network, inner: Mask) -> Ints:
    """For each ternary constraint, the one that it is a part of."""
    _, x, y, z = network.constraints
    rows, reader = np.arange(len(x)), np.zeros(network.variable_count, dtype=np.int64)
    reader[y], reader[z] = rows, rows
    return roots(np.where(inner[x], reader[x], rows))


def _categories(network: Network, pinned: Mask) -> tuple[Ints, Ints, Ints]:
    """Each variable's family of those that are compared. By family: its least value, and how many
    names it has, which is none unless it is categorical."""
    count, fixed = network.variable_count, network.fixed
    _, _, y, z = network.constraints.take(network.constraints.op == Op.EQ)
    only_tested = np.bincount(np.append(y, z), minlength=count) == network.degrees()
    partition, compared = Partition(count), ~fixed[y] & ~fixed[z]
    partition.merge(y[compared], z[compared])
    family, least, most = partition.representatives(), network.lows.copy(), network.highs.copy()
    np.minimum.at(least, family, network.lows)
    np.maximum.at(most, family, network.highs)
    named = (family == np.arange(count)) & (least > most - parameters.symmetry_max_values)
    named[family[~only_tested | pinned | fixed]] = False
    return family, least, np.where(named, most - least + 1, 0)


def _ranks(rows: Ints) -> Ints:
    """A number for each column, which equal columns share."""
    order = sorting_order(*rows[::-1])
    ranks = np.empty_like(order)
    ranks[order] = np.cumsum(run_starts(*rows[:, order]))
    return ranks

"""Boolean constraints, and equalities with a constant, as clauses over bounds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from turbo_py.columns import Ints, Mask, Ragged, roots
from turbo_py.tcn.network import Constraints, Network, Op


@dataclass(frozen=True)
class Literals:
    """A column of "view >= bound"."""

    view: Ints
    bound: Ints

    def __invert__(self) -> Literals:
        return Literals(self.view ^ 1, 1 - self.bound)

    def __getitem__(self, which: Ints | Mask) -> Literals:
        return Literals(self.view[which], self.bound[which])


def of_booleans(views: Ints) -> Literals:
    """View 2b says that b is true, and view 2b + 1 that it is false."""
    return Literals(views, 1 - views % 2)


@dataclass(frozen=True)
class Clauses:
    views: Ragged
    bounds: Ints


def clause(*columns: Literals) -> Clauses:
    """A clause for each row of the columns."""
    views = np.column_stack([column.view for column in columns]).ravel()
    bounds = np.column_stack([column.bound for column in columns]).ravel()
    return Clauses(Ragged(views, np.full(len(columns[0].view), len(columns))), bounds)


def gates(network: Network, constraints: Constraints, uses: Ints) -> tuple[list[Clauses], Ints]:
    """Clauses for min, max and <= on Booleans, and the variables that vanish inside their trees.

    Up to negations each is a gate "output = left or right". A gate whose output serves only as an
    input of a later gate joins that gate.
    """
    op, x, y, z = constraints
    count = constraints.size
    output = 2 * x + (op == Op.MIN)
    inputs = np.concatenate((2 * y + (op != Op.MAX), 2 * z + (op == Op.MIN)))
    readers = np.tile(np.arange(count), 2)

    private = (x >= network.observed) & (uses[x] == 2) & ~network.fixed[x]
    source = np.full(2 * network.variable_count, -1)
    source[output[private]] = np.flatnonzero(private)
    child = source[inputs]
    # Gates join only later ones, so they cannot form a cycle.
    inner = (child >= 0) & (child < readers)
    parent = np.arange(count)
    parent[child[inner]] = readers[inner]

    top = parent == np.arange(count)
    leaves, owners = inputs[~inner], roots(parent)[readers[~inner]]
    numbers = np.cumsum(top) - 1
    rows, views = np.append(numbers[top], numbers[owners]), np.append(output[top] ^ 1, leaves)
    some_leaf = Ragged.grouped(rows, views, int(top.sum()))
    each_leaf = clause(of_booleans(leaves ^ 1), of_booleans(output[owners]))
    return [Clauses(some_leaf, of_booleans(some_leaf.values).bound), each_leaf], x[~top]


def equalities(network: Network, constraints: Constraints) -> list[Clauses]:
    """b = (v = k)."""
    _, x, y, z = constraints
    constant_last = network.fixed[z]
    v, k = np.where(constant_last, y, z), network.lows[np.where(constant_last, z, y)]
    b, at_least, at_most = of_booleans(2 * x), Literals(2 * v, k), Literals(2 * v + 1, -k)
    return [clause(~b, at_least), clause(~b, at_most), clause(b, ~at_least, ~at_most)]


def parities(constraints: Constraints) -> list[Clauses]:
    """b = (p = q) on Booleans."""
    b, p, q = (of_booleans(2 * column) for column in constraints[1:])
    return [clause(~b, ~p, q), clause(~b, p, ~q), clause(b, p, q), clause(b, ~p, ~q)]


def simplified(parts: list[Clauses], store: Ints) -> Clauses:
    """All the clauses, without those that hold in the store and without false literals."""
    views = np.concatenate([part.views.values for part in parts])
    bounds = np.concatenate([part.bounds for part in parts])
    rows = Ragged(views, np.concatenate([part.views.sizes for part in parts]))
    holds = np.zeros(len(rows), dtype=bool)
    holds[rows.rows[store[views] >= bounds]] = True
    keep = ~holds[rows.rows] & (-store[views ^ 1] >= bounds)
    return Clauses(Ragged(views[keep], rows.where(keep).sizes[~holds]), bounds[keep])

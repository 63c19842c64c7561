"""Boolean constraints, and equalities with a constant, as clauses over bounds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from turbo_py.columns import Ints, Mask, Ragged, batches, marked, roots, slices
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


class Clauses:
    """Collects clauses, without those that hold at the root and without false literals."""

    def __init__(self, store: Ints, bits: int) -> None:
        self._store, self._types = store, (np.int32, np.int32, f"int{bits}")
        self._parts: list[list[NDArray[np.integer]]] = [[np.empty(0, t)] for t in self._types]

    def add(self, *columns: Literals) -> None:
        """A clause for each row of the columns."""
        for part in slices(len(columns[0].view)):
            views = np.column_stack([column.view[part] for column in columns])
            bounds = np.column_stack([column.bound[part] for column in columns])
            self.add_rows(
                np.full(len(views), len(columns)), Literals(views.ravel(), bounds.ravel())
            )

    def add_rows(self, sizes: Ints, literals: Literals) -> None:
        rows = Ragged(literals.view, sizes)
        holds = marked(rows.rows[self._store[literals.view] >= literals.bound], len(sizes))
        keep = ~holds[rows.rows] & (-self._store[literals.view ^ 1] >= literals.bound)
        columns = rows.where(keep).sizes[~holds], literals.view[keep], literals.bound[keep]
        for parts, column, kind in zip(self._parts, columns, self._types, strict=True):
            parts.append(column.astype(kind))

    def add_equalities(self, holds: Literals, v: Ints, k: Ints) -> None:
        """holds = (v = k)."""
        at_least, at_most = Literals(2 * v, k), Literals(2 * v + 1, -k)
        self.add(~holds, at_least)
        self.add(~holds, at_most)
        self.add(holds, ~at_least, ~at_most)

    def finish(self) -> list[NDArray[np.integer]]:
        """The sizes of the clauses, then the views and the bounds of their literals."""
        return [np.concatenate(self._parts.pop(0)) for _ in self._types]


def gates(clauses: Clauses, network: Network, constraints: Constraints, uses: Ints) -> Ints:
    """min, max and <= on Booleans. Returns the variables that vanish inside their trees.

    Up to negations each is a gate "output = left or right". A gate whose output serves only as an
    input of a later gate joins that gate.
    """
    op, x, y, z = constraints
    output = 2 * x + (op == Op.MIN)
    inputs = np.column_stack((2 * y + (op != Op.MAX), 2 * z + (op == Op.MIN)))
    private = (x >= network.observed) & (uses[x] == 2) & ~network.fixed[x]
    root, is_leaf = _trees(output, inputs, private, 2 * network.variable_count)
    is_top = root == np.arange(len(root))
    leaves = Ragged.grouped(np.repeat(root, is_leaf.sum(axis=1)), inputs[is_leaf], len(root))
    leaves, output = Ragged(leaves.values, leaves.sizes[is_top]), output[is_top]
    for batch in batches(leaves.sizes):
        rows, result = leaves.take(batch), output[batch]
        views = np.insert(rows.values, rows.offsets[:-1], result ^ 1)
        clauses.add_rows(rows.sizes + 1, of_booleans(views))
        clauses.add(of_booleans(rows.values ^ 1), of_booleans(result[rows.rows]))
    return x[~is_top]


def _trees(output: Ints, inputs: Ints, private: Mask, views: int) -> tuple[Ints, Mask]:
    """The top gate of each gate's tree, and which inputs are leaves."""
    source = np.full(views, -1, dtype=np.int32)
    source[output[private]] = np.flatnonzero(private)
    child, parent = source[inputs], np.arange(len(output))
    # Gates join only later ones, so they cannot form a cycle.
    inner = (child >= 0) & (child < parent[:, None])
    parent[child[inner]] = np.nonzero(inner)[0]
    return roots(parent), ~inner


def tested_values(network: Network, constraints: Constraints) -> tuple[Ints, Ints, Ints]:
    """The columns b, v and k of constraints b = (v = k), which have the constant on either side."""
    _, x, y, z = constraints
    constant_last = network.fixed[z]
    return x, np.where(constant_last, y, z), network.lows[np.where(constant_last, z, y)]


def equalities(clauses: Clauses, network: Network, constraints: Constraints) -> None:
    b, v, k = tested_values(network, constraints)
    clauses.add_equalities(of_booleans(2 * b), v, k)


def parities(clauses: Clauses, constraints: Constraints) -> None:
    """b = (p = q) on Booleans."""
    b, p, q = (of_booleans(2 * column) for column in constraints[1:])
    for literals in ((~b, ~p, q), (~b, p, ~q), (b, p, q), (b, ~p, ~q)):
        clauses.add(*literals)

"""Flattens trees of additions and scalings into linear rows.

An auxiliary variable is replaced by its definition when that loses no propagation: either it is a
view, a * v + k, or it has one reader and its domain follows from the rest of that reader's row.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from turbo_py.columns import Ints, Mask, ints, marked
from turbo_py.tcn.network import Constraints, Network, Op

#: Beyond any total of a row.
UNLIMITED = 2**61
#: A partial sum that stays for learning has at least so many terms, and at most this range.
PARTIAL_TERMS, PARTIAL_RANGE = 4, 100


class Rows(NamedTuple):
    """low <= sum of terms <= high; or, where truth is a variable, truth = (sum of terms <= 0)."""

    low: Ints
    high: Ints
    truth: Ints  # -1 for none.
    # The terms, in any order.
    row: Ints
    variable: Ints
    coefficient: Ints


def totals(row: Ints, values: Ints, count: int) -> Ints:
    result = np.zeros(count, dtype=np.int64)
    np.add.at(result, row, values)
    return result


class Flattened(NamedTuple):
    rows: Rows
    disequalities: Ints  # Rows (x, y, k) for x != y + k.
    vanished: Ints


def flatten(
    network: Network, linear: Constraints, different: Constraints, uses: Ints, partial_sums: bool
) -> Flattened:
    """`linear` has +, * by a constant, and <=. `different` has 0 = (y = z). `uses` counts each
    variable's occurrences in the whole network."""
    flattener = _Flattener(network, linear, different, uses)
    if partial_sums:
        flattener.keep_partial_sums()
    return Flattened(flattener.rows(), flattener.disequalities(), flattener.vanished())


class _Flattener:
    def __init__(
        self, network: Network, linear: Constraints, different: Constraints, uses: Ints
    ) -> None:
        self._network, self._fixed, self._different = network, network.fixed, different
        self._comparisons = linear.take(linear.op == Op.LE)
        self._equate(linear.take(linear.op != Op.LE))
        self._choose_definitions(uses)

    def _equate(self, constraints: Constraints) -> None:
        """Writes each constraint as three terms that add up to 0."""
        op, x, y, z = constraints
        scaling, lows = op == Op.MUL, self._network.lows
        swap = scaling & self._fixed[y]
        y, z = np.where(swap, z, y), np.where(swap, y, z)
        self._variables = np.column_stack((x, y, z))
        self._coefficients = np.column_stack(
            (-np.ones_like(x), np.where(scaling, lows[z], 1), ~scaling)
        )
        self._scaled = y[scaling]

    def _choose_definitions(self, uses: Ints) -> None:
        """An equation defines its newest unfixed variable, so definitions cannot form a cycle."""
        network, fixed, count = self._network, self._fixed, self._network.variable_count
        unfixed = np.where(fixed[self._variables], -1, self._variables)
        place = unfixed.argmax(axis=1)[:, None]
        owner = np.take_along_axis(unfixed, place, 1)[:, 0]
        sign = np.take_along_axis(self._coefficients, place, 1)
        others = (place + np.array([1, 2])) % 3
        self._parts = np.take_along_axis(self._variables, others, 1)
        self._weights = -sign * np.take_along_axis(self._coefficients, others, 1)
        usable = (owner >= network.observed) & (np.abs(sign[:, 0]) == 1)
        usable &= (self._parts != owner[:, None]).all(axis=1)

        definition = np.full(count, -1)
        first_wins = np.flatnonzero(usable)[::-1]
        definition[owner[first_wins]] = first_wins
        defined = np.flatnonzero(definition >= 0)
        parts, weights = self._parts[definition[defined]], self._weights[definition[defined]]
        low, high = self._forward(definition[defined])
        exact = (low == network.lows[defined]) & (high == network.highs[defined])
        base = np.where(fixed[parts], -1, parts)
        view = exact & (base.min(axis=1) < 0) & (base.max(axis=1) >= 0)
        view &= definition[base.max(axis=1)] < 0
        shift = view & (np.where(base >= 0, weights, 0).sum(axis=1) == 1)

        def occurrences(*columns: Ints) -> Ints:
            return np.bincount(np.concatenate(columns), minlength=count)[defined]

        in_rows = occurrences(self._variables.ravel(), self._comparisons.y, self._comparisons.z)
        in_tables = occurrences(self._different.y, self._different.z)
        everywhere = in_rows + np.where(shift, in_tables, 0) == uses[defined]
        # A scaled sum stays, so that no coefficient is multiplied.
        inlined = everywhere & (view | (in_rows <= 2)) & (occurrences(self._scaled) == 0)
        self._definition = np.full(count, -1)
        self._definition[defined[inlined]] = definition[defined[inlined]]
        self._view = np.zeros(count, dtype=bool)
        self._view[defined[view]] = True
        self._unread = defined[inlined & ~view & (in_rows == 1)]

    def keep_partial_sums(self) -> None:
        """Keeps the lowest inner nodes of a long sum. A clause over "two of these four" stands for
        many that would each name the two."""
        network, count = self._network, self._network.variable_count
        defined = np.flatnonzero(self._definition >= 0)
        parts, terms = self._parts[self._definition[defined]], ints(~self._fixed)
        for _ in range(PARTIAL_TERMS + 1):
            terms[defined] = np.minimum(terms[parts].sum(axis=1), 2 * PARTIAL_TERMS)
        inner = marked(parts[terms[defined] == 2 * PARTIAL_TERMS].ravel(), count)[defined]
        lowest = (terms[defined] >= PARTIAL_TERMS) & (terms[parts].max(axis=1) < PARTIAL_TERMS)
        narrow = network.highs[defined] - network.lows[defined] <= PARTIAL_RANGE
        self._definition[defined[inner & lowest & narrow]] = -1

    def _forward(self, equations: Ints) -> tuple[Ints, Ints]:
        """The bounds that its definition gives a variable."""
        low, high = self._term_bounds(self._parts[equations], self._weights[equations])
        return low.sum(axis=1), high.sum(axis=1)

    def _term_bounds(self, variable: Ints, coefficient: Ints) -> tuple[Ints, Ints]:
        network = self._network
        return _ordered(coefficient * network.lows[variable], coefficient * network.highs[variable])

    def disequalities(self) -> Ints:
        (x, j), (y, k) = self._unshift(self._different.y), self._unshift(self._different.z)
        return np.column_stack((x, y, k - j))

    def _unshift(self, variables: Ints) -> tuple[Ints, Ints]:
        base = variables.copy()
        shifted = self._definition[variables] >= 0
        parts = self._parts[self._definition[variables[shifted]]]
        base[shifted] = np.where(self._fixed[parts], -1, parts).max(axis=1)
        lows = self._network.lows
        return base, lows[variables] - lows[base]

    def vanished(self) -> Ints:
        """The variables that were replaced. Known once `rows` has run."""
        return np.flatnonzero(self._definition >= 0)

    def rows(self) -> Rows:
        is_root = np.ones(len(self._variables), dtype=bool)
        is_root[self._definition[self._definition >= 0]] = False
        rows = _joined(self._equations(np.flatnonzero(is_root)), self._comparing(), self._ranges())
        finished: list[tuple[Ints, ...]] = []
        while True:
            growing = np.zeros(len(rows.low), dtype=bool)
            growing[rows.row[self._definition[rows.variable] >= 0]] = True
            live = growing[rows.row]
            finished.append(tuple(column[~live] for column in rows[3:]))
            if not live.any():
                return Rows(*rows[:3], *map(np.concatenate, zip(*finished, strict=True)))
            rows = self._expand(Rows(*rows[:3], *(column[live] for column in rows[3:])))

    def _equations(self, equations: Ints) -> Rows:
        zeros = np.zeros_like(equations)
        terms = self._variables[equations].ravel(), self._coefficients[equations].ravel()
        return Rows(zeros, zeros, zeros - 1, np.repeat(np.arange(len(equations)), 3), *terms)

    def _comparing(self) -> Rows:
        _, x, y, z = self._comparisons
        network, row = self._network, np.tile(np.arange(len(x)), 2)
        low = np.where(network.highs[x] == 0, 1, -UNLIMITED)
        high = np.where(network.lows[x] == 1, 0, UNLIMITED)
        truth = np.where(self._fixed[x], -1, x)
        return Rows(low, high, truth, row, np.append(y, z), np.repeat(ints([1, -1]), len(x)))

    def _ranges(self) -> Rows:
        """A sum that nothing reads only has to lie in its domain."""
        sums, network = self._unread, self._network
        ones = np.ones_like(sums)
        return Rows(
            network.lows[sums], network.highs[sums], -ones, np.arange(len(sums)), sums, ones
        )

    def _expand(self, rows: Rows) -> Rows:
        """Replaces one level of variables. One that must stay gets its definition as a new row."""
        terms = np.flatnonzero(self._definition[rows.variable] >= 0)
        variables = rows.variable[terms]
        equations = self._definition[variables]
        replaced = self._view[variables] | self._implied(rows, terms, equations)
        self._definition[variables[~replaced]] = -1
        stay = np.ones(len(rows.row), dtype=bool)
        terms, new = terms[replaced], equations[replaced]
        stay[terms] = False
        weights = self._weights[new] * rows.coefficient[terms, None]
        expanded = rows._replace(
            row=np.append(rows.row[stay], np.repeat(rows.row[terms], 2)),
            variable=np.append(rows.variable[stay], self._parts[new]),
            coefficient=np.append(rows.coefficient[stay], weights),
        )
        return _joined(expanded, self._equations(equations[~replaced]))

    def _implied(self, rows: Rows, terms: Ints, equations: Ints) -> Mask:
        """Whether each term's domain follows once all of `terms` are replaced."""
        low, high = self._term_bounds(rows.variable, rows.coefficient)
        declared_low, declared_high = low[terms], high[terms]
        ends = (rows.coefficient[terms] * bound for bound in self._forward(equations))
        low[terms], high[terms] = _ordered(*ends)
        row, count = rows.row[terms], len(rows.low)
        others_low = totals(rows.row, low, count)[row] - low[terms]
        others_high = totals(rows.row, high, count)[row] - high[terms]
        implied_low = np.maximum(low[terms], rows.low[row] - others_high)
        implied_high = np.minimum(high[terms], rows.high[row] - others_low)
        return (implied_low >= declared_low) & (implied_high <= declared_high)


def _ordered(a: Ints, b: Ints) -> tuple[Ints, Ints]:
    return np.minimum(a, b), np.maximum(a, b)


def _joined(*parts: Rows) -> Rows:
    firsts = np.cumsum([0, *(len(part.low) for part in parts)])
    moved = [
        part._replace(row=part.row + first) for part, first in zip(parts, firsts, strict=False)
    ]
    return Rows(*map(np.concatenate, zip(*moved, strict=True)))

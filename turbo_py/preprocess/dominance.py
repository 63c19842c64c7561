"""Dominated columns (Gamrath et al., Mathematical Programming Computation, 2015).

x dominates y if a unit of x does at least as well as a unit of y, in every row and in the
objective. Some best solution then has x at its upper bound, or y at its lower. If the first makes
y impossible or needless, y is fixed. That loses solutions, so it is not for an enumeration.
"""

from dataclasses import replace

import numpy as np

from turbo_py.base.columns import (
    Ints,
    Mask,
    Ragged,
    cheapest,
    ints,
    marked,
    run_starts,
    sorting_order,
)
from turbo_py.base.parameters import parameters
from turbo_py.base.views import View
from turbo_py.constraints.linear.clauses import Clauses
from turbo_py.constraints.linear.sums import Sums
from turbo_py.network.network import Network
from turbo_py.network.partition import Partition
from turbo_py.network.rows import Box, LinearRows
from turbo_py.preprocess.nary import simplify_tables


def without_dominated_columns(network: Network, objective: View | None) -> Network:
    """A network with the same first variables and the same optimum; or itself. It must be
    finite."""
    rows, free = _linear_part(network)
    if free.sum() < 2:
        return network
    box = Box(network.lows, network.highs)
    if objective:
        rows = _with_objective(rows, box, objective, is_free=bool(free[objective.variable]))
        free[objective.variable] = False
    columns = _Columns(_as_inequalities(rows), box, free)
    x, y = columns.dominating(*columns.candidates())
    dominated = y[columns.displaces(x, y)]
    if not dominated.size:
        return network
    reduced = network.copy()
    reduced.highs[dominated] = reduced.lows[dominated]
    simplify_tables(reduced, Partition(reduced.variable_count))
    return reduced


def _linear_part(network: Network) -> tuple[LinearRows, Mask]:
    """The sums and clauses that must hold, and the unfixed variables that are only in those."""
    parts, box = list[LinearRows](), Box(network.lows, network.highs)
    if sums := network.table(Sums):
        sums = sums.take(network.lows[sums.holds] == 1)
        parts.append(LinearRows(sums.terms, sums.coefficients.values, sums.limits, sums.equal))
    if clauses := network.table(Clauses):
        heads = clauses.heads
        views = clauses.literals.take((heads & 1 == 0) & (network.lows[heads >> 1] == 1))
        parts.append(LinearRows.of_clauses(views))
    rows = LinearRows.stacked(parts)
    rows = rows.take(rows.modest(box))
    uses = np.bincount(rows.columns.values, minlength=network.variable_count)
    free = (uses == network.degrees()) & (uses > 0) & ~network.fixed
    return rows.take(rows.total(1 * free[rows.columns.values]) > 0).collected(), free


def _with_objective(rows: LinearRows, box: Box, objective: View, *, is_free: bool) -> LinearRows:
    """The equation that alone defines the objective becomes an inequality, if the objective's
    bound leaves room for all that the other terms can gain."""
    at = np.flatnonzero(rows.columns.values == objective.variable)
    if not (is_free and len(at) == 1 and abs(rows.coefficients[at[0]]) == 1):
        return rows
    own = marked(rows.columns.rows[at], len(rows))
    if not rows.equal[own].all():
        return rows
    # In this form, less of the other terms makes the objective better.
    sign, row = int(rows.coefficients[at[0]]) * objective.sign, rows.take(own)
    row = LinearRows(row.columns, sign * row.coefficients, sign * row.limits, ~row.equal)
    width = box.highs[objective.variable] - box.lows[objective.variable]
    if row.extremes(box)[0][0] + width < row.limits[0]:
        return rows
    return LinearRows.stacked([rows.take(~own), row])


def _as_inequalities(rows: LinearRows) -> LinearRows:
    both = LinearRows.stacked([rows, rows.take(rows.equal).negated()])
    return replace(both, equal=np.zeros_like(both.equal))


class _Columns:
    """Those of the free variables, in inequalities. A smaller coefficient is better."""

    def __init__(self, rows: LinearRows, box: Box, free: Mask) -> None:
        least, most = rows.extremes(box)
        # How far each row is from failing at best, and from holding at worst.
        self._slacks, self._excesses = rows.limits - least, most - rows.limits
        self._rows, self._widths = rows.where(free[rows.columns.values]), box.highs - box.lows
        x = self._rows.columns.values
        #: For each variable, the places of its terms.
        self._terms = Ragged.grouped(x, np.arange(len(x)), len(free))
        self._keys = self._rows.columns.rows * len(free) + x

    def candidates(self) -> tuple[Ints, Ints]:
        """Pairs (x, y) from the shortest row of y, which hashes of their signs do not rule out."""
        rows, terms = self._rows.columns, self._terms
        owners, at = terms.rows, terms.values
        order = sorting_order(owners, rows.sizes[rows.rows[at]])
        at = at[order][run_starts(owners[order])]
        at = at[cheapest(rows.sizes[rows.rows[at]], parameters.dominance_pairs)]
        others = rows.take(rows.rows[at])
        x, y = others.values, rows.values[at][others.rows]
        bits, a = 1 << (rows.rows % 63)[terms.values], self._rows.coefficients[terms.values]
        helps, harms = (terms.reduce(np.bitwise_or, of=bits * side) for side in (a < 0, a > 0))
        possible = (x != y) & (helps[y] & ~helps[x] == 0) & (harms[x] & ~harms[y] == 0)
        x, y = x[possible], y[possible]
        affordable = cheapest(terms.sizes[x] + terms.sizes[y], parameters.dominance_terms)
        return x[affordable], y[affordable]

    def dominating(self, x: Ints, y: Ints) -> tuple[Ints, Ints]:
        """Of two equal columns, the first dominates. So there is no cycle, and the dominated can be
        fixed in an order in which each still has its dominating one."""
        is_worse, is_better = np.zeros((2, len(x)), dtype=bool)
        for one, other, sign in ((x, y, 1), (y, x, -1)):
            rows, own, beside = self._side_by_side(one, other)
            is_worse[rows.rows_of(sign * own > sign * beside)] = True
            is_better[rows.rows_of(sign * own < sign * beside)] = True
        holds = ~is_worse & (is_better | (x < y))
        return x[holds], y[holds]

    def displaces(self, x: Ints, y: Ints) -> Mask:
        """Whether x at its upper bound leaves no room for more of y in some row, or satisfies every
        row that y helps."""
        rows, own, beside = self._side_by_side(y, x)
        shift = beside * self._widths[x][rows.rows]
        is_full = (beside > 0) & (shift + own > self._slacks[rows.values])
        is_needed = (own < 0) & (shift + self._excesses[rows.values] > 0)
        return (rows.where(is_full).sizes > 0) | (rows.where(is_needed).sizes == 0)

    def _side_by_side(self, x: Ints, y: Ints) -> tuple[Ragged, Ints, Ints]:
        """The rows of each x, its coefficients, and those that y has there."""
        terms, a = self._terms.take(x), self._rows.coefficients
        rows = terms.like(self._rows.columns.rows[terms.values])
        wanted = rows.values * len(self._terms) + y[rows.rows]
        at = np.minimum(np.searchsorted(self._keys, wanted), len(a) - 1)
        return rows, a[terms.values], ints(np.where(self._keys[at] == wanted, a[at], 0))

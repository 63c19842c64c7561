"""Linear rows as guarded inequalities over views. Those of one term are clauses."""

from dataclasses import dataclass

import numpy as np

from turbo_py.columns import Ints, Ragged
from turbo_py.engines.cpu.portfolio.structure import Inequalities
from turbo_py.engines.lower.clauses import Clauses, Literals, of_booleans
from turbo_py.engines.lower.flatten import Rows, totals
from turbo_py.tcn.network import Network


@dataclass(frozen=True)
class Sums:
    """Where its guard holds, the sum of coefficients * views is at most the limit."""

    guards: Literals
    views: Ragged
    coefficients: Ints  # All positive.
    limits: Ints

    def __add__(self, other: "Sums") -> "Sums":
        if not len(other.views):
            return self
        view, bound, values, sizes, coefficients, limits = map(
            np.append, self._columns(), other._columns()
        )
        return Sums(Literals(view, bound), Ragged(values, sizes), coefficients, limits)

    def inequalities(self, network: Network) -> Inequalities:
        """As the neighbourhood search reads them."""
        guards = np.where(self.guards.view < 2 * network.variable_count, self.guards.view, -1)
        return Inequalities(guards, self.views, self.coefficients)

    def _columns(self) -> tuple[Ints, ...]:
        guards, views = self.guards, self.views
        return guards.view, guards.bound, views.values, views.sizes, self.coefficients, self.limits


def shifts(rows: Rows) -> Ints:
    """Rows (x, y, k) for each equation x = y + k. The rows have no constants."""
    count = len(rows.low)
    pairs = (
        (rows.low == rows.high) & (rows.truth < 0) & (np.bincount(rows.row, minlength=count) == 2)
    )
    ends = np.full((2, count), -1)
    for end, sign in zip(ends, (1, -1), strict=True):
        terms = pairs[rows.row] & (rows.coefficient == sign)
        end[rows.row[terms]] = rows.variable[terms]
    found = (ends >= 0).all(axis=0)
    return np.column_stack((*ends[:, found], rows.high[found]))


def inequalities(clauses: Clauses, rows: Rows, store: Ints) -> Sums:
    """The last variable of the store is fixed to 0, so its being false is a guard that holds.
    The rows have no constants."""
    count, reified = len(rows.low), rows.truth >= 0
    always = len(store) - 1
    # Row r gives inequality r, for its upper side, and count + r, for its lower side.
    guards = np.where(np.tile(reified, 2), np.append(2 * rows.truth, 2 * rows.truth + 1), always)
    limits = np.append(rows.high, np.where(reified, -1 - rows.high, -rows.low))
    owner = np.append(rows.row, count + rows.row)
    view = 2 * rows.variable + (rows.coefficient < 0)
    view, coefficient = np.append(view, view ^ 1), np.tile(np.abs(rows.coefficient), 2)

    needed = totals(owner, coefficient * -store[view ^ 1], 2 * count) > limits
    kept = np.flatnonzero(needed[owner])
    terms = Ragged.grouped(owner[kept], kept, 2 * count)

    single = terms.sizes == 1
    term = terms.take(single).values
    at_most = Literals(view[term] ^ 1, -(limits[single] // coefficient[term]))
    clauses.add(~of_booleans(guards[single]), at_most)

    longer = needed & ~single
    terms = terms.take(longer)
    views = terms.like(view[terms.values])
    return Sums(of_booleans(guards[longer]), views, coefficient[terms.values], limits[longer])


def without_constants(rows: Rows, store: Ints) -> Rows:
    """Moves fixed terms into the limits. A reified row then says truth = (sum <= high)."""
    value = store[2 * rows.variable]
    fixed = value == -store[2 * rows.variable + 1]
    total = totals(rows.row[fixed], rows.coefficient[fixed] * value[fixed], len(rows.low))
    high = np.where(rows.truth >= 0, 0, rows.high) - total
    return Rows(rows.low - total, high, rows.truth, *(column[~fixed] for column in rows[3:]))

"""Cuts by rounding sums of rows: rows of the tableau (Gomory, 1960), and short chains of tight rows
(Marchand and Wolsey, 2001)."""

from random import Random

import numpy as np

from turbo_py.base.columns import Floats, Ints, Ragged, among, ints, run_starts
from turbo_py.base.parameters import parameters
from turbo_py.lp import audit
from turbo_py.lp.cuts.rounding import rounded
from turbo_py.network.inequality import MAX_EXACT
from turbo_py.network.rows import Box, LinearRows

#: Times this, a multiplier with a small denominator is exact.
COMMON_DENOMINATOR = 720720
MAX_SCALE = COMMON_DENOMINATOR << 24
INSIDE = 1e-4


class Equations:
    """The rows with their slacks, which are integers too, and follow the columns."""

    def __init__(self, rows: LinearRows, box: Box, point: Floats) -> None:
        self._count, slacks = len(point), len(point) + np.arange(len(rows))
        a = Ragged.beside(rows.columns.like(rows.coefficients), np.ones_like(slacks))
        self._rows = LinearRows.of(a, Ragged.beside(rows.columns, slacks).values, rows.limits, True)
        room = np.maximum(rows.limits - rows.extremes(box)[0], 0) * ~rows.equal
        self._box = Box(np.append(box.lows, 0 * room), np.append(box.highs, room))
        self._point = np.append(point, np.clip(-rows.excess(point), 0, room))
        self._depth = np.minimum(self._point - self._box.lows, self._box.highs - self._point)
        self._tight = self._point[slacks] < INSIDE * rows.largest
        #: The terms that have been handled.
        self.work = rows.size

    def gomory_cuts(self, basic: Ints, weights: Floats) -> LinearRows:
        """`weights` has the multipliers of each basic column's row."""
        weights = np.where(np.abs(weights) * self._rows.largest > 1e-9, weights, 0)
        affordable = (
            np.cumsum((weights != 0) @ self._rows.columns.sizes) <= parameters.rounding_terms
        )
        basic, weights = basic[affordable], weights[affordable]
        room = MAX_EXACT / 4 / np.maximum(np.abs(weights) @ self._rows.magnitudes(self._box), 1)
        doublings = np.floor(np.log2(np.minimum(room, MAX_SCALE) / COMMON_DENOMINATOR))
        scales = COMMON_DENOMINATOR * 2.0**doublings
        base, row = np.nonzero(weights)
        parts = Ragged(row, np.bincount(base, minlength=len(basic)))
        multipliers = np.rint(weights[base, row] * scales[base]).astype(np.int64)
        bases = self._add_up(self._rows, parts, multipliers)
        divisors = bases.total(
            bases.coefficients * (bases.columns.values == basic[bases.columns.rows])
        )
        bases = bases.take(divisors != 0)
        cuts, _ = rounded(bases, np.abs(divisors[divisors != 0]), self._box, self._point)
        return self._without_slacks(cuts)

    def rounding_cuts(self, random: Random) -> LinearRows:
        """From each chain as it grows. Each new row cancels a column far from its bounds."""
        rows = self._rows
        inner = rows.total(1 * (self._depth[rows.columns.values] > INSIDE)) > 0
        tight = np.flatnonzero(self._tight & inner & (rows.columns.sizes > 3)).tolist()
        starts = ints(random.sample(tight, min(len(tight), parameters.rounding_chains)))
        chains, cuts, variable_bounds = rows.take(starts), [], self._variable_bounds()
        # A chain is as well off without a column that is near its variable bound.
        self._depth[variable_bounds >= 0] = 0
        for _ in range(parameters.rounding_chain_length):
            chains = chains.take(
                np.cumsum(chains.columns.sizes)
                <= parameters.rounding_terms // (8 * parameters.rounding_divisors)
            )
            bases = self._cancelled(chains, variable_bounds[chains.columns.values])
            cuts.append(self._best_roundings(LinearRows.stacked([bases, bases.negated()])))
            chains = self._longer(chains, random)
        return self._without_slacks(LinearRows.stacked(cuts))

    def _variable_bounds(self) -> Ints:
        """For each column, its term in a row x <= u * b that is nearer than its bounds; or -1."""
        rows, widths = self._rows, self._box.highs - self._box.lows
        first = rows.columns.offsets[:-1][rows.columns.sizes == 3]
        own, other, slack = (np.append(first + i, first + j) for i, j in ((0, 1), (1, 0), (2, 2)))
        x, b, slack = (rows.columns.values[at] for at in (own, other, slack))
        fitting = (np.abs(rows.coefficients[own]) == 1) & (widths[x] > 1) & (widths[b] == 1)
        fitting &= self._point[slack] < self._depth[x]
        terms = np.full(len(widths), -1)
        terms[x[fitting]] = own[fitting]
        return terms

    def _cancelled(self, chains: LinearRows, terms: Ints) -> LinearRows:
        """Cancels each term of the chains with one of `terms`, whose coefficient is 1 or -1."""
        if (terms < 0).all():
            return chains
        parts, multipliers = self._rows.cancelling(chains, terms, len(self._rows))
        return self._add_up(LinearRows.stacked([self._rows, chains]), parts, multipliers)

    def _best_roundings(self, bases: LinearRows) -> LinearRows:
        """The divisors to try are the coefficients of the columns that are within their bounds."""
        sizes = np.abs(bases.coefficients)
        at = np.flatnonzero((self._depth[bases.columns.values] > INSIDE) & (sizes > 1))
        at = at[np.lexsort((-sizes[at], bases.columns.rows[at]))]
        at = at[run_starts(bases.columns.rows[at], sizes[at])]
        owners = bases.columns.rows[at]
        early = np.arange(len(at)) - np.searchsorted(owners, owners) < parameters.rounding_divisors
        owners, divisors = owners[early], sizes[at[early]]
        cuts, fits = rounded(bases.take(owners), divisors, self._box, self._point)
        self.work += cuts.size
        efficacies, owners = cuts.efficacies(self._point), owners[fits]
        order = np.lexsort((-efficacies, owners))
        best = order[run_starts(owners[order])]
        return cuts.take(best[efficacies[best] > INSIDE])

    def _longer(self, chains: LinearRows, random: Random) -> LinearRows:
        rows, x = self._rows, chains.columns.values
        # For each column, its term in two tight rows. A chain has the slack of each row it used.
        at = np.flatnonzero(self._tight[rows.columns.rows])
        at = at[np.argsort(np.frombuffer(random.randbytes(2 * len(at)), dtype=np.uint16))]
        offers = np.full((2, len(self._point)), -1)
        offers[0, rows.columns.values[at]], offers[1, rows.columns.values[at[::-1]]] = at, at[::-1]
        keys = chains.columns.rows * len(self._point)
        used = among(keys + self._count + rows.columns.rows[offers[:, x]], keys + x)
        offer = np.where(used[0], offers[1, x], offers[0, x])
        depth = self._depth[x] * ((x < self._count) & (offer >= 0) & ~used.all(axis=0))
        order = np.lexsort((-depth, chains.columns.rows))
        own = order[run_starts(chains.columns.rows[order])]
        own = own[depth[own] > INSIDE]

        mine, theirs = chains.coefficients[own], rows.coefficients[offer[own]]
        pairs = np.column_stack(
            (len(rows) + chains.columns.rows[own], rows.columns.rows[offer[own]])
        )
        multipliers = np.column_stack((theirs, -mine)) // np.gcd(mine, theirs)[:, None]
        both = LinearRows.stacked([rows, chains])
        return self._add_up(both, Ragged.of_matrix(pairs), multipliers.ravel())

    def _without_slacks(self, cuts: LinearRows) -> LinearRows:
        cuts = cuts.where(cuts.coefficients != 0)
        slack_terms = np.append(np.full(self._count, -1), self._rows.columns.offsets[1:] - 1)
        return self._cancelled(cuts, slack_terms[cuts.columns.values])

    def _add_up(self, rows: LinearRows, parts: Ragged, multipliers: Ints) -> LinearRows:
        self.work += rows.size // 4 + int(rows.columns.sizes[parts.values].sum())
        sums = rows.combined(parts, multipliers, self._box)
        audit.combinations(rows, parts, multipliers, sums)
        return sums

"""Variables for parts of sums, on the CPU. They carry bounds between the rows that share them, and
a learned clause over "two of these four" stands for many that would each name the two."""

from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import (
    Ints,
    Mask,
    Ragged,
    first_equal,
    marked,
    run_sizes,
    run_starts,
    sorting_order,
)
from turbo_py.base.parameters import parameters
from turbo_py.constraints.targets.encoder import Encoder
from turbo_py.network.builder import Vars

#: Moving a limit of this size into another row cannot overflow.
_SMALL = 2**40


class Linear(NamedTuple):
    """Rows of coefficients * terms."""

    terms: Ragged
    coefficients: Ragged

    def take(self, rows: Ints | Mask) -> "Linear":
        return Linear(self.terms.take(rows), self.coefficients.take(rows))

    def grouped(self, least: int) -> tuple[Ragged, Ints, Ints]:
        """The variables in groups that have one coefficient: `least` or more, else one alone.
        Also that coefficient, and the row."""
        rows, a, x = self.terms.rows, self.coefficients.values, self.terms.values
        if (np.abs(a) > 1).sum() < least:
            return Ragged(x, np.ones_like(x)), a, rows
        order = sorting_order(rows, a)
        new_group = run_starts(rows, a[order])
        group = np.cumsum(new_group) - 1
        starts = new_group | (np.bincount(group)[group] < least)
        return Ragged(x[order], run_sizes(starts)), a[order][starts], rows[starts]


def _of(x: Vars, a: Ints, rows: Ints, count: int) -> Linear:
    terms = Ragged(x, np.bincount(rows, minlength=count))
    return Linear(terms, terms.like(a))


def totals(net: Encoder, sums: Linear, offset: Ints | int = 0) -> Vars:
    """Variables for the sums, each plus its offset. Equal sums share one."""
    offsets = np.zeros_like(sums.terms.sizes) + offset
    if not offsets.size:
        return offsets
    first = first_equal(sums, offsets)
    new = first == np.arange(len(first))
    (x, a), offsets = sums.take(new), offsets[new]
    ends = a.values * net.low(x.values), a.values * net.high(x.values)
    low, high = (a.like(pick(*ends)).reduce(np.add) + offsets for pick in (np.minimum, np.maximum))
    results = net.extend(len(x), low, high)
    net.equal_to(Ragged.beside(a, np.full(len(x), -1)), Ragged.beside(x, results).values, -offsets)
    return results[np.cumsum(new)[first] - 1]


def with_partial_sums(net: Encoder, sums: Linear) -> Linear:
    groups, a, rows = sums.grouped(parameters.least_scaled_group)
    inner = (groups.sizes > 1) & (np.abs(a) > 1)
    members = groups.take(inner)
    counts = totals(net, _in_runs(net, Linear(members, members.like(np.ones_like(members.values)))))
    terms = Ragged.beside(groups.where(~inner[groups.rows]), Ragged(counts, inner * 1))
    return _in_runs(net, _of(terms.values, a[terms.rows], rows[terms.rows], len(sums.terms)))


def _in_runs(net: Encoder, sums: Linear) -> Linear:
    """Adds up runs of terms on one side of a row, where that side is long."""
    rows = sums.terms.rows
    order = sorting_order(rows, sums.coefficients.values < 0)
    x, a = sums.terms.values[order], sums.coefficients.values[order]
    sides = Ragged(x, run_sizes(run_starts(rows, a < 0)))
    starts = sides.positions % parameters.partial_sum_terms == 0
    runs = Ragged(np.abs(a) * (net.high(x) - net.low(x)), run_sizes(starts))
    chosen = (runs.sizes == parameters.partial_sum_terms) & (
        runs.reduce(np.add) <= parameters.partial_sum_range
    )
    chosen &= sides.sizes[sides.rows[starts]] >= 2 * parameters.partial_sum_terms
    at = np.flatnonzero(starts)[chosen]
    x[at] = totals(net, Linear(runs.like(x), runs.like(np.abs(a))).take(chosen))
    a[at] = np.sign(a[at])
    kept = starts | ~chosen[runs.rows]
    return _of(x[kept], a[kept], rows[kept], len(sums.terms))


def with_named_pairs(
    net: Encoder, sums: Linear, limits: Ints, equations: Mask
) -> tuple[Mask, Linear, Ints]:
    """Where a short row has a pair x + y or x - y that one of the `equations` names, or that is
    common, such as a start plus a duration, one variable replaces it. Returns the rows that
    change, with their terms and limits."""
    (x, a), sizes = (each.values for each in sums), sums.terms.sizes
    defines = equations & (sizes == 3) & (np.abs(limits) < _SMALL)
    defines &= sums.coefficients.like(np.abs(a)).reduce(np.maximum) == 1
    row, i, j = _unit_pairs(net, sums)
    keys = (x[i] << 32 | x[j]) << 1 | (a[i] != a[j])
    # In each run of equal pairs, a definition comes first.
    order = sorting_order(keys, ~defines[row])
    row, i, j, starts = row[order], i[order], j[order], run_starts(keys[order])
    uses = run_sizes(starts)
    first, uses = np.repeat(np.flatnonzero(starts), uses), np.repeat(uses, uses)
    named = defines[row[first]]
    worth = np.where(named, len(uses), uses * (a[i] == a[j])) * ~defines[row]
    left = np.flatnonzero(worth >= parameters.named_pair_least_uses)
    left, best = left[np.lexsort((-worth[left], row[left]))], left[:0]
    while left.size:
        best = np.append(best, left[run_starts(row[left])])
        taken = marked(np.append(i[best], j[best]), len(x))
        left = left[~taken[i[left]] & ~taken[j[left]]]

    # The pair is sign * variable + offset.
    source, new = first[best], ~named[best]
    third = 3 * sums.terms.offsets[row[source]] + 3 - i[source] - j[source]
    third = np.where(new, 0, third)
    variable, sign = x[third], np.where(new, 1, -a[i[source]] * a[third])
    offset = np.where(new, 0, a[i[source]] * limits[row[source]])
    row, i, j = row[best], i[best], j[best]
    pairs = Ragged.of_matrix(np.column_stack((x[i], x[j]))[new])
    variable[new] = totals(net, Linear(pairs, pairs.like(np.ones_like(pairs.values))))

    changed = marked(row, len(sizes))
    terms, coefficients = sums.take(changed)
    place, limits = np.cumsum(changed)[row] - 1, limits[changed]
    shift = terms.offsets[place] - sums.terms.offsets[row]
    terms.values[i + shift], coefficients.values[i + shift] = variable, a[i] * sign
    coefficients.values[j + shift] = 0
    np.subtract.at(limits, place, a[i] * offset)
    return changed, Linear(terms, coefficients), limits


def _unit_pairs(net: Encoder, sums: Linear) -> tuple[Ints, Ints, Ints]:
    """The row and the places of each two terms with coefficients of 1 or -1, the lesser variable
    first. A lone difference is best left as it is, and so is a pair of Booleans."""
    (x, a), sizes = (each.values for each in sums), sums.terms.sizes
    found = []
    for second in range(1, parameters.named_pair_max_row):
        rows = np.flatnonzero((second < sizes) & (sizes <= parameters.named_pair_max_row))
        for first in range(second):
            i, j = sums.terms.offsets[rows] + first, sums.terms.offsets[rows] + second
            good = (np.abs(a[i]) == 1) & (np.abs(a[j]) == 1) & ((sizes[rows] > 2) | (a[i] == a[j]))
            good &= np.maximum(*(net.high(v) - net.low(v) for v in (x[i], x[j]))) > 1
            i, j = i[good], j[good]
            found.append((rows[good], np.where(x[i] < x[j], i, j), np.where(x[i] < x[j], j, i)))
    row, i, j = map(np.concatenate, zip(*found, strict=True))
    return row, i, j

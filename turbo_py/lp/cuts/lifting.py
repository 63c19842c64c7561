"""Rows lifted by a literal (Savelsbergh, 1994): if its implications leave a row some slack, the row
can give that up wherever the literal holds. So a closed depot has no capacity."""

import numpy as np

from turbo_py.base.columns import Floats, Ragged, cheapest, run_starts
from turbo_py.base.parameters import parameters
from turbo_py.compile.linear.sides import Implications, rows_of_sides, side_values
from turbo_py.network.rows import MAX_ROW_MAGNITUDE, LinearRows

TOLERANCE, LEAST_EFFICACY = 1e-4, 1e-3


def lifted_cuts(rows: LinearRows, implications: Implications, point: Floats) -> LinearRows:
    """For each row, with the fractional literal that makes the point violate it most. The rows
    must be modest within the implications' box."""
    box, literals, sides, gains = implications
    values = side_values(box, point)
    rows = rows.take(~rows.equal & (rows.columns.sizes > 1))

    # A gain on one side of a column lowers the greatest value of each term that the other raises.
    lowering = 2 * rows.columns.values + (rows.coefficients > 0)
    terms = Ragged.grouped(lowering, np.arange(rows.size), len(values))
    fractional = np.abs(values[literals] - 0.5) < 0.5 - TOLERANCE
    work = np.bincount(literals, terms.sizes[sides] * fractional, len(values)).astype(np.int64)
    used = np.flatnonzero(fractional & cheapest(work, parameters.lifted_work)[literals])
    each = terms.take(sides[used])
    used, row = used[each.rows], rows.columns.rows[each.values]
    keys = row * len(values) + literals[used]
    order = np.argsort(keys)
    first = np.flatnonzero(run_starts(keys[order]))
    if not first.size:
        return LinearRows.stacked([])
    drops = np.add.reduceat((np.abs(rows.coefficients[each.values]) * gains[used])[order], first)
    row, literal = np.divmod(keys[order[first]], len(values))

    slack = drops - (rows.extremes(box)[1] - rows.limits)[row]
    excess = rows.excess(point)[row] + slack * values[literal]
    efficacies = excess / np.hypot(rows.norms[row], np.maximum(slack, 0))
    fitting = (slack > 0) & (slack * box.magnitudes[literal >> 1] <= MAX_ROW_MAGNITUDE)
    best = np.flatnonzero(fitting & (efficacies > LEAST_EFFICACY))
    best = best[np.lexsort((-efficacies[best], row[best]))]
    best = best[run_starts(row[best])]
    best = best[np.argsort(-efficacies[best], kind="stable")[: parameters.lifted_cuts]]

    own = rows.take(row[best])
    added = rows_of_sides(Ragged.beside(slack[best]), literal[best], 0, box)
    a = Ragged.beside(own.columns.like(own.coefficients), added.coefficients)
    x = Ragged.beside(own.columns, added.columns).values
    return LinearRows.of(a, x, own.limits + added.limits)

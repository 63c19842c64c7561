"""Extended cover cuts (Balas, 1975): of items that together exceed a row's limit, one stays out."""

import numpy as np

from turbo_py.base.columns import Floats, Ragged
from turbo_py.lp import audit
from turbo_py.network.rows import Box, LinearRows


def cover_cuts(rows: LinearRows, box: Box, point: Floats) -> LinearRows:
    """An item is a column with two values. Any other counts as little as it can."""
    rows = rows.take((rows.largest > 1) & (rows.efficacies(point) > -1e-3))
    capacities = rows.limits - rows.extremes(box)[0]
    items = rows.where((box.highs - box.lows == 1)[rows.columns.values])
    x, row, sign = items.columns.values, items.columns.rows, np.sign(items.coefficients)
    empty, weights = np.where(sign > 0, box.lows[x], box.highs[x]), np.abs(items.coefficients)
    missing = 1 - sign * (point[x] - empty)

    # Those that are most nearly in, for their weight, until they no longer fit.
    order = np.lexsort((-weights, missing / weights, row))
    before = np.cumsum(weights[order]) - weights[order]
    chosen = np.empty(len(x), dtype=bool)
    chosen[order] = before - before[items.columns.offsets[row]] <= capacities[row]
    covered = items.total(weights * chosen) > capacities
    heaviest = items.columns.reduce(np.maximum, of=weights * chosen)
    a = sign * (chosen | (weights >= heaviest[row]))
    limits = items.total(1 * chosen) - 1 + items.total(a * empty)
    cuts = LinearRows.of(Ragged(a, items.columns.sizes), x, limits).take(covered)
    audit.implication(rows.take(covered), cuts, box)
    return cuts

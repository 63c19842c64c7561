"""Zero-half cuts (Caprara and Fischetti, 1996): half of a sum of rows with even coefficients and an
odd limit, rounded down. Gaussian elimination modulo 2 finds them (Koster, Zymolka and Kutschka,
2009). Odd cycles are of this kind."""

import numpy as np

from turbo_py.base.columns import Floats, Mask, Ragged, distinct
from turbo_py.base.parameters import parameters
from turbo_py.lp import audit
from turbo_py.lp.cuts.rounding import rounded
from turbo_py.network.rows import Box, LinearRows

#: A sum is violated once rounded if its slack, and what rounding loses, are less than 1.
MAX_LOSS, TOLERANCE = 0.9, 1e-6


def zero_half_cuts(rows: LinearRows, box: Box, point: Floats) -> LinearRows:
    """Each column is measured from its nearer bound. An odd coefficient loses that distance."""
    origin = np.where(2 * point > box.lows + box.highs, box.highs, box.lows)
    distances = np.abs(point - origin)
    slacks = np.maximum(-rows.excess(point), 0)
    odd = rows.columns.where(
        (rows.coefficients % 2 == 1) & (distances > TOLERANCE)[rows.columns.values]
    )
    chosen = np.flatnonzero((slacks < MAX_LOSS) & (odd.sizes > 0))
    order = np.lexsort((rows.columns.sizes[chosen], np.round(slacks[chosen], 3)))
    chosen = chosen[order[: parameters.zero_half_rows]]
    rows, odd, slacks = rows.take(chosen), odd.take(chosen), slacks[chosen]
    columns = distinct(odd.values)
    if not 0 < len(columns) <= parameters.zero_half_columns:
        return LinearRows.stacked([])

    # A row of the matrix has its odd columns, the rows that it is the sum of, and its limit.
    matrix = np.zeros((len(rows), len(columns) + len(rows) + 1), dtype=bool)
    matrix[odd.rows, np.searchsorted(columns, odd.values)] = True
    matrix[:, len(columns) : -1] = np.eye(len(rows), dtype=bool)
    matrix[:, -1] = (rows.limits - rows.total(rows.coefficients * origin[rows.columns.values])) % 2
    _eliminate(matrix, np.argsort(-distances[columns], kind="stable").tolist())

    sums = matrix[matrix[:, -1], :-1]
    row, place = np.nonzero(sums)
    losses = np.bincount(row, np.append(distances[columns], slacks)[place], len(sums))
    sums = sums[losses < MAX_LOSS, len(columns) :]
    sums = sums[np.argsort(sums.sum(axis=1), kind="stable")[: parameters.zero_half_cuts]]
    parts = Ragged(np.nonzero(sums)[1], sums.sum(axis=1))
    bases = rows.combined(parts, np.ones_like(parts.values), box)
    audit.combinations(rows, parts, np.ones_like(parts.values), bases)
    return rounded(bases, np.full(len(bases), 2), box, point, 1)[0]


def _eliminate(matrix: Mask, columns: list[int]) -> None:
    """Each column stays only in the first of its rows that has not been a pivot."""
    unused = np.ones(len(matrix), dtype=bool)
    for column in columns:
        rows = np.flatnonzero(matrix[:, column])
        if (fresh := rows[unused[rows]]).size:
            unused[fresh[0]] = False
            matrix[rows[rows != fresh[0]]] ^= matrix[fresh[0]]

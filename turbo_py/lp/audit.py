"""The audit's part in Python: each combination of rows is added up again in integers that
cannot overflow, and each rounding or cover cut is held against points that satisfy its premise."""

from random import Random

import numpy as np

from turbo_py.base.columns import Ints, Ragged
from turbo_py.base.errors import InternalError
from turbo_py.base.parameters import parameters
from turbo_py.network.rows import Box, LinearRows

SAMPLES = 8


def _require(condition: object) -> None:
    if not condition:
        raise InternalError("an inequality of the relaxation does not follow from its rows")


def combination(rows: LinearRows, multipliers: Ints, totals: Ints, limit: int) -> None:
    """`totals` has the coefficient of each column."""
    if not parameters.audit:
        return
    factors, exact = multipliers.astype(object), np.zeros(len(totals), dtype=object)
    np.add.at(exact, rows.columns.values, rows.coefficients * factors[rows.columns.rows])
    _require((rows.equal | (multipliers >= 0)).all())
    _require((exact == totals).all() and sum(factors * rows.limits) == limit)


def combinations(rows: LinearRows, parts: Ragged, multipliers: Ints, sums: LinearRows) -> None:
    """The same for each of `sums` that has not been given up."""
    if not parameters.audit:
        return
    for row in np.flatnonzero((sums.columns.sizes > 0) | (sums.limits != 0)):
        terms, limit = _terms(sums, row)
        totals = np.zeros(rows.columns.values.max() + 1, dtype=np.int64)
        totals[list(terms)] = list(terms.values())
        combination(rows.take(parts[row]), parts.like(multipliers)[row], totals, limit)


def implication(premises: LinearRows, cuts: LinearRows, box: Box) -> None:
    """Each cut follows from its premise, in integers within the box. From a corner that violates
    the cut, it moves towards one that satisfies the premise, and looks where it first does."""
    if not parameters.audit:
        return
    random = Random(len(cuts))
    for row in range(len(cuts)):
        (premise, most), (cut, limit) = _terms(premises, row), _terms(cuts, row)
        for _ in range(SAMPLES):
            point = {x: int(box[cut.get(x, 0) > 0][x]) for x in premise | cut}
            excess = sum(a * point[x] for x, a in premise.items()) - most
            for x, a in random.sample(list(premise.items()), len(premise)):
                room = point[x] - int(box.lows[x]) if a > 0 else int(box.highs[x]) - point[x]
                steps = min(room, max(-(-excess // abs(a)), 0))
                point[x] -= steps if a > 0 else -steps
                excess -= steps * abs(a)
            _require(excess > 0 or sum(a * point[x] for x, a in cut.items()) <= limit)


def _terms(rows: LinearRows, row: int | np.integer) -> tuple[dict[int, int], int]:
    at = slice(*rows.columns.offsets[row : row + 2])
    terms = zip(rows.columns.values[at].tolist(), rows.coefficients[at].tolist(), strict=True)
    return {x: a for x, a in terms if a}, int(rows.limits[row])

"""Linear constraints, as a comparison of two sums with positive coefficients."""

import numpy as np

from turbo_py.columns import LIMIT, Ints, Ragged, run_starts
from turbo_py.tcn.builder import Builder, Vars
from turbo_py.tcn.network import Op


def compare(
    net: Builder, op: Op, coefficients: Ragged, x: Vars, limit: Ints, into: Vars | None = None
) -> Vars:
    """Whether the sum of coefficients * x is equal to (EQ) or at most (LE) the limit."""
    coefficients, x, limit = _collect(net, coefficients, x, limit)
    coefficients, limit = _divide(op, coefficients, limit)

    a = coefficients.values
    terms, scaled = x.copy(), np.abs(a) > 1
    terms[scaled] = net.apply(Op.MUL, x[scaled], net.constants(np.abs(a[scaled])))
    gains, losses = (coefficients.like(terms).where(side) for side in (a > 0, a < 0))
    left, right = net.fold(Op.ADD, gains, 0), net.fold(Op.ADD, losses, 0)

    # The limit takes the place of an empty side, or else joins the side on which it is positive.
    to_right = (losses.sizes == 0) | ((gains.sizes > 0) & (limit > 0))
    for side, sizes, offset in (
        (right, losses.sizes, np.where(to_right, limit, 0)),
        (left, gains.sizes, np.where(to_right, 0, -limit)),
    ):
        alone, added = sizes == 0, (sizes > 0) & (offset != 0)
        side[alone] = net.constants(offset[alone])
        side[added] = net.apply(Op.ADD, side[added], net.constants(offset[added]))
    return net.apply(op, left, right, into)


def _collect(net: Builder, coefficients: Ragged, x: Vars, limit: Ints) -> tuple[Ragged, Vars, Ints]:
    """Moves constants to the limit, adds up repeated variables, and sorts terms by variable.
    A row in which that might overflow only loses its zeros."""
    rows, a, value = coefficients.rows, coefficients.values, net.low(x)
    fixed = value == net.high(x)
    magnitude = np.abs(a) * np.where(fixed, np.abs(value), 1).astype(float)
    safe = (np.bincount(rows, magnitude, len(limit)) + np.abs(limit) < LIMIT / 2)[rows]

    moved = fixed & safe
    limit = limit - coefficients.like(np.where(moved, a * value, 0)).reduce(np.add)
    order = np.argsort(rows * (x.max(initial=0) + 1) + x, kind="stable")
    a, x = np.where(moved, 0, a)[order], x[order]
    first = np.flatnonzero(run_starts(rows, x) | ~safe)
    a = np.add.reduceat(a, first)
    kept = first[a != 0]
    return Ragged(a[a != 0], np.bincount(rows[kept], minlength=len(limit))), x[kept], limit


def _divide(op: Op, coefficients: Ragged, limit: Ints) -> tuple[Ragged, Ints]:
    """Divides each row by its common factor. An equation left with a remainder becomes 0 = 1."""
    factor = np.maximum(coefficients.like(np.abs(coefficients.values)).reduce(np.gcd), 1)
    possible = (limit % factor == 0) | (op is Op.LE)
    divided = coefficients.values // factor[coefficients.rows] * possible[coefficients.rows]
    return coefficients.like(divided), np.where(possible, limit // factor, 1)

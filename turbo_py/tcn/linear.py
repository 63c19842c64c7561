"""Linear constraints, as a comparison of two sums with positive coefficients."""

import numpy as np

from turbo_py.columns import LIMIT, Ints, Mask, Ragged, run_starts
from turbo_py.tcn.builder import Builder, Vars
from turbo_py.tcn.network import Op

#: A scaled partial sum stays a variable in the CPU engine, which small groups do not repay.
MIN_GROUP = 16


def compare(
    net: Builder, op: Op, coefficients: Ragged, x: Vars, limit: Ints, into: Vars | None = None
) -> Vars:
    """Whether the sum of coefficients * x is equal to (EQ) or at most (LE) the limit."""
    coefficients, x, limit = _collect(net, coefficients, x, limit)
    coefficients, limit = _divide(op, coefficients, limit)
    holds = net.extend(len(limit), 0, 1) if into is None else into
    terms = coefficients.like(x)
    clause = _is_clause(net, coefficients, x, limit) & (op is Op.LE)
    if clause.any():
        # It fails only if every gain is 1 and every loss is 0.
        literals, gain = terms.take(clause), coefficients.take(clause).values > 0
        all_gains = net.fold(Op.MIN, literals.where(gain), 1)
        net.post(holds[clause], Op.LE, all_gains, net.fold(Op.MAX, literals.where(~gain), 0))
        coefficients, terms = coefficients.take(~clause), terms.take(~clause)
    x, limit = terms.values, limit[~clause]
    largest = np.maximum(np.abs(net.low(x)), np.abs(net.high(x))) * np.abs(
        coefficients.values, dtype=float
    )
    modest = np.bincount(coefficients.rows, largest, len(limit)) < LIMIT / 2
    _compare_sums(net, op, _scale(net, coefficients, x), limit, holds[~clause], modest)
    return holds


def _is_clause(net: Builder, coefficients: Ragged, x: Vars, limit: Ints) -> Mask:
    a = coefficients.values
    odd = (net.low(x) != 0) | (net.high(x) != 1) | (np.abs(a) >= 2**31)
    most = coefficients.like(np.maximum(a, 0)).reduce(np.add)
    step = coefficients.like(np.abs(a)).reduce(np.minimum)
    return (coefficients.where(odd).sizes == 0) & (most - step <= limit) & (limit < most)


def _scale(net: Builder, coefficients: Ragged, x: Vars) -> tuple[Ragged, Ragged]:
    """The terms with positive and with negative coefficients, each scaled by its magnitude.
    Many variables with the same coefficient are added up first, and scaled once."""
    rows, a = coefficients.rows, coefficients.values
    if (np.abs(a) > 1).sum() >= MIN_GROUP:
        order = np.lexsort((a, rows))
        new_group = run_starts(rows, a[order])
        group = np.cumsum(new_group) - 1
        first = np.flatnonzero(new_group | (np.bincount(group)[group] < MIN_GROUP))
        x = net.fold(Op.ADD, Ragged(x[order], np.diff(first, append=len(a))), 0)
        rows, a = rows[first], a[order][first]
    scaled = np.abs(a) > 1
    x[scaled] = net.apply(Op.MUL, x[scaled], net.constants(np.abs(a[scaled])))
    terms = Ragged(x, np.bincount(rows, minlength=len(coefficients)))
    return terms.where(a > 0), terms.where(a < 0)


def _compare_sums(
    net: Builder, op: Op, terms: tuple[Ragged, Ragged], limit: Ints, holds: Vars, modest: Mask
) -> None:
    """Where `modest`, the difference of the two sums is within the exact range."""
    gains, losses = terms
    left, right = net.fold(Op.ADD, gains, 0), net.fold(Op.ADD, losses, 0)

    # An inequality that must hold takes one constraint: right = left + slack.
    slack = (net.low(holds) == 1) & (gains.sizes > 0) & (losses.sizes > 0) & (limit != 0)
    slack &= modest & (op is Op.LE)
    net.post(right[slack], Op.ADD, left[slack], net.extend(int(slack.sum()), low=-limit[slack]))

    # Elsewhere the limit takes the place of an empty side, or joins the side where it is positive.
    to_right = (losses.sizes == 0) | ((gains.sizes > 0) & (limit > 0))
    for side, sizes, offset in (
        (right, losses.sizes, np.where(to_right, limit, 0)),
        (left, gains.sizes, np.where(to_right, 0, -limit)),
    ):
        alone, added = sizes == 0, (sizes > 0) & (offset != 0) & ~slack
        side[alone] = net.constants(offset[alone])
        side[added] = net.apply(Op.ADD, side[added], net.constants(offset[added]))
    net.post(holds[~slack], op, left[~slack], right[~slack])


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

"""Ternary constraints, one by one, in the form that the CPU propagates fastest.

Each form has the fixpoint of the constraint's interval rule.
"""

import numpy as np

from turbo_py.base.columns import LIMIT, Ints, Mask, Ragged, ints, slices
from turbo_py.constraints.targets.encoder import Encoder
from turbo_py.network.literals import at_most, of_booleans, true
from turbo_py.network.network import Constraints, Op

#: Three terms of this size cannot overflow.
_SMALL = 2**58


def lower_ternaries(net: Encoder, constraints: Constraints) -> Constraints:
    """Returns those that are left to the interval rules."""
    left = [
        _lower(net, Constraints(*(column[part] for column in constraints)))
        for part in slices(constraints.size)
    ]
    return constraints.take(np.concatenate([np.zeros(0, dtype=bool), *left]))


def _lower(net: Encoder, constraints: Constraints) -> Mask:
    op, scopes = constraints.op, np.stack(constraints[1:])
    low, high = net.low(scopes), net.high(scopes)
    magnitude = np.maximum(np.abs(low), np.abs(high))
    fixed, boolean = (low == high) & (magnitude <= LIMIT), (low >= 0) & (high <= 1)
    logical, small = boolean.all(axis=0), (magnitude <= _SMALL).all(axis=0)
    scaling = (fixed[1] != fixed[2]) & (magnitude[1].astype(float) * magnitude[2] <= _SMALL)
    switched = (boolean[1] | boolean[2]) & (low >= 0).all(axis=0) & ~fixed[1] & ~fixed[2]
    marks = net.markable(scopes[1]) & net.markable(scopes[2])
    left = np.ones(len(op), dtype=bool)
    for form, pattern in (
        (_gates, logical & ((op == Op.MIN) | (op == Op.MAX) | (op == Op.LE))),
        (_indicators, (op == Op.EQ) & boolean[0] & (fixed[1] | fixed[2])),
        (_parities, logical & (op == Op.EQ)),
        (_disequalities, (op == Op.EQ) & (magnitude[0] == 0) & marks),
        (_comparisons, (op == Op.LE) & boolean[0] & small),
        (_additions, (op == Op.ADD) & small),
        (_scalings, (op == Op.MUL) & scaling & small),
        (_switches, (op == Op.MUL) & switched & small),
    ):
        if (rows := np.flatnonzero(pattern & left)).size:
            form(net, *constraints.take(rows))
            left[rows] = False
    return left


def _gates(net: Encoder, op: Ints, x: Ints, y: Ints, z: Ints) -> None:
    """Up to negations, min, max and <= on Booleans are each "output = left or right"."""
    output = of_booleans(2 * x + (op == Op.MIN))
    left, right = of_booleans(2 * y + (op != Op.MAX)), of_booleans(2 * z + (op == Op.MIN))
    net.clause(~output, left, right)
    net.clause(~left, output)
    net.clause(~right, output)


def _indicators(net: Encoder, _: Ints, x: Ints, y: Ints, z: Ints) -> None:
    y, z = _constant_last(net, y, z)
    net.define(x, y, net.low(z))


def _parities(net: Encoder, _: Ints, *booleans: Ints) -> None:
    b, p, q = map(true, booleans)
    for literals in ((~b, ~p, q), (~b, p, ~q), (b, p, q), (b, ~p, ~q)):
        net.clause(*literals)


def _disequalities(net: Encoder, _: Ints, x: Ints, y: Ints, z: Ints) -> None:
    net.differ(y, z)


def _comparisons(net: Encoder, _: Ints, x: Ints, y: Ints, z: Ints) -> None:
    net.differences(true(x), y, z, 0)
    net.differences(~true(x), z, y, -1)


def _additions(net: Encoder, _: Ints, x: Ints, y: Ints, z: Ints) -> None:
    _add_to_zero(net, np.tile(ints([-1, 1, 1]), (len(x), 1)), np.column_stack((x, y, z)))
    y, z = _constant_last(net, y, z)
    shifted = (net.low(z) == net.high(z)) & (net.low(x) < net.high(x))
    net.shifts.append(np.column_stack((x, y, net.low(z)))[shifted])


def _scalings(net: Encoder, _: Ints, x: Ints, y: Ints, z: Ints) -> None:
    y, z = _constant_last(net, y, z)
    _add_to_zero(net, np.column_stack((-np.ones_like(x), net.low(z))), np.column_stack((x, y)))


def _switches(net: Encoder, _: Ints, x: Ints, y: Ints, z: Ints) -> None:
    """A natural number times a Boolean."""
    y, switch = np.where(net.high(z) <= 1, (y, z), (z, y))
    net.differences(net.always(len(x)), x, y, 0)
    net.differences(true(switch), y, x, 0)
    net.clause(true(switch), at_most(x, 0))


def _add_to_zero(net: Encoder, coefficients: Ints, x: Ints) -> None:
    net.equal_to(Ragged.of_matrix(coefficients), x.ravel(), np.zeros(len(x), dtype=np.int64))


def _constant_last(net: Encoder, y: Ints, z: Ints) -> tuple[Ints, Ints]:
    stay = (net.low(z) == net.high(z)) & (np.abs(net.low(z)) <= LIMIT)
    return np.where(stay, y, z), np.where(stay, z, y)

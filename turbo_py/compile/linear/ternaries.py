"""The rows of ternary constraints x = y op z."""

from collections.abc import Callable

import numpy as np

from turbo_py.base.columns import Mask
from turbo_py.compile.linear.parabolas import separate_parabolas
from turbo_py.constraints.targets.relaxer import Relaxer
from turbo_py.network.builder import Vars
from turbo_py.network.network import Constraints, Op

#: Larger values are left out. The product of two bounds then cannot overflow.
MAX_VALUE, MAX_FACTOR = 2**48, 2**30


def relax_ternaries(net: Relaxer, constraints: Constraints) -> None:
    scopes = np.stack(constraints[1:])
    small = (np.maximum(-net.low(scopes), net.high(scopes)) <= MAX_VALUE).all(axis=0)
    for op, rule in _RULES.items():
        if (rows := np.flatnonzero((constraints.op == op) & small)).size:
            rule(net, *constraints.take(rows)[1:])


def _is_fixed(net: Relaxer, x: Vars) -> Mask:
    return net.low(x) == net.high(x)


def _are_booleans(net: Relaxer, y: Vars, z: Vars) -> Mask:
    return (np.minimum(net.low(y), net.low(z)) == 0) & (np.maximum(net.high(y), net.high(z)) == 1)


def _add(net: Relaxer, x: Vars, y: Vars, z: Vars) -> None:
    net.short_row((1, y), (1, z), (-1, x), limits=0, equal=True)


def _multiply(net: Relaxer, x: Vars, y: Vars, z: Vars) -> None:
    """McCormick's envelope: the product of the distances to two bounds has a known sign."""
    y, z = np.where(_is_fixed(net, y), (z, y), (y, z))
    scaled = _is_fixed(net, z)
    net.short_row((net.low(z[scaled]), y[scaled]), (-1, x[scaled]), limits=0, equal=True)
    magnitudes = net.box.magnitudes
    x, y, z = np.stack((x, y, z))[:, ~scaled & (np.maximum(*magnitudes[[y, z]]) <= MAX_FACTOR)]

    for one, other in ((net.low, net.high), (net.high, net.low)):
        for sign, p, q in ((1, one(y), one(z)), (-1, one(y), other(z))):
            net.short_row((-sign, x), (sign * q, y), (sign * p, z), limits=sign * p * q)
    separate_parabolas(net, x, y, z)


def _divide(net: Relaxer, x: Vars, y: Vars, z: Vars) -> None:
    """By a positive constant. The remainder has the sign of y."""
    x, y, z = np.stack((x, y, z))[:, _is_fixed(net, z) & (net.low(z) > 0)]
    divisor = net.low(z)
    net.short_row((1, y), (-divisor, x), limits=(divisor - 1) * (net.high(y) > 0))
    net.short_row((-1, y), (divisor, x), limits=(divisor - 1) * (net.low(y) < 0))


def _maximum(net: Relaxer, x: Vars, y: Vars, z: Vars) -> None:
    net.short_row((1, y), (-1, x), limits=0)
    net.short_row((1, z), (-1, x), limits=0)
    net.short_row((1, x), (-1, y), (-1, z), limits=-np.minimum(net.low(y), net.low(z)))


def _minimum(net: Relaxer, x: Vars, y: Vars, z: Vars) -> None:
    net.short_row((-1, y), (1, x), limits=0)
    net.short_row((-1, z), (1, x), limits=0)
    net.short_row((-1, x), (1, y), (1, z), limits=np.maximum(net.high(y), net.high(z)))


def _equal(net: Relaxer, x: Vars, y: Vars, z: Vars) -> None:
    y, z = np.where(_is_fixed(net, y), (z, y), (y, z))
    tested = _is_fixed(net, z)
    takes = net.indicator(y[tested], net.low(z[tested]))
    net.short_row((1, x[tested]), (-1, takes), limits=0, equal=True)

    holds = ~tested & (net.low(x) == 1)
    net.short_row((1, y[holds]), (-1, z[holds]), limits=0, equal=True)
    x, y, z = np.stack((x, y, z))[:, ~tested & ~holds]
    net.differences(2 * x, y, z, 0)
    net.differences(2 * x, z, y, 0)
    b, p, q = 2 * np.stack((x, y, z))[:, _are_booleans(net, y, z)]
    net.clause(b, p, q)
    net.clause(b, p + 1, q + 1)


def _at_most(net: Relaxer, x: Vars, y: Vars, z: Vars) -> None:
    net.differences(2 * x, y, z, 0)
    net.differences(2 * x + 1, z, y, -1)
    b, p, q = 2 * np.stack((x, y, z))[:, _are_booleans(net, y, z)]
    net.clause(b, p)
    net.clause(b, q + 1)


_RULES: dict[Op, Callable[[Relaxer, Vars, Vars, Vars], None]] = {
    Op.ADD: _add,
    Op.MUL: _multiply,
    Op.DIV: _divide,
    Op.MAX: _maximum,
    Op.MIN: _minimum,
    Op.EQ: _equal,
    Op.LE: _at_most,
}

"""The paper's `tc` rules for the terms that are not one of the eight operators.

Each returns the variables that hold its results: `into` if given, else fresh ones.
"""

import numpy as np

from turbo_py.network.builder import Builder, Vars
from turbo_py.network.network import Op


def subtract(net: Builder, y: Vars, z: Vars) -> Vars:
    x = net.extend(len(y))
    net.post(y, Op.ADD, x, z)
    return x


def negate(net: Builder, x: Vars) -> Vars:
    return subtract(net, net.constant(0, len(x)), x)


def absolute(net: Builder, x: Vars, into: Vars | None = None) -> Vars:
    result = net.apply(Op.MAX, x, negate(net, x), into)
    net.narrow(result, low=0)
    return result


def logical_not(net: Builder, x: Vars, into: Vars | None = None) -> Vars:
    return net.apply(Op.EQ, x, net.constant(0, len(x)), into)


def not_equal(net: Builder, x: Vars, y: Vars, into: Vars | None = None) -> Vars:
    return logical_not(net, net.apply(Op.EQ, x, y), into)


def less(net: Builder, x: Vars, y: Vars, into: Vars | None = None) -> Vars:
    """Not y <= x. Unlike the paper's x <= y - 1, this cannot leave the exact range."""
    return logical_not(net, net.apply(Op.LE, y, x), into)


def booleanize(net: Builder, x: Vars) -> Vars:
    """0 where x is 0, and 1 elsewhere."""
    wide = np.flatnonzero((net.low(x) < 0) | (net.high(x) > 1))
    if not wide.size:
        return x
    result = x.copy()
    result[wide] = not_equal(net, x[wide], net.constant(0, len(wide)))
    return result


def conjunction(net: Builder, x: Vars, y: Vars, into: Vars | None = None) -> Vars:
    return net.apply(Op.MIN, booleanize(net, x), booleanize(net, y), into)


def disjunction(net: Builder, x: Vars, y: Vars, into: Vars | None = None) -> Vars:
    return net.apply(Op.MAX, booleanize(net, x), booleanize(net, y), into)


def implication(net: Builder, x: Vars, y: Vars, into: Vars | None = None) -> Vars:
    """On Booleans, x <= y says "not x, or y" in one constraint."""
    return net.apply(Op.LE, booleanize(net, x), booleanize(net, y), into)


def equivalence(net: Builder, x: Vars, y: Vars, into: Vars | None = None) -> Vars:
    return net.apply(Op.EQ, booleanize(net, x), booleanize(net, y), into)


def exclusive_or(net: Builder, x: Vars, y: Vars, into: Vars | None = None) -> Vars:
    return not_equal(net, booleanize(net, x), booleanize(net, y), into)


def any_earlier(net: Builder, booleans: Vars) -> Vars:
    """Whether one of the Booleans before each is true."""
    earlier = net.extend(len(booleans), 0, np.sign(np.arange(len(booleans))))
    net.post(earlier[1:], Op.MAX, earlier[:-1], booleans[:-1])
    return earlier

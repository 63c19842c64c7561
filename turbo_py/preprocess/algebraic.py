"""Algebraic simplification: what interval propagation cannot see, mostly repeated variables.

These are the paper's rules as the errata correct them, and a few more, marked "also". A rule for a
commutative operator loops over both orders of its operands, in place of the paper's normal form.
"""

from collections.abc import Callable
from math import isqrt

import numpy as np

from turbo_py.base.columns import INFINITY, ints, run_starts, slices
from turbo_py.network.network import Network, Op
from turbo_py.network.partition import Partition
from turbo_py.preprocess.rewriter import Cases, Operand, Rewriter


def simplify(network: Network, partition: Partition) -> bool:
    """Returns whether a domain or an operator changed. New equalities go to the partition."""
    rewriter = Rewriter(network)
    _merge_constants(rewriter)
    operators = network.constraints.op.astype(np.int8)  # As they are before any rewriting.
    for op, rules in _RULES.items():
        rows = np.flatnonzero(operators == op)
        for part in slices(len(rows)):
            operands = (Operand(column[rows[part]], network) for column in network.constraints[1:])
            rules(Cases(rewriter, rows[part]), *operands)
    network.remove(np.flatnonzero(rewriter.dropped))
    partition.extend(network.variable_count - partition.size)
    partition.merge(*(np.concatenate(side) for side in zip(*rewriter.equal, strict=True)))
    return rewriter.changed


def _merge_constants(rewriter: Rewriter) -> None:
    """Variables fixed to the same value are equal."""
    network = rewriter.network
    fixed = np.flatnonzero(network.fixed & (network.degrees() > 0))
    fixed = fixed[np.argsort(network.lows[fixed])]
    first = run_starts(network.lows[fixed])
    rewriter.equal.append((fixed, fixed[first][np.cumsum(first) - 1]))


def _add(case: Cases, x: Operand, left: Operand, right: Operand) -> None:
    for y, z in ((left, right), (right, left)):
        case(x.same(y)).fix(z, 0).drop()
        case(z.equals(0)).merge(x, y)
    case(left.same(right)).become(x, Op.MUL, left, 2)


def _multiply(case: Cases, x: Operand, left: Operand, right: Operand) -> None:
    square = left.same(right)
    case(square & x.same(left)).narrow(x, 0, 1).drop()
    for y, z in ((left, right), (right, left)):
        case(z.equals(1)).merge(x, y)
        case(x.same(y) & z.fixed).fix(x, 0).drop()
    # Also: a product of Booleans is their conjunction.
    case(left.boolean & right.boolean).become(x, Op.MIN, left, right)

    # The paper's k = y * y; also for an unfixed square.
    root = np.full(len(square), INFINITY)
    bounded = square & (x.high < INFINITY)
    root[bounded] = ints([isqrt(max(high, 0)) for high in x.high[bounded].tolist()])
    case(square & x.fixed & (root * root != x.low)).fail(left)
    case(square).narrow(x, low=0).narrow(left, -root, root)


def _divide(case: Cases, x: Operand, y: Operand, z: Operand) -> None:
    case(y.same(z)).fix(x, 1).become(0, Op.EQ, y, 0)
    case(z.equals(1)).merge(x, y)
    case(x.same(z) & y.equals(1)).narrow(x, -1, 1)
    case(x.same(z) & y.equals(0)).fail(x)


def _modulo(case: Cases, x: Operand, y: Operand, z: Operand) -> None:
    case(x.same(z)).fail(x)
    case(y.same(z)).fix(x, 0).become(0, Op.EQ, y, 0)
    case(x.same(y) & z.fixed).narrow(x, 1 - np.abs(z.low), np.abs(z.low) - 1).drop()


def _minimum(case: Cases, x: Operand, left: Operand, right: Operand) -> None:
    for y, z in ((left, right), (right, left)):
        case(y.same(z) | y.at_most(z)).merge(x, y)  # Also where the domains decide.
        case(x.same(y)).become(1, Op.LE, x, z)


def _maximum(case: Cases, x: Operand, left: Operand, right: Operand) -> None:
    for y, z in ((left, right), (right, left)):
        case(y.same(z) | z.at_most(y)).merge(x, y)
        case(x.same(y)).become(1, Op.LE, z, x)


def _equal(case: Cases, x: Operand, left: Operand, right: Operand) -> None:
    case(x.equals(1)).merge(left, right)
    case(left.same(right)).fix(x, 1).drop()
    for y, k in ((left, right), (right, left)):
        case(x.same(y) & k.equals(0)).fail(x)
        case(x.same(y) & k.equals(1)).narrow(x, 0, 1).drop()
        case(x.same(y) & k.fixed).fix(x, 0).drop()
        case(y.boolean & k.equals(1)).merge(x, y)  # Also.


def _less_equal(case: Cases, x: Operand, y: Operand, z: Operand) -> None:
    case(y.same(z)).fix(x, 1).drop()
    case(x.same(y) & z.equals(0)).fail(x)
    case(x.same(y) & z.fixed).fix(x, ints(z.low > 0)).drop()
    case(x.same(z) & y.equals(1)).narrow(x, 0, 1).drop()
    case(x.same(z) & y.fixed).fix(x, ints(y.low < 1)).drop()
    # Also: a Boolean against a constant is itself, or its negation in the form that `not` has.
    case(y.equals(1) & z.boolean).merge(x, z)
    case(y.boolean & z.equals(0)).become(x, Op.EQ, y, z)


_RULES: dict[Op, Callable[[Cases, Operand, Operand, Operand], None]] = {
    Op.ADD: _add,
    Op.MUL: _multiply,
    Op.DIV: _divide,
    Op.MOD: _modulo,
    Op.MIN: _minimum,
    Op.MAX: _maximum,
    Op.EQ: _equal,
    Op.LE: _less_equal,
}

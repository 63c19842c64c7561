"""Powers, by squaring and multiplying along the bits of the exponent."""

import numpy as np

from turbo_py.network import terms
from turbo_py.network.builder import Builder, Vars
from turbo_py.network.network import Op


def power(net: Builder, base: Vars, exponent: Vars, result: Vars) -> None:
    """0^0 is 1, and x^-n is 1 div x^n. No auxiliary is larger than the base or the result."""
    largest = np.maximum(np.abs(net.low(exponent)), np.abs(net.high(exponent)))
    widths = np.array([value.bit_length() for value in largest.tolist()])
    for width in sorted(set(widths.tolist())):
        rows = widths == width
        net.equate(result[rows], _power(net, base[rows], exponent[rows], width))


def _power(net: Builder, base: Vars, exponent: Vars, width: int) -> Vars:
    zero, one, two = (net.constant(value, len(base)) for value in (0, 1, 2))

    def or_one(condition: Vars, x: Vars) -> Vars:
        """x where the condition holds, and 1 elsewhere."""
        return net.apply(Op.ADD, net.apply(Op.MUL, x, condition), terms.logical_not(net, condition))

    if (net.low(exponent) < 0).any():
        # 1 div x^n is (1 div x)^n.
        natural = net.apply(Op.LE, zero, exponent)
        inverse = net.apply(Op.DIV, one, or_one(terms.logical_not(net, natural), base))
        base = net.apply(Op.MUL, or_one(natural, base), inverse)
        exponent = terms.absolute(net, exponent)

    bits = []
    for _ in range(width):
        bits.append(net.apply(Op.MOD, exponent, two, net.extend(len(base), 0, 1)))
        exponent = net.apply(Op.DIV, exponent, two)
    value = one
    for bit in reversed(bits):
        value = net.apply(Op.MUL, net.apply(Op.MUL, value, value), or_one(bit, base))
    return value

"""Exact floats, as scaled integer variables."""

from fractions import Fraction
from math import gcd
from typing import NamedTuple

from turbo_py.model.flatzinc import Scale

#: Of a numerator or a denominator. Only the integer variables have to fit in 62 bits.
MAX_BITS = 400


class TooLong(Exception):
    """Exact arithmetic cannot do it: it would need integers beyond the limit, or an irrational
    number, or digits of a literal that cannot be trusted."""


class Value(NamedTuple):
    """(factor * variable + offset) / denominator. A constant has the factor and variable 0."""

    variable: int
    factor: int
    offset: int
    denominator: int
    #: How far the value that was meant may be from this one, through literals that are too long.
    doubt: Fraction | int = 0

    def at(self, integer: int) -> Fraction:
        return Fraction(self.factor * integer + self.offset, self.denominator)

    @property
    def scale(self) -> Scale:
        return Scale(self.factor, self.offset, self.denominator)

    def __neg__(self) -> "Value":
        return Value(self.variable, -self.factor, -self.offset, self.denominator, self.doubt)


class Linear(NamedTuple):
    """(The sum of the terms + offset) / denominator. No term has the coefficient 0."""

    terms: dict[int, int]
    offset: int
    denominator: int
    doubt: Fraction | int


def constant(number: Fraction | int, doubt: Fraction | int = 0) -> Value:
    return Value(0, 0, number.numerator, number.denominator, doubt)


def scaled(
    variable: int, factor: int, offset: int, denominator: int, doubt: Fraction | int
) -> Value:
    """In lowest terms."""
    common = gcd(factor, offset, denominator)
    factor, offset, denominator = factor // common, offset // common, denominator // common
    if max(abs(factor), abs(offset), denominator).bit_length() > MAX_BITS:
        raise TooLong
    # Rounded up, so that a long chain of definitions does not make it ever longer.
    if doubt and doubt.denominator.bit_length() > MAX_BITS:
        doubt = Fraction(doubt * 2**MAX_BITS // 1 + 1, 2**MAX_BITS)
    return Value(variable if factor else 0, factor, offset, denominator, doubt)


def inverse(number: Value) -> Value:
    """Of a constant that is not 0."""
    exact = number.at(0)
    if 2 * number.doubt > abs(exact):
        raise TooLong
    return constant(1 / exact, number.doubt and 2 * number.doubt / exact**2)


ZERO, ONE, MINUS_ONE = map(constant, (0, 1, -1))

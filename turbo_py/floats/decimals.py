"""Which number a float literal stands for.

MiniZinc computes with doubles and prints 16 digits. So a short literal is what the user wrote, but
a long one may be the rounded result of `1/3` or `100.4 - 100.1`.
"""

from collections.abc import Iterator
from fractions import Fraction
from math import frexp, ulp
from typing import NamedTuple

#: A literal of up to this many significant digits is taken as written.
SHORT_DIGITS = 13
#: How far, relatively, folding is taken to have moved a number that can still be recognised.
_RECOGNISED = 1e-12
#: The same for a number that cannot be: it is only known to be this near to its literal.
DOUBT = Fraction(1, 10**9)
#: The least relative error that a literal can vouch for.
_PRECISION = 2e-16


class Reading(NamedTuple):
    value: Fraction
    doubt: Fraction | int = 0  # The number that was meant is at most this far away.


def is_short(literal: float) -> bool:
    return _has_at_most(SHORT_DIGITS, literal) or (literal.is_integer() and abs(literal) < 1e15)


def read_literal(literal: float) -> Reading:
    written = Fraction(repr(literal))
    if is_short(literal):
        return Reading(written)
    if _is_residue(literal):
        return Reading(Fraction(0)) if abs(literal) < 1e-13 else Reading(written, abs(written))
    # Up to 15 digits survive a double, so the user may mean every one of them.
    deliberate = _has_at_most(15, literal)
    for simple in _simple_neighbours(literal, written):
        printed = float(f"{float(simple):.16g}")
        if not deliberate or abs(printed - literal) <= 2 * ulp(literal):
            return Reading(simple)
    return Reading(written, abs(written) * DOUBT)


def _has_at_most(digits: int, literal: float) -> bool:
    return float(f"{literal:.{digits}g}") == literal


def _is_residue(literal: float) -> bool:
    """Whether it looks like what is left of `0.1 + 0.2 - 0.3`: a few units of a last place."""
    units = frexp(literal)[0] * 256
    return abs(literal) < 1e-9 and abs(units - round(units)) < 1e-12


def _simple_neighbours(literal: float, written: Fraction) -> Iterator[Fraction]:
    """Decimals and fractions that are too simple to be so near by chance."""
    for digits in range(1, SHORT_DIGITS):
        text = f"{literal:.{digits}g}"
        error = abs(float(text) / literal - 1)
        if error <= _RECOGNISED and 10**digits * error <= 1e-4:
            yield Fraction(text)
    for numerator, denominator in _convergents(abs(written.numerator), written.denominator):
        size = numerator * denominator
        if max(size, denominator) > 1e-5 / _PRECISION:
            return
        error = abs(numerator / denominator / abs(literal) - 1)
        if error <= _RECOGNISED and size * error <= 1e-5:
            yield Fraction(numerator if literal > 0 else -numerator, denominator)


def _convergents(numerator: int, denominator: int) -> Iterator[tuple[int, int]]:
    """Those of the continued fraction."""
    earlier, last = (0, 1), (1, 0)
    while denominator:
        whole, rest = divmod(numerator, denominator)
        earlier, last = last, (whole * last[0] + earlier[0], whole * last[1] + earlier[1])
        numerator, denominator = denominator, rest
        yield last

"""Which number a float literal stands for.

MiniZinc computes with doubles and prints 16 digits. So a short literal is what the user wrote. A
long one may be the rounded result of `1/3` or `100.4 - 100.1`, or a bound with a margin, such as
`2000000.0 + 1e-9`.
"""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from math import frexp, ulp
from typing import NamedTuple

#: A literal of up to this many significant digits is taken as written.
SHORT_DIGITS = 13
#: The units in the last place by which rounding is taken to have moved a result.
FEW_UNITS = 4
#: A literal with no simple number near it is only trusted to this share of its size.
DOUBT = Fraction(1, 10**9)
_FLOAT_DOUBT = float(DOUBT)
#: A gap that is a power of ten is a margin: at more than so many units, from this size on.
_POWERS_OF_TEN = (1, Decimal("1e-9")), (3, Decimal("1e-12"))
#: A smaller power of ten could also be a rounded difference.
_SMALL_POWERS_OF_TEN = (FEW_UNITS, Decimal("1e-14")), (12, Decimal(0))
#: From these on, a gap of two digits is a margin: beside a whole number, and beside another. Sums
#: and products of prices are off by less, and are seldom whole.
_LEAST_MARGIN_OF_WHOLE, _LEAST_MARGIN = 1e-12, 1e-10
#: Rounding explains so many units in a product with `1 - 0.95`. It is unlikely to come to a gap of
#: two digits at the second.
_MANY_UNITS, _TELLING_UNITS = 16, 1000
#: The share of its size within which a literal is near a simple number.
_NEAR = 1e-12
#: The least relative error that a literal can vouch for.
_PRECISION = 2e-16


class Reading(NamedTuple):
    value: Fraction
    doubt: Fraction | int = 0  # The number that was meant is at most this far away.


def is_short(literal: float) -> bool:
    return _has_at_most(SHORT_DIGITS, literal) or (literal.is_integer() and abs(literal) <= 2**53)


def read_literal(literal: float) -> Reading:
    written = Fraction(repr(literal))
    if is_short(literal):
        return Reading(written)
    if _is_residue(literal):
        return Reading(Fraction(0)) if abs(literal) < 1e-13 else Reading(written, abs(written))
    for simple in _simple_neighbours(literal, written):
        if (meant := _meant(literal, simple)) is not None:
            return Reading(meant)
    return Reading(written, abs(written) * DOUBT)


def has_margin(literal: float) -> bool:
    """Whether it is a whole number and a power of ten, which rounding seldom comes to."""
    whole = round(literal)
    if literal == whole or read_literal(literal) != Reading(Fraction(repr(literal))):
        return False
    margin = _roundest(float(abs(Fraction(repr(literal)) - whole)), within=_precision(literal))
    return margin.normalize().as_tuple().digits == (1,)


def _meant(literal: float, simple: Fraction) -> Fraction | None:
    """The simple number if rounding explains the gap, the literal if the gap is the user's, and
    None if it could be either."""
    written = Fraction(repr(literal))
    gap, doubles = float(abs(written - simple)), _printed_as(literal)
    units = min(abs(each - float(simple)) for each in doubles) / ulp(literal)
    margin = _roundest(gap, within=_precision(literal))
    digits = margin.normalize().as_tuple().digits

    def is_one_of(powers: tuple[tuple[int, Decimal], ...]) -> bool:
        return digits == (1,) and any(units > most and margin >= least for most, least in powers)

    if is_one_of(_POWERS_OF_TEN):
        return written
    if units <= FEW_UNITS:
        return simple
    is_difference = any(_is_difference(each, simple) for each in doubles)
    is_whole = simple.denominator == 1
    if is_one_of(_SMALL_POWERS_OF_TEN):
        return written if is_whole and not is_difference else None
    is_small = gap < (_LEAST_MARGIN_OF_WHOLE if is_whole else _LEAST_MARGIN)
    if len(digits) <= 2 and (not is_small or (units > _TELLING_UNITS and not is_difference)):
        return written
    if is_whole:
        is_rounding = is_small and (units <= _MANY_UNITS or (is_difference and len(digits) > 1))
    else:
        is_rounding = is_small or is_difference
    return simple if is_rounding and gap <= _NEAR * abs(literal) else None


def _roundest(number: float, within: float) -> Decimal:
    """The decimal with the fewest digits that is so near."""
    decimals = (Decimal(f"{number:.{places}e}") for places in range(17))
    return next(each for each in decimals if abs(float(each) - number) <= within)


def _precision(literal: float) -> float:
    """How far a sum can have moved by being rounded and printed."""
    return (len(_printed_as(literal)) + 1) / 2 * ulp(literal)


def _printed_as(literal: float) -> list[float]:
    """The doubles that MiniZinc would print as the literal. One with 17 digits is exact."""
    near = (literal + step * ulp(literal) for step in range(-9, 10))
    return [each for each in near if float(f"{each:.16g}") == literal] or [literal]


def _is_difference(double: float, simple: Fraction) -> bool:
    """Whether it could be a difference of larger numbers, rounded in their last place. The bits
    below that place are then all zero."""
    numerator, denominator = double.as_integer_ratio()
    last_place = Fraction(numerator & -numerator, denominator)
    return abs(Fraction(double) - simple) <= Fraction(3, 2) * last_place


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
        if error <= _FLOAT_DOUBT and 10**digits * error <= 1e-4:
            yield Fraction(text)
    for numerator, denominator in _convergents(abs(written.numerator), written.denominator):
        size = numerator * denominator
        if max(size, denominator) > 1e-5 / _PRECISION:
            return
        error = abs(numerator / denominator / abs(literal) - 1)
        if error <= _FLOAT_DOUBT and size * error <= 1e-5:
            yield Fraction(numerator if literal > 0 else -numerator, denominator)


def _convergents(numerator: int, denominator: int) -> Iterator[tuple[int, int]]:
    """Those of the continued fraction."""
    earlier, last = (0, 1), (1, 0)
    while denominator:
        whole, rest = divmod(numerator, denominator)
        earlier, last = last, (whole * last[0] + earlier[0], whole * last[1] + earlier[1])
        numerator, denominator = denominator, rest
        yield last

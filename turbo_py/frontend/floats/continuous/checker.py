"""Checks values against the float constraints themselves, and uses nothing of their rows.

It reads each literal as it is written, and each continuous value as it is printed. Doubles decide
only what their rounding cannot change, and fractions decide the rest.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache, cached_property, partial

import numpy as np

from turbo_py.base.columns import Floats, Ints, Ragged, distinct, ints
from turbo_py.base.real_rows import ROUNDING
from turbo_py.frontend.floats.comparisons import Comparison
from turbo_py.frontend.floats.continuous.meanings import FUNCTIONS
from turbo_py.frontend.floats.definitions import Constraint
from turbo_py.frontend.floats.domains import NO_BOUND, Domain
from turbo_py.frontend.floats.functions import Function
from turbo_py.frontend.floats.known import Known
from turbo_py.frontend.symbols import FLOAT, FLOAT_VARIABLE
from turbo_py.model.flatzinc import VARIABLE

#: By how much an equation or an inequality may be violated. A strict one may not be at all.
TOLERANCE = Fraction(1, 10**6)
#: Beyond 10^8, doubles are too coarse for that. It is then this share of the terms' sizes.
COARSE = Fraction(1, 10**14)

Reader = Callable[[int], Fraction]


class FloatChecker:
    def __init__(self, constraints: list[Constraint], known: Known, reals: list[int]) -> None:
        """`reals` are the codes of the continuous variables."""
        self._known, self._reals = known, {code: place for place, code in enumerate(reals)}
        self._comparisons = [each for each in constraints if isinstance(each, Comparison)]
        self._others = [each for each in constraints if not isinstance(each, Comparison)]

    def violated(self, integers: Ints, reals: Floats) -> str:
        """One that does not hold, or ""."""
        read = cache(partial(self._value, integers, reals))
        for comparison in self._doubtful(integers, reals):
            if not self._compares(comparison, read):
                return f"a float comparison on line {abs(comparison.line)}"
        for each in self._others:
            if isinstance(each, Function) and not _computes(each, read):
                return f"{each.predicate} on line {each.line}"
            if isinstance(each, Domain) and not self._contains(each, reals, read):
                return f"a float's domain on line {abs(each.line)}"
        return ""

    def _value(self, integers: Ints, reals: Floats, code: int) -> Fraction:
        if code in self._reals:
            return Fraction(repr(float(reals[self._reals[code]])))
        value = self._known[code]
        return value.at(int(integers[value.variable - VARIABLE]) if value.factor else 0)

    @cached_property
    def _sums(self) -> tuple[Ragged, Floats, Ints]:
        """Each term's place among the codes, its coefficient, and those codes."""
        terms = [each.floats(self._known) for each in self._comparisons]
        codes = ints([code for row in terms for _, code in row])
        used, a = distinct(codes), np.array([a for row in terms for a, _ in row], dtype=float)
        return Ragged(np.searchsorted(used, codes), ints(list(map(len, terms)))), a, used

    def _doubtful(self, integers: Ints, reals: Floats) -> list[Comparison]:
        """All but the plain equations and inequalities that doubles show to hold."""
        places, a, codes = self._sums

        def nearest(code: int) -> float:
            if code in self._reals:
                return reals[self._reals[code]]
            if FLOAT <= code < FLOAT_VARIABLE:
                return self._known.literal(code)
            return float(self._value(integers, reals, code))

        terms = a * np.array(list(map(nearest, codes.tolist())), dtype=float)[places.values]
        totals, sizes = (
            np.bincount(places.rows, each, len(places)) for each in (terms, abs(terms))
        )
        room = float(TOLERANCE) / 2 - (places.sizes + 8) * ROUNDING * sizes
        rows = zip(self._comparisons, totals.tolist(), room.tolist(), strict=True)
        return [
            each
            for each, total, most in rows
            if each.holds != 1 or {"le": total, "eq": abs(total)}.get(each.relation, np.inf) > most
        ]

    def _compares(self, comparison: Comparison, read: Reader) -> bool:
        terms = [a.at(0) * read(code) for a, code in comparison.terms(self._known)]
        total, slack = sum(terms, Fraction(0)), _tolerance(*terms)
        is_true, is_false = {
            "le": (total <= slack, total > 0),
            "lt": (total < 0, total >= -slack),
            "eq": (abs(total) <= slack, total != 0),
            "ne": (total != 0, abs(total) <= slack),
        }[comparison.relation]
        return is_true if read(comparison.holds) else is_false or comparison.is_half

    def _contains(self, domain: Domain, reals: Floats, read: Reader) -> bool:
        ranges = [tuple(map(self._known.literal, each)) for each in domain.ranges]
        if domain.holds == 1 and domain.code in self._reals:
            near = reals[self._reals[domain.code]]
            if any(low <= near <= high for low, high in ranges):
                return True
        value, holds = read(domain.code), read(domain.holds)
        slack = _tolerance(value) * holds
        return holds == any(
            (low <= -NO_BOUND or Fraction(repr(low)) - slack <= value)
            and (high >= NO_BOUND or value <= Fraction(repr(high)) + slack)
            for low, high in ranges
        )


def _tolerance(*terms: Fraction) -> Fraction:
    return max(TOLERANCE, COARSE * sum(map(abs, terms)))


def _computes(function: Function, read: Reader) -> bool:
    name, result = function.name, read(function.result)
    if name == "element":
        place = int(read(function.selector)) - function.first
        expected = read(function.inputs[place]) if 0 <= place < len(function.inputs) else None
    else:
        expected = _result(name, [read(code) for code in function.inputs])
    return expected is not None and abs(result - expected) <= _tolerance(result, expected)


def _result(name: str, inputs: list[Fraction]) -> Fraction | None:
    """An irrational one is the nearest double."""
    if name in ("min", "max"):
        return (min if name == "min" else max)(inputs, default=None)
    if name == "abs":
        return abs(inputs[0])
    if name == "times":
        return inputs[0] * inputs[1]
    if name == "div":
        return inputs[0] / inputs[1] if inputs[1] else None
    with np.errstate(all="ignore"):
        result = float(FUNCTIONS[name](*map(float, inputs)))
    return Fraction(result) if np.isfinite(result) else None

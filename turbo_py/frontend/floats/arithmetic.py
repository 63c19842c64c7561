"""Operations on exact floats. Each posts integer calls to the draft, and bounds its result."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import ceil, floor, gcd, lcm

from turbo_py.base.columns import INFINITY, LIMIT
from turbo_py.frontend.draft import Draft
from turbo_py.frontend.floats.values import (
    MINUS_ONE,
    ONE,
    ZERO,
    Linear,
    TooLong,
    Value,
    scaled,
)
from turbo_py.frontend.symbols import Run
from turbo_py.model.flatzinc import VARIABLE

#: Enough for the product of any two doubles.
_MAX_DENOMINATOR_BITS = 2400


class Arithmetic:
    def __init__(self, draft: Draft, most: int = LIMIT) -> None:
        self.draft, self.bounds = draft, draft.bounds
        #: No bounded variable or sum of its own may be larger; and the largest so far.
        self.most, self.largest = most, 0
        #: That of the calls that are posted.
        self.line = 0
        self._shifted: dict[tuple[int, int, int], int] = {}
        # For a new variable: what MiniZinc's bounds on it may be off by, in units of 2^-52.
        self._rounding: dict[int, int] = {}

    def linear(self, products: Sequence[tuple[Value, Value]]) -> Linear:
        """The sum of each constant times its value."""
        denominator = _common_multiple({a.denominator * x.denominator for a, x in products})
        terms: dict[int, int] = {}
        offset = 0
        doubt: Fraction | int = 0
        for a, x in products:
            weight = a.offset * (denominator // (a.denominator * x.denominator))
            offset += weight * x.offset
            if x.factor:
                terms[x.variable] = terms.get(x.variable, 0) + weight * x.factor
            if a.doubt or x.doubt:
                doubt += self._doubt_of_product(a, x)
        return Linear({x: a for x, a in terms.items() if a}, offset, denominator, doubt)

    def difference(self, left: Value, right: Value) -> Linear:
        return self.linear([(ONE, left), (MINUS_ONE, right)])

    def total(self, linear: Linear) -> Value:
        if len(linear.terms) > 1:
            step = gcd(*linear.terms.values())
            variable = self._sum({x: a // step for x, a in linear.terms.items()}, 0)
        else:
            variable, step = next(iter(linear.terms.items()), (0, 0))
        return scaled(variable, step, *linear[1:])

    def increasing(self, value: Value) -> Value:
        """The same, with a factor that is not negative."""
        if value.factor >= 0:
            return value
        return Value(self.shifted(value.variable, -1, 0), -value.factor, *value[2:])

    def product(self, left: Value, right: Value) -> Value:
        if not (left.factor and right.factor):
            return self.total(self.linear([(right, left) if left.factor else (left, right)]))
        ((x,), x_unit), ((y,), y_unit) = self._aligned([left]), self._aligned([right])
        corners = [a * b for a in self.bounds(x) for b in self.bounds(y)]
        sizes = self._size(x), self._size(y)
        if max(sizes) < INFINITY:
            self._checked(sizes[0] * sizes[1])
        low = max(min(corners), 0 if x == y else -INFINITY)
        rounding = self._rounding_of(x) * sizes[1] + self._rounding_of(y) * sizes[0]
        result = self._new(min(low, LIMIT), max(*corners, -LIMIT), rounding)
        self.post("int_times", x, y, result)
        factor, denominator = x_unit.factor * y_unit.factor, x_unit.denominator * y_unit.denominator
        doubt = (left.doubt or right.doubt) and self._doubt_of_product(left, right)
        return scaled(result, factor, 0, denominator, doubt)

    def absolute(self, value: Value) -> Value:
        (x,), unit = self._aligned([value])
        low, high = self.bounds(x)
        result = self._new(max(low, -high, 0), self._size(x), self._rounding_of(x))
        self.post("int_abs", x, result)
        return unit._replace(variable=result)

    def maximum(self, values: Sequence[Value]) -> Value:
        return self._extreme("array_int_maximum", values)

    def minimum(self, values: Sequence[Value]) -> Value:
        return self._extreme("array_int_minimum", values)

    def element(self, index: int, first: int, values: Sequence[Value]) -> Value:
        """The values are numbered from `first`."""
        if not values:
            return self.fail()
        operands, unit = self._aligned(values)
        result = self._hull(operands)
        predicate = "array_int_element" if max(operands) < VARIABLE else "array_var_int_element"
        self.post(predicate, self.shifted(index, 1, 1 - first), operands, result)
        return unit._replace(variable=result)

    def among(self, values: Sequence[Value]) -> Value:
        """A new variable that can equal each of them."""
        operands, unit = self._aligned(values)
        return unit._replace(variable=self._hull(operands))

    def compare(self, linear: Linear, relation: str, holds: int = 1) -> None:
        """`holds` is whether it is "eq", "ne", "le" or "lt" 0."""
        step = gcd(*linear.terms.values()) or 1
        terms = {x: a // step for x, a in linear.terms.items()}
        low, high = self._span(terms)
        if linear.doubt:
            tie, margin = Fraction(-linear.offset, step), linear.doubt * linear.denominator
            margin = Fraction(margin, step)
            if max(ceil(tie - margin), low) <= min(floor(tie + margin), high):
                raise TooLong
        limit, rest = divmod(-linear.offset - (relation == "lt"), step)
        if (limit > LIMIT and high == INFINITY) or (limit < -LIMIT and low == -INFINITY):
            raise TooLong
        if relation in ("eq", "ne"):
            if rest or not low <= limit <= high or low == high:
                self._settle(holds, (not rest and low == limit) == (relation == "eq"))
            else:
                self._relate(terms, relation, limit, holds)
        elif low <= limit < high:
            self._relate(terms, "le", limit, holds)
        else:
            self._settle(holds, high <= limit)

    def rounding(self, value: Value) -> Fraction:
        """How far a bound on it may be off, if it was computed with doubles."""
        units = abs(value.factor) * self._rounding_of(value.variable) + 4 * abs(value.offset)
        return Fraction(units, value.denominator << 52)

    def boolean(self) -> int:
        return self._new(0, 1, 0)

    def fail(self) -> Value:
        """The result of an operation that has none."""
        self._settle(1, False)
        return ZERO

    def shifted(self, operand: int, factor: int, offset: int) -> int:
        """An operand that equals factor * operand + offset."""
        if operand < VARIABLE:
            return self._checked(factor * operand + offset)
        if (factor, offset) == (1, 0):
            return operand
        if (key := (operand, factor, offset)) not in self._shifted:
            self._shifted[key] = self._sum({operand: factor}, self._checked(offset))
        return self._shifted[key]

    def post(self, predicate: str, *arguments: int | list[int]) -> None:
        array_of = self.draft.symbols.array_of
        codes = [array_of(each) if isinstance(each, list) else each for each in arguments]
        self.draft.add_call(predicate, codes, self.line)

    def _settle(self, holds: int, truth: bool) -> None:
        if holds != truth:
            self.post("bool_eq", holds, int(truth))

    def _relate(self, terms: dict[int, int], relation: str, limit: int, holds: int) -> None:
        suffix, truth = ("", ()) if holds == 1 else ("_reif", (holds,))
        if len(terms) > 1:
            self.post(f"int_lin_{relation}{suffix}", [*terms.values()], [*terms], limit, *truth)
            return
        ((x, sign),) = terms.items()
        if (relation, holds) == ("le", 1):
            low, high = self.bounds(x)
            self.draft.set_bounds(x, *((low, limit) if sign > 0 else (-limit, high)))
        else:
            self.post(f"int_{relation}{suffix}", *((x, limit) if sign > 0 else (-limit, x)), *truth)

    def _extreme(self, predicate: str, values: Sequence[Value]) -> Value:
        if not values:
            return self.fail()
        operands, unit = self._aligned(values)
        pick = max if predicate == "array_int_maximum" else min
        lows, highs = zip(*map(self.bounds, operands), strict=True)
        result = self._new(pick(lows), pick(highs), max(map(self._rounding_of, operands)))
        self.post(predicate, result, operands)
        return unit._replace(variable=result)

    def _aligned(self, values: Sequence[Value]) -> tuple[list[int], Value]:
        """Operands that count the values in one unit, and that unit, with no variable yet."""
        denominator = _common_multiple({value.denominator for value in values})
        weights = [denominator // value.denominator for value in values]
        parts = [(x.factor * k, x.offset * k) for x, k in zip(values, weights, strict=True)]
        step = gcd(*(number for part in parts for number in part)) or 1
        operands = [
            self.shifted(value.variable, factor // step, offset // step)
            for value, (factor, offset) in zip(values, parts, strict=True)
        ]
        return operands, scaled(0, step, 0, denominator, max(value.doubt for value in values))

    def _hull(self, operands: list[int]) -> int:
        lows, highs = zip(*map(self.bounds, operands), strict=True)
        return self._new(min(lows), max(highs), max(map(self._rounding_of, operands)))

    def _sum(self, terms: dict[int, int], offset: int) -> int:
        count = len(terms)
        rounding = sum(
            abs(a) * (count * self._size(x) + self._rounding_of(x)) for x, a in terms.items()
        )
        result = self._new(*self._span(terms, offset), rounding)
        self.post("int_lin_eq", [*terms.values(), -1], [*terms, result], -offset)
        return result

    def _span(self, terms: dict[int, int], offset: int = 0) -> Run:
        """The bounds of a sum. No part of it may leave the exact range, unless it is unbounded."""
        low = high = offset
        size, below, above = abs(offset), False, False
        for x, a in terms.items():
            least, most = self.bounds(x)
            if a < 0:
                a, least, most = -a, -most, -least
            if least == -INFINITY:
                below, least = True, 0
            if most == INFINITY:
                above, most = True, 0
            low, high = low + a * least, high + a * most
            size += a * max(abs(least), abs(most), 1)
        self._checked(size)
        return -INFINITY if below else low, INFINITY if above else high

    def _new(self, low: int, high: int, rounding: int) -> int:
        domain = max(low, -INFINITY), min(high, INFINITY)
        (variable,) = self.draft.new_variables([domain], 1, True, self.line)
        self._rounding[variable] = min(rounding, INFINITY << 52)
        return variable

    def _size(self, operand: int) -> int:
        return max(map(abs, self.bounds(operand)))

    def _rounding_of(self, operand: int) -> int:
        return self._rounding.get(operand, 0) + 4 * self._size(operand)

    def _doubt_of_product(self, left: Value, right: Value) -> Fraction | int:
        x, y = (max(abs(v.at(end)) for end in self.bounds(v.variable)) for v in (left, right))
        return x * right.doubt + y * left.doubt + left.doubt * right.doubt

    def _checked(self, number: int) -> int:
        if abs(number) > self.most:
            raise TooLong
        self.largest = max(self.largest, abs(number))
        return number


def _common_multiple(denominators: Iterable[int]) -> int:
    multiple = 1
    for denominator in denominators:
        multiple = lcm(multiple, denominator)
        if multiple.bit_length() > _MAX_DENOMINATOR_BITS:
            raise TooLong
    return multiple

"""The float predicates that compute one argument from the others, and are not linear."""

from collections.abc import Callable
from typing import NamedTuple

from turbo_py.frontend.floats.arithmetic import Arithmetic
from turbo_py.frontend.floats.calls import Call
from turbo_py.frontend.floats.values import ONE, ZERO, TooLong, Value, constant, inverse

#: A variable divisor is looked up in a table of inverses, which need a common denominator.
MAX_DIVISORS = 1000
MAX_EXPONENT = 62


class Function(NamedTuple):
    predicate: str
    inputs: list[int]
    result: int
    line: int
    #: Of an element: the operand, and its value that stands for the first input.
    selector: int = 0
    first: int = 0

    @property
    def name(self) -> str:
        """Such as "times" or "element", and "max" also for an array."""
        return self.predicate.rpartition("float_")[2].partition("_")[0].removesuffix("imum")

    def compute(self, exact: Arithmetic, values: list[Value]) -> Value:
        if self.name == "element":
            return exact.element(self.selector, self.first, values)
        if self.name not in _OPERATIONS:
            raise TooLong
        return _OPERATIONS[self.name](exact, values)


def function(call: Call, exact: Arithmetic) -> Function:
    *inputs, result = call.arguments
    if "_element" in call.predicate:
        index, array = inputs
        low, high = exact.bounds(index)
        first = max(low, 1)
        return Function(
            call.predicate, array[first - 1 : max(high, 0)], result, call.line, index, first
        )
    if call.predicate.startswith("array_"):
        result, inputs = call.arguments
    return Function(call.predicate, inputs, result, call.line)


def _divide(exact: Arithmetic, values: list[Value]) -> Value:
    dividend, divisor = values
    if not divisor.factor:
        return exact.product(dividend, inverse(divisor)) if divisor.offset else exact.fail()
    exact.compare(exact.difference(divisor, ZERO), "ne")
    low, high = exact.bounds(divisor.variable)
    if high - low >= MAX_DIVISORS:
        raise TooLong
    divisors = (constant(divisor.at(each), divisor.doubt) for each in range(low, high + 1))
    inverses = [inverse(each) if each.offset else ZERO for each in divisors]
    return exact.product(dividend, exact.element(divisor.variable, low, inverses))


def _power(exact: Arithmetic, values: list[Value]) -> Value:
    base, exponent = values
    count = exponent.at(0)
    if exponent.factor or exponent.doubt or count.denominator > 1 or abs(count) > MAX_EXPONENT:
        raise TooLong
    if count < 0:
        base = _divide(exact, [ONE, base])
    result = ONE
    for _ in range(abs(count.numerator)):
        result = exact.product(result, base)
    return result


_OPERATIONS: dict[str, Callable[[Arithmetic, list[Value]], Value]] = {
    "abs": lambda exact, values: exact.absolute(*values),
    "times": lambda exact, values: exact.product(*values),
    "min": Arithmetic.minimum,
    "max": Arithmetic.maximum,
    "div": _divide,
    "pow": _power,
}

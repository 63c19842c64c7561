"""The float predicates that compute one argument from the others, and are not linear."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from turbo_py.frontend.floats import refusals
from turbo_py.frontend.floats.arithmetic import Arithmetic
from turbo_py.frontend.floats.calls import Call
from turbo_py.frontend.floats.values import ONE, ZERO, TooLong, Value, constant, inverse

#: A variable divisor is looked up in a table of inverses, which need a common denominator.
MAX_DIVISORS = 1000
MAX_EXPONENT = 62


class Function(NamedTuple):
    inputs: list[int]
    result: int
    compute: Callable[[list[Value]], Value]
    line: int


def function(call: Call, exact: Arithmetic) -> Function:
    name = call.predicate.removeprefix("float_")
    *inputs, result = call.arguments
    compute: Callable[[list[Value]], Value]
    if "_element" in name:
        index, array = inputs
        low, high = exact.bounds(index)
        first = max(low, 1)
        inputs, compute = array[first - 1 : max(high, 0)], partial(exact.element, index, first)
    elif name.startswith("array_"):
        result, inputs = call.arguments
        compute = exact.maximum if name.endswith("maximum") else exact.minimum
    elif name in ("min", "max"):
        compute = exact.maximum if name == "max" else exact.minimum
    elif name in _OPERATIONS:
        compute = partial(_OPERATIONS[name], exact, call)
    else:
        raise refusals.nonlinear(exact.draft, name, inputs)
    return Function(inputs, result, compute, call.line)


def _divide(exact: Arithmetic, call: Call, values: list[Value]) -> Value:
    dividend, divisor = values
    if not divisor.factor:
        return exact.product(dividend, inverse(divisor)) if divisor.offset else exact.fail()
    exact.compare(exact.difference(divisor, ZERO), "ne")
    low, high = exact.bounds(divisor.variable)
    try:
        if high - low < MAX_DIVISORS:
            divisors = (constant(divisor.at(each), divisor.doubt) for each in range(low, high + 1))
            inverses = [inverse(each) if each.offset else ZERO for each in divisors]
            return exact.product(dividend, exact.element(divisor.variable, low, inverses))
    except TooLong:
        pass
    raise refusals.wide_divisor(exact.draft, call.arguments[1:2])


def _power(exact: Arithmetic, call: Call, values: list[Value]) -> Value:
    base, exponent = values
    count = exponent.at(0)
    if exponent.factor or exponent.doubt or count.denominator > 1 or abs(count) > MAX_EXPONENT:
        raise refusals.nonlinear(exact.draft, "pow", call.arguments[:2])
    if count < 0:
        base = _divide(exact, call._replace(arguments=[1, call.arguments[0]]), [ONE, base])
    result = ONE
    for _ in range(abs(count.numerator)):
        result = exact.product(result, base)
    return result


_OPERATIONS: dict[str, Callable[[Arithmetic, Call, list[Value]], Value]] = {
    "abs": lambda exact, _, values: exact.absolute(*values),
    "times": lambda exact, _, values: exact.product(*values),
    "div": _divide,
    "pow": _power,
}

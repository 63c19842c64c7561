"""The predicates that keep a float within ranges. Declared domains are among them."""

from fractions import Fraction
from typing import NamedTuple

from turbo_py.base.columns import INFINITY
from turbo_py.frontend.draft import LineError
from turbo_py.frontend.floats.arithmetic import Arithmetic
from turbo_py.frontend.floats.calls import Call
from turbo_py.frontend.floats.decimals import DOUBT, has_margin, is_short
from turbo_py.frontend.floats.known import Known
from turbo_py.frontend.floats.values import Value

PREDICATES = "float_in", "float_in_reif", "float_dom", "float_dom_reif"

#: A bound this large stands for none.
NO_BOUND = 1e308
#: How far, relatively, printing may have moved a number.
_PRINTING = Fraction(1, 10**15)


class Domain(NamedTuple):
    code: int
    ranges: list[tuple[int, int]]  # The codes of their ends.
    holds: int  # An operand.
    line: int

    @property
    def inputs(self) -> list[int]:
        return [self.code]

    def is_finite(self, known: Known) -> bool:
        points = all(known.literal(low) == known.literal(high) for low, high in self.ranges)
        return points and self.holds == 1

    def choose(self, exact: Arithmetic, known: Known) -> Value:
        """Any one of the members of a finite domain."""
        members = list(dict.fromkeys(known[low] for low, _ in self.ranges))
        if len(members) < 2:
            return members[0] if members else exact.fail()
        (index,) = exact.draft.new_variables([(1, len(members))], 1, False, self.line)
        return exact.element(index, 1, members)

    def post(self, exact: Arithmetic, known: Known) -> None:
        value = known[self.code]
        if self.holds == 1 and len(self.ranges) == 1:
            for end, sign in zip(self.ranges[0], (-1, 1), strict=True):
                if sign * (literal := known.literal(end)) >= NO_BOUND:
                    continue
                side, limit = (value, known[end]) if sign > 0 else (-value, -known[end])
                if not _is_implied(side, limit, literal, exact):
                    exact.compare(exact.difference(side, limit), "le")
            return
        inside = [exact.boolean() for _ in self.ranges]
        for (low, high), within in zip(self.ranges, inside, strict=True):
            above, below = exact.boolean(), exact.boolean()
            exact.compare(exact.difference(known[low], value), "le", above)
            exact.compare(exact.difference(value, known[high]), "le", below)
            exact.post("bool_and", above, below, within)
        exact.post("array_bool_or", inside, self.holds)


def domain(call: Call) -> Domain:
    code, *ends = call.arguments
    holds = ends.pop() if call.predicate.endswith("_reif") else 1
    if "_dom" in call.predicate:
        (ends,) = ends
    if len(ends) % 2:
        raise LineError(call.line, f"{call.predicate} needs two floats for each range")
    return Domain(code, list(zip(ends[::2], ends[1::2], strict=True)), holds, call.line)


def _is_implied(value: Value, limit: Value, literal: float, exact: Arithmetic) -> bool:
    """Whether an upper limit is no tighter than the value's own bound, but for rounding.

    MiniZinc declares a defined variable with bounds that it has computed in doubles. Taken
    exactly, one of these could cut off the extreme value.
    """
    end = exact.bounds(value.variable)[value.factor > 0]
    if abs(end) == INFINITY:
        return False
    most = value.factor * end + value.offset
    if most * limit.denominator <= limit.offset * value.denominator:
        return True
    if has_margin(literal):
        return False
    slack = abs(limit.at(0)) * _PRINTING
    if not is_short(literal):
        slack += min(exact.rounding(value), DOUBT * (abs(limit.at(0)) + 1))
    return value.at(end) <= limit.at(0) + slack

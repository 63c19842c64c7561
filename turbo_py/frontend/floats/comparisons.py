"""The linear float predicates, as sums that are compared with 0."""

from typing import NamedTuple

from turbo_py.frontend.floats.arithmetic import Arithmetic
from turbo_py.frontend.floats.calls import Call
from turbo_py.frontend.floats.known import Known
from turbo_py.frontend.floats.values import MINUS_ONE, ONE, Value, inverse

_RELATIONS = "eq", "ne", "le", "lt"


class Comparison(NamedTuple):
    terms: list[tuple[Value, int]]  # Constants, and the codes that they multiply.
    relation: str
    holds: int  # An operand.
    line: int

    @property
    def inputs(self) -> list[int]:
        return [code for _, code in self.terms]

    @property
    def is_equation(self) -> bool:
        return (self.relation, self.holds) in (("eq", 1), ("ne", 0))

    def post(self, exact: Arithmetic, known: Known) -> None:
        linear = exact.linear([(a, known[code]) for a, code in self.terms])
        exact.compare(linear, self.relation, self.holds)

    def solve(self, variable: int, exact: Arithmetic, known: Known) -> Value | None:
        """The value of its only unknown that makes the sum 0. None if its terms cancel."""
        own = [a for a, code in self.terms if code == variable]
        weight = own[0] if len(own) == 1 else exact.total(exact.linear([(a, ONE) for a in own]))
        if not weight.offset:
            return None
        rest = exact.total(exact.linear([(a, known[x]) for a, x in self.terms if x != variable]))
        if weight in (ONE, MINUS_ONE):
            return -rest if weight == ONE else rest
        return exact.product(-inverse(weight), rest)


def comparison(call: Call, known: Known) -> Comparison | None:
    """None if the predicate is not linear."""
    name, arguments = call.predicate.removesuffix("_reif"), call.arguments
    relation = name.rpartition("_")[2]
    if name == "float_plus":
        relation, terms = "eq", list(zip((ONE, ONE, MINUS_ONE), arguments, strict=True))
    elif name == "int2float" or relation in _RELATIONS:
        if "_lin_" in name:
            pairs = zip(map(known.__getitem__, arguments[0]), arguments[1], strict=True)
            terms = [(a, code) for a, code in pairs if a.offset] + [(MINUS_ONE, arguments[2])]
        else:
            terms = [(ONE, arguments[0]), (MINUS_ONE, arguments[1])]
    else:
        return None
    holds = 1 if name == call.predicate else arguments[-1]
    return Comparison(terms, relation if relation in _RELATIONS else "eq", holds, call.line)

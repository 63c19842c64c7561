"""The linear float predicates, as sums that are compared with 0."""

from collections.abc import Sequence
from typing import NamedTuple

from turbo_py.frontend.floats.arithmetic import Arithmetic
from turbo_py.frontend.floats.calls import Call
from turbo_py.frontend.floats.known import Known
from turbo_py.frontend.floats.values import MINUS_ONE, ONE, Value, inverse

_RELATIONS = "eq", "ne", "le", "lt"


class Comparison(NamedTuple):
    #: Constants, or their codes: most of a large linear program never needs their exact values.
    coefficients: Sequence[Value | int]
    #: The codes that they multiply.
    inputs: list[int]
    relation: str
    holds: int  # An operand.
    line: int
    #: Whether that only implies the relation.
    is_half: bool = False

    @property
    def is_equation(self) -> bool:
        return (self.relation, self.holds, self.is_half and not self.holds) in (
            ("eq", 1, False),
            ("ne", 0, False),
        )

    def terms(self, known: Known) -> list[tuple[Value, int]]:
        values = (known[a] if isinstance(a, int) else a for a in self.coefficients)
        return list(zip(values, self.inputs, strict=True))

    def floats(self, known: Known) -> list[tuple[float, int]]:
        values = [
            known.literal(a) if isinstance(a, int) else float(a.at(0)) for a in self.coefficients
        ]
        return list(zip(values, self.inputs, strict=True))

    def post(self, exact: Arithmetic, known: Known) -> None:
        linear = exact.linear([(a, known[code]) for a, code in self.terms(known)])
        is_true = exact.boolean() if self.is_half and self.holds != 1 else self.holds
        exact.compare(linear, self.relation, is_true)
        if is_true != self.holds:
            exact.post("bool_le", self.holds, is_true)

    def solve(self, variable: int, exact: Arithmetic, known: Known) -> Value | None:
        """The value of its only unknown that makes the sum 0. None if its terms cancel."""
        terms = self.terms(known)
        own = [a for a, code in terms if code == variable]
        weight = own[0] if len(own) == 1 else exact.total(exact.linear([(a, ONE) for a in own]))
        if not weight.offset:
            return None
        rest = exact.total(exact.linear([(a, known[x]) for a, x in terms if x != variable]))
        if weight in (ONE, MINUS_ONE):
            return -rest if weight == ONE else rest
        return exact.product(-inverse(weight), rest)


def comparison(call: Call, known: Known) -> Comparison | None:
    """None if the predicate is not linear."""
    name, arguments = call.predicate.removesuffix("_reif").removesuffix("_imp"), call.arguments
    relation = name.rpartition("_")[2]
    if name == "float_plus":
        coefficients, inputs = [1, 1, -1], arguments
    elif "_lin_" in name:
        kept = [place for place, a in enumerate(arguments[0]) if known.literal(a)]
        coefficients, inputs = ([each[place] for place in kept] for each in arguments[:2])
        coefficients, inputs = [*coefficients, -1], [*inputs, arguments[2]]
    elif name == "int2float" or relation in _RELATIONS:
        coefficients, inputs = [1, -1], arguments[:2]
    else:
        return None
    holds = 1 if name == call.predicate else arguments[-1]
    relation, is_half = (
        relation if relation in _RELATIONS else "eq",
        call.predicate.endswith("_imp"),
    )
    return Comparison(coefficients, inputs, relation, holds, call.line, is_half)

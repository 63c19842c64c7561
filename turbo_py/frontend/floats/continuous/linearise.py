"""Each kind of float constraint as linear rows, with Booleans where it has cases."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from math import inf, isfinite

from turbo_py.base.columns import INFINITY
from turbo_py.frontend.floats import refusals
from turbo_py.frontend.floats.comparisons import Comparison
from turbo_py.frontend.floats.continuous.builder import RowBuilder, Terms, negated
from turbo_py.frontend.floats.continuous.discrete import Discrete
from turbo_py.frontend.floats.definitions import Constraint
from turbo_py.frontend.floats.domains import NO_BOUND, Domain
from turbo_py.frontend.floats.functions import Function
from turbo_py.frontend.floats.values import ZERO
from turbo_py.model.flatzinc import VARIABLE

#: An integer factor is written in at most so many binary digits.
_MAX_DIGITS = 40


class Linearisation:
    def __init__(self, rows: RowBuilder, constraints: list[Constraint]) -> None:
        self._rows, self._constraints = rows, constraints
        self._draft, self._exact, self._known = rows.draft, rows.exact, rows.known
        self._choices = 0
        self._digits: dict[int, list[int]] = {}
        self._switched: dict[tuple[int, int], int] = {}

    def run(self) -> None:
        """It may raise a Refusal. Domains come first, since products need their bounds."""
        for each in sorted(self._constraints, key=lambda each: not isinstance(each, Domain)):
            self._exact.line = each.line
            if isinstance(each, Comparison):
                terms = each.floats(self._known)
                self._rows.compare(terms, each.relation, each.holds, is_half=each.is_half)
            elif isinstance(each, Domain):
                self._domain(each)
            else:
                self._function(each)

    @cached_property
    def _discrete(self) -> Discrete:
        return Discrete(self._rows, self._constraints)

    def _domain(self, domain: Domain) -> None:
        rows, code = self._rows, domain.code
        ranges = [tuple(map(self._known.literal, each)) for each in domain.ranges]
        if domain.holds == 1 and ranges and self._known.lacks(code):
            low, high = min(low for low, _ in ranges), max(high for _, high in ranges)
            rows.narrow(code, low if low > -NO_BOUND else -inf, high if high < NO_BOUND else inf)
            if len(ranges) == 1:
                return
        is_plain = domain.holds == 1 and len(ranges) == 1
        inside = []
        for low, high in ranges:
            sides = []
            for sign, end in ((-1, low), (1, high)):
                if sign * end < NO_BOUND:
                    sides.append(1 if is_plain else self._exact.boolean())
                    terms = [(sign, code), (-sign * end, 1)]
                    rows.compare(terms, "le", sides[-1], is_half=domain.holds == 1)
            inside.append(self._exact.boolean())
            self._exact.post("array_bool_and", sides, inside[-1])
        self._exact.post("array_bool_or", inside, domain.holds)

    def _function(self, function: Function) -> None:
        name, inputs, result = function.name, function.inputs, function.result
        if name in ("min", "max", "abs"):
            operands = [[(1.0, code)] for code in inputs] + [[(-1.0, inputs[0])]] * (name == "abs")
            self._extreme(result, operands, -1 if name == "min" else 1)
            return
        self._discrete.forget_failures()
        if table := self._discrete.tabulated(function):
            self._equate(result, self._discrete.terms_of(table))
        elif name == "element":
            self._element(function)
        elif name == "times":
            self._equate(result, self._product(inputs[0], inputs[1], function))
        elif name == "div":
            self._quotient(function)
        elif name == "pow" and self._constant(inputs[1]) in (0, 1):
            self._equate(result, [(1, inputs[0] if self._constant(inputs[1]) else 1)])
        elif name == "pow" and self._constant(inputs[1]) == 2:
            self._equate(result, self._product(inputs[0], inputs[0], function))
        else:
            raise refusals.nonlinear(self._draft, function)

    def _constant(self, code: int) -> float | None:
        low, high = self._rows.bounds(code)
        return low if low == high else None

    def _equate(self, code: int, terms: Terms) -> None:
        self._rows.add([*terms, (-1, code)], "eq")

    def _extreme(self, result: int, operands: Sequence[Terms], sign: int) -> None:
        """With the sign 1, it is a maximum."""
        for terms, chosen in zip(operands, self._rows.one_of(len(operands)), strict=True):
            excess = [(sign * a, code) for a, code in (*terms, (-1, result))]
            self._rows.add(excess, "le")
            self._rows.add(negated(excess), "le", (chosen, 1), self._choices)
        self._choices += 1

    def _element(self, function: Function) -> None:
        first, entries = function.first, function.inputs
        booleans = self._rows.indicators(function.selector, first, first + len(entries) - 1)
        for entry, chosen in zip(entries, booleans, strict=True):
            self._rows.add([(1, entry), (-1, function.result)], "eq", (chosen, 1))

    def _quotient(self, function: Function) -> None:
        dividend, divisor = function.inputs
        table = self._discrete.table(divisor)
        if table and not table.operand and table.values[0]:
            self._equate(function.result, [(1 / table.values[0], dividend)])
            return
        if (terms := self._discrete.sum(divisor)) is None:
            raise refusals.nonlinear(self._draft, function)
        if self._known.lacks(divisor):
            self._rows.compare(terms, "ne")
        elif not self._known[divisor].doubt:
            self._exact.compare(self._exact.difference(self._known[divisor], ZERO), "ne")
        self._equate(dividend, self._times(terms, function.result, function))

    def _product(self, left: int, right: int, function: Function) -> Terms:
        """The factor that follows from fewer Booleans is written out."""
        sums = [(self._discrete.sum(x), y) for x, y in ((left, right), (right, left))]
        if not (ways := [(terms, other) for terms, other in sums if terms is not None]):
            raise refusals.nonlinear(self._draft, function)
        terms, other = min(ways, key=lambda way: sum(self._length(x) for _, x in way[0]))
        return self._times(terms, other, function)

    def _length(self, operand: int) -> int:
        """In binary digits, above its least value."""
        low, high = self._draft.bounds(operand)
        return max(high - low, 0).bit_length() if low > -INFINITY and high < INFINITY else 64

    def _times(self, terms: Terms, code: int, function: Function) -> Terms:
        """A sum of integer operands, times any float."""
        product: dict[int, float] = defaultdict(float)
        for a, operand in terms:
            if self._length(operand) > _MAX_DIGITS:
                raise refusals.wide_factor(self._draft, function)
            product[code] += a * self._draft.bounds(operand)[0]
            for place, digit in enumerate(self._binary(operand)):
                product[self._switch(digit, code)] += a * 2**place
        return [(a, x) for x, a in product.items()]

    def _binary(self, operand: int) -> list[int]:
        """Booleans: the digits of how far it is above its least value."""
        low, high = self._draft.bounds(operand)
        if operand < VARIABLE or (low, high) == (0, 1):
            return [operand] * (operand >= VARIABLE)
        if operand not in self._digits:
            digits = [self._exact.boolean() for _ in range(self._length(operand))]
            weights = [2**place for place in range(len(digits))]
            self._exact.post("int_lin_eq", [*weights, -1], [*digits, operand], -low)
            self._digits[operand] = digits
        return self._digits[operand]

    def _switch(self, boolean: int, code: int) -> int:
        """Their product. With bounds, McCormick's rows say that exactly."""
        if (boolean, code) not in self._switched:
            rows, (low, high) = self._rows, self._rows.bounds(code)
            product = self._switched[boolean, code] = rows.new_float(min(low, 0), max(high, 0))
            if isfinite(high - low):
                for sign, end, other in ((1, high, low), (-1, low, high)):
                    rows.add([(sign, product), (-sign * end, boolean)], "le")
                    terms = (1, product), (-1, code), (other, 1), (-other, boolean)
                    rows.add([(sign * a, x) for a, x in terms], "le")
            else:
                rows.add([(1, product), (-1, code)], "eq", (boolean, 1))
                rows.add([(1, product)], "eq", (boolean, 0))
        return self._switched[boolean, code]

"""Gives each float variable that has one its exact value, in whatever order the constraints allow.

A constraint waits until it lacks one variable. If it defines that one, it has then done its job.
Otherwise it waits for the last variable too, and is posted. What exact arithmetic cannot do
is left.
"""

from collections import defaultdict, deque
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

from turbo_py.base.columns import LIMIT
from turbo_py.frontend.draft import Draft
from turbo_py.frontend.floats import domains, refusals
from turbo_py.frontend.floats.arithmetic import Arithmetic
from turbo_py.frontend.floats.calls import Call, CallReader
from turbo_py.frontend.floats.cases import Coverage, literal_of
from turbo_py.frontend.floats.comparisons import Comparison, comparison
from turbo_py.frontend.floats.domains import Domain
from turbo_py.frontend.floats.functions import Function, function
from turbo_py.frontend.floats.known import Known
from turbo_py.frontend.floats.systems import Equation, solve_system
from turbo_py.frontend.floats.values import TooLong, Value, constant
from turbo_py.frontend.symbols import FLOAT_VARIABLE
from turbo_py.model.flatzinc import Bits, Goal, Objective
from turbo_py.model.signatures import FLOAT_SIGNATURES

Constraint: TypeAlias = Comparison | Function | Domain


class Definitions:
    def __init__(self, draft: Draft, most: int = LIMIT) -> None:
        """No integer of its own is larger than `most`."""
        self.draft, self.exact, self.known = draft, Arithmetic(draft, most), Known(draft)
        # By number: the constraints that are not posted yet, and how many inputs each lacks.
        self._waiting: dict[int, Constraint] = {}
        self._lacking: list[int] = []
        self._readers: dict[int, list[int]] = defaultdict(list)
        self._due: deque[int] = deque()
        self._finite: deque[int] = deque()
        # The reified equations that lack only this variable, and the variables with new ones.
        self._cases: dict[int, list[Comparison]] = defaultdict(list)
        self._new_cases: dict[int, None] = {}
        # The codes of each equation that a system has given.
        self._derived: set[frozenset[int]] = set()

    def run(self) -> None:
        """Posts as integer calls all float calls that it can."""
        reader = CallReader(self.draft)
        for call in [call for signature in FLOAT_SIGNATURES for call in reader.take(signature)]:
            self._add(self._constraint(call))
        while self._drain() or self._by_choice() or self._by_cases() or self._by_system():
            pass

    @property
    def left(self) -> list[Constraint]:
        """Those that it has not posted."""
        return list(self._waiting.values())

    @property
    def is_complete(self) -> bool:
        return not self._waiting and not self._unknown_count

    @property
    def _unknown_count(self) -> int:
        return sum(map(self.known.lacks, range(FLOAT_VARIABLE, self.draft.next_float_variable)))

    def increasing(self, code: int) -> Value:
        """Its value, over an integer that grows with it."""
        try:
            return self.exact.increasing(self.known[code])
        except TooLong:
            raise refusals.too_long(self.draft, [code]) from None

    def objective(self, goal: Goal, code: int) -> Objective:
        """That of a continuous variable keeps its code, until those are numbered."""
        if self.known.lacks(code):
            return Objective(goal, code, Bits())
        value = self.increasing(code)
        return Objective(goal, value.variable, value.scale)

    def _constraint(self, call: Call) -> Constraint:
        if call.predicate in domains.PREDICATES:
            return domains.domain(call)
        return comparison(call, self.known) or function(call, self.exact)

    def _add(self, constraint: Constraint) -> None:
        number, inputs = len(self._lacking), constraint.inputs
        self.draft.count_values(len(inputs))
        lacking = set(filter(self.known.lacks, inputs))
        self._waiting[number] = constraint
        self._lacking.append(len(lacking))
        for variable in lacking:
            self._readers[variable].append(number)
        if len(lacking) <= isinstance(constraint, Comparison):
            self._due.append(number)
        elif isinstance(constraint, Domain) and constraint.is_finite(self.known):
            self._finite.append(number)

    def _define(self, variable: int, value: Value) -> None:
        self.known[variable] = value
        for number in self._readers.pop(variable, ()):
            self._lacking[number] -= 1
            # A domain goes first, so that what is computed from the variable gets its bounds.
            if isinstance(self._waiting.get(number), Domain):
                self._due.appendleft(number)
            elif self._lacking[number] <= 1:
                self._due.append(number)

    def _drain(self) -> bool:
        busy = bool(self._due)
        while self._due:
            if constraint := self._waiting.get(number := self._due.popleft()):
                self.exact.line = constraint.line
                with suppress(TooLong):
                    if self._advance(constraint, self._lacking[number]):
                        del self._waiting[number]
        return busy

    def _advance(self, constraint: Constraint, lacking: int) -> bool:
        """Returns whether the constraint is done with."""
        exact, known = self.exact, self.known
        if lacking:
            return isinstance(constraint, Comparison) and self._solve(constraint)
        if not isinstance(constraint, Function):
            constraint.post(exact, known)
            return True
        value = constraint.compute(exact, [known[code] for code in constraint.inputs])
        if known.lacks(constraint.result):
            self._define(constraint.result, value)
        else:
            exact.compare(exact.difference(value, known[constraint.result]), "eq")
        return True

    def _solve(self, equation: Comparison) -> bool:
        if equation.relation not in ("eq", "ne"):
            return False
        variable = next(filter(self.known.lacks, equation.inputs))
        if equation.is_equation:
            if value := equation.solve(variable, self.exact, self.known):
                self._define(variable, value)
                return True
        elif equation.holds > 1 and (equation.relation == "eq" or not equation.is_half):
            self._cases[variable].append(equation)
            self._new_cases[variable] = None
        return False

    def _by_choice(self) -> bool:
        """Defines a variable that has a finite domain."""
        while self._finite:
            domain = self._waiting.get(number := self._finite.popleft())
            if isinstance(domain, Domain) and self.known.lacks(domain.code):
                self.exact.line = domain.line
                with suppress(TooLong):
                    value = domain.choose(self.exact, self.known)
                    del self._waiting[number]
                    self._define(domain.code, value)
                    return True
        return False

    @cached_property
    def _coverage(self) -> Coverage:
        return Coverage(self.draft)

    def _by_cases(self) -> bool:
        """Defines a variable that must satisfy one of its reified equations."""
        while self._new_cases:
            variable, _ = self._new_cases.popitem()
            if not self.known.lacks(variable):
                continue
            cases = self._cases[variable]
            literals = [literal_of(c.holds) * (1 if c.relation == "eq" else -1) for c in cases]
            if not self._coverage.covers(literals):
                continue
            self.exact.line = cases[0].line
            with suppress(TooLong):
                values = [case.solve(variable, self.exact, self.known) for case in cases]
                if None not in values:
                    self._define(variable, self.exact.among(list(filter(None, values))))
                    return True
        return False

    def _by_system(self) -> bool:
        """Adds equations with one unknown that follow from those with several, unless there are too
        few constraints to determine every variable."""
        left = [each for each in self.left if not isinstance(each, Domain)]
        defining = sum(not isinstance(c, Comparison) or c.relation in ("eq", "ne") for c in left)
        if defining < self._unknown_count:
            return False
        equations = [
            each
            for each in left
            if isinstance(each, Comparison) and each.is_equation
            if sum(map(self.known.lacks, set(each.inputs))) > 1
            if not any(a.doubt for a, _ in each.terms(self.known))
        ]
        rows = (_coefficients(each, self.known) for each in equations)
        solved = [row for row in solve_system(rows, self.known.lacks) if self._is_news(row)]
        for row in solved:
            self._add(
                Comparison([*map(constant, row.values())], [*row], "eq", 1, equations[0].line)
            )
        return bool(solved)

    def _is_news(self, row: Equation) -> bool:
        """One that has been too long once stays so."""
        count = len(self._derived)
        self._derived.add(frozenset(row))
        return len(self._derived) > count


def _coefficients(equation: Comparison, known: Known) -> Equation:
    row: Equation = defaultdict(Fraction)
    for a, code in equation.terms(known):
        row[code] += a.at(0)
    return {code: a for code, a in row.items() if a}

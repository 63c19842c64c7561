"""Proves that one of some Booleans is true in every solution.

A float that is defined by cases is determined only if the cases leave nothing out. The proof is a
short search for the opposite, over the clauses and the reified comparisons near those Booleans.
A literal is the code of a Boolean plus 1, and is negative if it is negated.
"""

from collections import defaultdict
from collections.abc import Iterable
from math import gcd

from turbo_py.frontend.draft import Draft
from turbo_py.frontend.floats.calls import Call, CallReader
from turbo_py.frontend.symbols import SET, Run, merged
from turbo_py.model.flatzinc import VARIABLE
from turbo_py.model.signatures import SIGNATURES, Kind

#: The clauses and comparisons that one proof may visit: so many, and more for each case.
STEPS, STEPS_PER_CASE = 5000, 500
_MAX_DEPTH = 200
_ENDLESS = 2**200

#: Variables with their coefficients. These have no common divisor, and the first is positive.
Sum = tuple[tuple[int, int], ...]

_LOGIC = (
    "bool_clause bool_clause_reif array_bool_or array_bool_and bool_or bool_and bool_not bool_xor "
    "bool_eq bool_eq_reif bool_le bool_le_reif bool2int"
)
_COMPARISONS = (
    "int_eq_reif int_ne_reif int_le_reif int_lt_reif int_lin_eq_reif int_lin_ne_reif "
    "int_lin_le_reif set_in set_in_reif"
)
_COUNTS = "int_lin_eq int_lin_le"


def literal_of(boolean: int) -> int:
    return boolean + 1


_TRUE, _FALSE = literal_of(1), literal_of(0)


class Coverage:
    def __init__(self, draft: Draft) -> None:
        self._draft, self._reader, self._sets = draft, CallReader(draft), draft.symbols.runs()
        groups = {
            _LOGIC: self._add_logic,
            _COMPARISONS: self._add_comparison,
            _COUNTS: self._add_count,
        }
        self._rules = {
            signature: add
            for names, add in groups.items()
            for signature in SIGNATURES
            if signature[0] in names.split()
        }
        self._clauses: dict[int, list[list[int]]] = defaultdict(list)
        # The values of sums that each literal rules out, and those that are always ruled out.
        self._excluded: dict[int, list[tuple[Sum, list[Run]]]] = defaultdict(list)
        self._holes: dict[Sum, list[Run]] = defaultdict(list)
        self._steps = 0

    def covers(self, literals: list[int]) -> bool:
        for signature, add in self._rules.items():
            for call in self._reader.take(signature):
                add(call)
        self._steps = STEPS + STEPS_PER_CASE * len(literals)
        denied = [-literal for literal in literals]
        return self._refutes({_TRUE, -_FALSE}, denied, [], 0)

    def _refutes(
        self, given: set[int], fresh: list[int], touched: list[list[int]], depth: int
    ) -> bool:
        """Whether the `fresh` literals cannot hold beside the `given` ones."""
        true, touched = given | set(fresh), touched.copy()
        for literal in fresh:
            if -literal in true or self._is_false(literal):
                return True
            clauses = self._clauses.get(-literal, ())
            self._steps -= len(clauses)
            for clause in clauses:
                if not true.isdisjoint(clause):
                    continue
                match [each for each in clause if -each not in true]:
                    case []:
                        return True
                    case [unit]:
                        true.add(unit)
                        fresh.append(unit)
                    case left:
                        touched.append(left)
            if self._steps < 0:
                break
        if self._clash(true):
            return True
        touched = [clause for clause in touched if true.isdisjoint(clause)]
        if self._steps < 0 or depth == _MAX_DEPTH or not touched:
            return False
        split = next(each for each in touched[0] if -each not in true)
        return all(self._refutes(true, [each], touched, depth + 1) for each in (-split, split))

    def _is_false(self, literal: int) -> bool:
        return self._draft.bounds(abs(literal) - 1) == (int(literal < 0),) * 2

    def _clash(self, true: set[int]) -> bool:
        """Whether the literals leave some sum without a value."""
        excluded: dict[Sum, list[Run]] = defaultdict(list)
        for literal in true:
            for terms, runs in self._excluded.get(literal, ()):
                excluded[terms] += runs
                self._steps -= 1
        for terms, runs in excluded.items():
            low, high = -_ENDLESS, _ENDLESS
            if len(terms) == 1:
                low, high = self._draft.bounds(terms[0][0])
            if any(a <= low and high <= b for a, b in merged(runs + self._holes[terms])):
                return True
        return False

    def _add_logic(self, call: Call) -> None:
        arguments = [
            [*map(literal_of, each)] if isinstance(each, list) else literal_of(each)
            for each in call.arguments
        ]
        match call.predicate.removesuffix("_reif"), *arguments:
            case "bool_clause", list(positive), list(negative), *holds:
                self._define(_truth(holds), positive + [-each for each in negative])
            case "array_bool_or", list(literals), int(result):
                self._define(result, literals)
            case "array_bool_and", list(literals), int(result):
                self._define(-result, [-each for each in literals])
            case "bool_or", int(a), int(b), int(result):
                self._define(result, [a, b])
            case "bool_and", int(a), int(b), int(result):
                self._define(-result, [-a, -b])
            case "bool_le", int(a), int(b), *holds:
                self._define(_truth(holds), [-a, b])
            case name, int(a), int(b), *holds:
                same = -_truth(holds) if name in ("bool_not", "bool_xor") else _truth(holds)
                for clause in ([-same, -a, b], [-same, a, -b], [same, a, b], [same, -a, -b]):
                    self._add_clause(clause)

    def _define(self, result: int, disjunction: list[int]) -> None:
        self._add_clause([-result, *disjunction])
        for literal in disjunction:
            self._add_clause([result, -literal])

    def _add_clause(self, clause: list[int]) -> None:
        if _TRUE not in clause and -_FALSE not in clause:
            for literal in clause:
                self._clauses[literal].append(clause)

    def _add_count(self, call: Call) -> None:
        """If a sum over 0 and 1 must not be 0, one of its variables is 1."""
        _, variables, limit = call.arguments
        nonzero = limit < 0 or (limit and call.predicate == "int_lin_eq")
        if nonzero and all(self._reader.fits(Kind.BOOL, x) for x in variables):
            self._add_clause([*map(literal_of, variables)])

    def _add_comparison(self, call: Call) -> None:
        arguments, relation = call.arguments, call.predicate.removesuffix("_reif")[-2:]
        holds = _TRUE if call.predicate == "set_in" else literal_of(arguments[-1])
        if relation == "in":
            self._add_test(holds, [(arguments[0], 1)], self._sets[arguments[1] - SET])
            return
        if "_lin_" in call.predicate:
            terms, limit = list(zip(arguments[1], arguments[0], strict=True)), arguments[2]
        else:
            terms, limit = [(arguments[0], 1), (arguments[1], -1)], -(relation == "lt")
        run = (limit if relation in ("eq", "ne") else -_ENDLESS, limit)
        self._add_test(-holds if relation == "ne" else holds, terms, [run])

    def _add_test(self, literal: int, terms: list[tuple[int, int]], runs: list[Run]) -> None:
        """The literal says that the sum is in one of the runs."""
        offset = sum(x * a for x, a in terms if x < VARIABLE)
        if not (terms := sorted((x, a) for x, a in terms if a and x >= VARIABLE)):
            return
        step, sign = gcd(*(a for _, a in terms)), 1 if terms[0][1] > 0 else -1
        key = tuple((x, sign * a // step) for x, a in terms)
        runs = [
            (a if a == -_ENDLESS else -((offset - a) // step), (b - offset) // step)
            for a, b in runs
        ]
        inside = merged(runs if sign > 0 else ((-b, -a) for a, b in runs))
        if len(key) == 1 and self._reader.fits(Kind.BOOL, variable := key[0][0]):
            for value, other in ((0, literal_of(variable)), (1, -literal_of(variable))):
                passes = any(low <= value <= high for low, high in inside)
                self._add_clause([other, literal if passes else -literal])
        for each, excluded in ((-literal, inside), (literal, _complement(inside))):
            if each in (_TRUE, -_FALSE):
                self._holes[key] += excluded
            else:
                self._excluded[each].append((key, excluded))


def _truth(holds: Iterable[object]) -> int:
    """The last argument of a reified call, or true for a plain one."""
    return next((each for each in holds if isinstance(each, int)), _TRUE)


def _complement(runs: list[Run]) -> list[Run]:
    lows = [-_ENDLESS, *(high + 1 for _, high in runs)]
    return list(zip(lows, [*(low - 1 for low, _ in runs), _ENDLESS], strict=True))

"""Expressions as a FlatZinc model: a call for each operator, and a variable for its result.

So they go through the same builder as a file does, and their solutions through the same checker.
"""

from collections.abc import Iterable

from turbo_py.api.expressions import Expression, Variable
from turbo_py.base.columns import INFINITY, ints
from turbo_py.frontend.draft import Draft
from turbo_py.model.flatzinc import VARIABLE, Goal, Model, Output

Term = Expression | int

_TERMS = {
    "+": "int_plus",
    "-": "int_plus",
    "*": "int_times",
    **{op: f"int_{op}" for op in ("div", "mod", "min", "max", "abs")},
}
_RELATIONS = {
    "=": "int_eq_reif",
    "!=": "int_ne_reif",
    "<=": "int_le_reif",
    "<": "int_lt_reif",
    "in": "set_in_reif",
}
_CONNECTIVES = {
    "and": "bool_and",
    "or": "bool_or",
    "xor": "bool_xor",
    "implies": "bool_le_reif",
    "iff": "bool_eq_reif",
}


def translate(
    variables: Iterable[Variable], constraints: Iterable[Term], goal: Goal, objective: Term
) -> Model:
    translator = _Translator()
    try:
        for variable in variables:
            translator.declare(variable)
        for translator.line, constraint in enumerate(constraints, 1):
            translator.post(constraint)
        return translator.draft.finish(goal, translator.code(objective), ())
    finally:
        translator.draft.symbols.close()


class _Translator:
    def __init__(self) -> None:
        self.draft, self.line = Draft(), 1
        # By the identity of an expression, since == builds a new one.
        self._codes: dict[int, int] = {}
        self._booleans = {0, 1}

    def declare(self, variable: Variable) -> None:
        code = self._codes[id(variable)] = self._new(*variable._domain, introduced=False)
        self.draft.outputs.append(Output(variable._name, False, ints([code]), None))

    def post(self, constraint: Term) -> None:
        """x = y op z is ternary as it stands, and needs no variable for its truth."""
        if isinstance(constraint, Expression) and constraint._op == "=":
            for one, other in (constraint._operands, constraint._operands[::-1]):
                if isinstance(one, Variable | int) and self._can_go_into(other, self.code(one)):
                    assert isinstance(other, Expression)
                    self._call(other, self.code(one))
                    return
        if self._can_go_into(constraint, 1) and not _is_term(constraint):
            assert isinstance(constraint, Expression)
            self._call(constraint, 1)
        else:
            self.draft.add_call("int_ne", (self.code(constraint), 0), self.line)

    def _can_go_into(self, term: Term, result: int) -> bool:
        fresh = not isinstance(term, Variable | int) and id(term) not in self._codes
        return fresh and (_is_term(term) or result in self._booleans)

    def code(self, term: Term) -> int:
        """Without recursion: a long sum is a deep tree."""
        pending = [term]
        while pending:
            top = pending[-1]
            if isinstance(top, int) or id(top) in self._codes:
                pending.pop()
            elif isinstance(top, Variable):
                raise ValueError(f"'{top._name}' is a variable of another network")
            elif unknown := [
                each
                for each in top._operands
                if not isinstance(each, int) and id(each) not in self._codes
            ]:
                pending += reversed(unknown)
            else:
                bounds = (-INFINITY, INFINITY) if _is_term(top) else (0, 1)
                self._call(top, self._new(*bounds))
        return term if isinstance(term, int) else self._codes[id(term)]

    def _call(self, expression: Expression, result: int) -> None:
        op, arguments = expression._op, [self.code(each) for each in expression._operands]
        if op in _CONNECTIVES:
            arguments = [self._truth(each) for each in arguments]
        if expression._members is not None:
            arguments.append(self.draft.symbols.set_of(expression._members))
        # r = y - z is y = r + z.
        arguments = [result, *arguments[::-1]] if op == "-" else [*arguments, result]
        self.draft.add_call((_TERMS | _RELATIONS | _CONNECTIVES)[op], arguments, self.line)
        self._codes[id(expression)] = result

    def _truth(self, code: int) -> int:
        if code in self._booleans:
            return code
        if code < VARIABLE:
            return 1
        self.draft.add_call("int_ne_reif", (code, 0, truth := self._new(0, 1)), self.line)
        return truth

    def _new(self, low: int, high: int, *, introduced: bool = True) -> int:
        (code,) = self.draft.new_variables([(low, high)], 1, introduced, self.line)
        if low >= 0 and high <= 1:
            self._booleans.add(code)
        return code


def _is_term(term: Term) -> bool:
    return isinstance(term, Expression) and term._op in _TERMS

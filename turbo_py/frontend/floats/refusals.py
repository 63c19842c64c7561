"""Why a model's floats cannot be solved exactly, in terms of the model's own variables."""

from collections import defaultdict
from collections.abc import Iterable

from turbo_py.frontend.draft import Draft, Refusal
from turbo_py.frontend.floats.calls import CallReader
from turbo_py.frontend.floats.decimals import SHORT_DIGITS
from turbo_py.frontend.symbols import ARRAY, FLOAT, FLOAT_VARIABLE, SET
from turbo_py.model.flatzinc import VARIABLE
from turbo_py.model.naming import listed, output_names, own_symbols
from turbo_py.model.signatures import FLOAT_SIGNATURES, SIGNATURES

_TABLES = "array_int_element", "array_float_element"
_ROUND = "round the constants to fewer digits, as in round(c * 1000) / 1000"


def continuous(draft: Draft, variables: list[int], by_cases: Iterable[int]) -> Refusal:
    """Blames the one of the undetermined `variables` that the others most likely depend on."""
    names, introduced, split = _names(draft), draft.floats_introduced, set(by_cases)
    variable = min(variables, key=lambda x: (introduced[x - FLOAT_VARIABLE], x not in names))
    subject = names.get(variable) or _described(draft, variable)
    if variable in split:
        return Refusal(
            f"{subject} is a continuous variable: its cases are not known to cover every "
            "solution; define it with if-then-else, or use an integer in a smaller unit"
        )
    return Refusal(
        f"{subject} is a continuous variable: no equation computes it from integer variables; "
        "define it by one, use an integer in a smaller unit, such as cents, or use a MIP solver"
    )


def nonlinear(draft: Draft, function: str, codes: Iterable[int]) -> Refusal:
    return Refusal(
        f"the nonlinear float function {function}, in {_expression(draft, codes)}, has no exact "
        "value; restate it with products, or look it up in an array of rounded constants"
    )


def wide_divisor(draft: Draft, codes: Iterable[int]) -> Refusal:
    return Refusal(
        f"the float division in {_expression(draft, codes)} has too many possible divisors for "
        "exact arithmetic; multiply both sides by the divisor, or use div"
    )


def too_long(draft: Draft, codes: Iterable[int]) -> Refusal:
    return Refusal(
        f"decimals too long for exact arithmetic in {_expression(draft, codes)}: as integers, its "
        f"values would exceed ±2^62; {_ROUND}, or narrow the domains"
    )


def too_close(draft: Draft, codes: Iterable[int]) -> Refusal:
    return Refusal(
        f"decimals too long for exact arithmetic in {_expression(draft, codes)}: a comparison "
        f"depends on a constant of over {SHORT_DIGITS} digits, which may be inexact; {_ROUND}"
    )


def _described(draft: Draft, variable: int) -> str:
    """MiniZinc drops the names of local variables, and of some arrays."""
    subject = "an unnamed float"
    for output in draft.outputs:
        if output.index_sets and variable in output.operands:
            subject = f"an element of an output array of {len(output.operands)} floats"
    for line, code, *ends in draft.rows(("float_in", 3)):
        if code == variable and line <= 0 and min(ends) >= FLOAT:
            low, high = (draft.symbols.floats[end - FLOAT] for end in ends)
            subject += f" in {low}..{high}"
            break
    return f"{subject}, in {_expression(draft, [variable])},"


def _expression(draft: Draft, codes: Iterable[int]) -> str:
    """By the model's variables that are nearest to the codes, through constraints."""
    names, level = _names(draft), list(dict.fromkeys(filter(_is_variable, codes)))
    seen, scopes = set(level), None
    while level and not any(code in names for code in level):
        scopes = scopes or _scopes(draft)
        reached: list[int] = []
        for scope in (scope for code in level for scope in scopes[code]):
            reached += (code for code in scope if code not in seen)
            seen.update(scope)
            scope.clear()
        level = reached
    found = listed(names[code] for code in level if code in names)
    return f"an expression with {found}" if found else "an expression"


def _is_variable(code: int) -> bool:
    return VARIABLE <= code < ARRAY or code >= FLOAT_VARIABLE


def _scopes(draft: Draft) -> dict[int, list[list[int]]]:
    """For each variable, the variables of each call that it is in."""
    scopes, reader = defaultdict(list), CallReader(draft)
    for signature in (*FLOAT_SIGNATURES, *SIGNATURES):
        for call in reader.take(signature):
            # Many calls may share one large table, which holds no variable.
            codes = call.arguments[::2] if call.predicate in _TABLES else call.codes()
            for code in (scope := list(filter(_is_variable, codes))):
                scopes[code].append(scope)
    return scopes


def _names(draft: Draft) -> dict[int, str]:
    """Of the variables that the user has named, or has put in a named array."""
    own = own_symbols(draft.symbols)
    names = {code: f"'{name}'" for name, code in reversed([*own, *output_names(draft.outputs)])}
    for name, code in own:
        if ARRAY <= code < SET:
            for element in draft.symbols.elements(code).tolist():
                names.setdefault(element, f"an element of '{name}'")
    return names

"""Why a model's floats cannot be solved, in terms of the model's own variables."""

from collections import defaultdict

from turbo_py.base.parameters import parameters
from turbo_py.frontend.draft import Draft, Refusal
from turbo_py.frontend.floats.calls import CallReader
from turbo_py.frontend.floats.functions import Function
from turbo_py.frontend.symbols import ARRAY, FLOAT_VARIABLE, SET
from turbo_py.model.flatzinc import VARIABLE
from turbo_py.model.naming import listed, output_names, own_symbols
from turbo_py.model.signatures import FLOAT_SIGNATURES, SIGNATURES

_TABLES = "array_int_element", "array_float_element"


def nonlinear(draft: Draft, function: Function) -> Refusal:
    if function.name in ("times", "div"):
        cause = "both factors are" if function.name == "times" else "its divisor is"
        cause += " continuous; let one follow from integers, or use a nonlinear solver"
    else:
        cause = (
            "its arguments do not follow from one integer with at most "
            f"{parameters.float_table_values:,} values; use piecewise_linear, or a nonlinear solver"
        )
    return Refusal(f"{_call(draft, function)} is not linear once the integers are fixed: {cause}")


def wide_factor(draft: Draft, function: Function) -> Refusal:
    return Refusal(
        f"{_call(draft, function)} has a continuous factor, and an integer one without bounds or "
        "with too many values; give that a narrower domain"
    )


def too_long(draft: Draft, codes: list[int]) -> Refusal:
    return Refusal(
        f"decimals too long for exact arithmetic in {_expression(draft, codes)}: as integers, its "
        "values would exceed ±2^62; round the constants, or narrow the domains"
    )


def _call(draft: Draft, function: Function) -> str:
    inputs = (_expression(draft, [code]) for code in function.inputs if _is_variable(code))
    return f"{function.predicate} of {' and '.join(inputs)}, on line {function.line},"


def _expression(draft: Draft, codes: list[int]) -> str:
    """By its name, or by the model's variables that are nearest to it, through constraints."""
    names, level = _names(draft), list(dict.fromkeys(filter(_is_variable, codes)))
    if level and level[0] in names:
        return names[level[0]]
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

"""The meaning of the items that the grammar reads."""

from collections.abc import Sequence
from functools import partial
from math import prod

import numpy as np

from turbo_py.base.columns import INFINITY, Ints, ints
from turbo_py.base.errors import InputError
from turbo_py.frontend.draft import Draft
from turbo_py.frontend.reader import grammar as syntax
from turbo_py.frontend.symbols import (
    ARRAY,
    FLOAT,
    OTHER,
    SET,
    Run,
    Symbols,
    are_sets,
    merged,
    parse_integer,
)
from turbo_py.model.flatzinc import Annotation, Goal, Model, Output

_ENDS = {"-infinity": -INFINITY, "infinity": INFINITY}


def constrain(draft: Draft, item: syntax.Constraint, line: int) -> None:
    arguments = [_code(draft.symbols, argument) for argument in item.call.arguments]
    draft.add_call(item.call.name.text, arguments, line)


def declare(draft: Draft, item: syntax.Declaration, line: int) -> None:
    name = item.name.text
    if not item.var:
        if item.value is None:
            raise InputError(f"the parameter '{name}' has no value")
        code = _code(draft.symbols, item.value)
        if item.index_sets:
            _elements(draft, item, code)
    elif item.set_of and (item.domain == "bool" or _is_float(item)):
        raise InputError(f"the members of the set variable '{name}' must be integers")
    else:
        code = (_declare_array if item.index_sets else _declare_variable)(draft, item, line)
    draft.symbols.declare(name, code)


def conclude(draft: Draft, item: syntax.Solve) -> Model:
    objective = 0 if item.objective is None else _code(draft.symbols, item.objective)
    annotations = [_annotation(draft, annotation) for annotation in item.annotations]
    return finish(draft, Goal(item.goal), objective, annotations)


def finish(draft: Draft, goal: Goal, objective: int, annotations: Sequence[object]) -> Model:
    """The model, over integers and any continuous variables."""
    if ARRAY <= objective < FLOAT:
        raise InputError("the objective must be a number or a variable")
    if not draft.has_sets:
        return _finish_numbers(draft, goal, objective, annotations)
    from turbo_py.frontend.sets import finish_with_sets

    return finish_with_sets(draft, annotations, partial(_finish_numbers, draft, goal, objective))


def _finish_numbers(
    draft: Draft, goal: Goal, objective: int, annotations: Sequence[object]
) -> Model:
    if not draft.has_floats:
        return draft.finish(goal, objective, annotations)
    from turbo_py.frontend.floats import finish_with_floats

    return finish_with_floats(draft, goal, objective, annotations)


def _declare_variable(draft: Draft, item: syntax.Declaration, line: int) -> int:
    (variable,) = _new_variables(draft, item, 1, line)
    if item.value is not None:
        value = _code(draft.symbols, item.value)
        draft.assign(variable, value, f"the value of '{item.name.text}'", line)
    if "output_var" in _flags(item):
        draft.outputs.append(Output(item.name.text, item.domain == "bool", ints([variable]), None))
    return variable


def _declare_array(draft: Draft, item: syntax.Declaration, line: int) -> int:
    symbols, name = draft.symbols, item.name.text
    if item.value is None:
        variables = _new_variables(draft, item, _length(item), line)
        code = symbols.array_of(elements := np.arange(variables.start, variables.stop))
    else:
        code = _code(symbols, item.value)
        elements = _elements(draft, item, code)
        if _is_float(item):
            if (elements < FLOAT).any():
                raise InputError(f"the elements of '{name}' must be floats")
            draft.restrict_floats(elements.tolist(), _ends(item), line)
        elif item.set_of:
            if not are_sets(elements).all():
                raise InputError(f"the elements of '{name}' must be sets of integers")
        elif (elements >= ARRAY).any():
            raise InputError(f"the elements of '{name}' must be integers or Booleans")
        if isinstance(item.domain, syntax.Range | syntax.SetLiteral):
            restrict = draft.restrict_sets if item.set_of else draft.restrict
            restrict(elements, _runs(item.domain), line)
    for annotation in item.annotations:
        if isinstance(annotation, syntax.Call) and annotation.name.text == "output_array":
            index_sets = _output_index_sets(annotation)
            if prod(max(high - low + 1, 0) for low, high in index_sets) != len(elements):
                raise InputError(f"the output_array of '{name}' does not match its length")
            draft.outputs.append(Output(name, item.domain == "bool", elements, index_sets))
    return code


def _new_variables(draft: Draft, item: syntax.Declaration, count: int, line: int) -> range:
    introduced = bool(_flags(item) & {"var_is_introduced", "is_defined_var"})
    if _is_float(item):
        variables = draft.new_float_variables(count, introduced)
        draft.restrict_floats(variables, _ends(item), line)
        return variables
    if isinstance(item.domain, syntax.Range | syntax.SetLiteral):
        runs = _runs(item.domain)
    else:
        runs = [(0, 1) if item.domain == "bool" else (-INFINITY, INFINITY)]
    if item.set_of:
        return draft.new_set_variables(runs, count, introduced)
    return draft.new_variables(runs, count, introduced, line)


def _is_float(item: syntax.Declaration) -> bool:
    return item.domain == "float" or isinstance(item.domain, syntax.Opaque | float)


def _ends(item: syntax.Declaration) -> tuple[float, ...] | None:
    if isinstance(item.domain, float):
        raise InputError(f"the domain of '{item.name.text}' must be a range or a set")
    return item.domain.ends if isinstance(item.domain, syntax.Opaque) else None


def _runs(members: syntax.Range | syntax.SetLiteral | syntax.Union) -> list[Run]:
    if isinstance(members, syntax.Union):
        return merged(run for part in members.parts for run in _runs(part))
    if isinstance(members, syntax.Range):
        low, high = (_ENDS.get(end.text) or parse_integer(end.text) for end in members)
        return merged([(low, high)] if low < INFINITY and high > -INFINITY else [])
    return merged((value, value) for value in (parse_integer(m.text) for m in members.members))


def _flags(item: syntax.Declaration) -> set[str]:
    return {flag.text for flag in item.annotations if isinstance(flag, syntax.Name)}


def _bounds(interval: syntax.Range) -> tuple[int, int]:
    if any(end.text in _ENDS for end in interval):
        raise InputError("an index set must be finite")
    return parse_integer(interval.low.text), parse_integer(interval.high.text)


def _length(item: syntax.Declaration) -> int:
    match item.index_sets:
        case [syntax.Range() as index_set] if _bounds(index_set)[0] == 1:
            return max(_bounds(index_set)[1], 0)
    raise InputError(f"the index set of '{item.name.text}' must be 1..n")


def _elements(draft: Draft, item: syntax.Declaration, code: int) -> Ints:
    length = _length(item)
    if not ARRAY <= code < SET or len(elements := draft.symbols.elements(code)) != length:
        raise InputError(f"the value of '{item.name.text}' must be an array of {length}")
    # An array that is written out costs no more than its text.
    draft.count_values(length * isinstance(item.value, syntax.Name))
    return elements


def _output_index_sets(annotation: syntax.Call) -> tuple[tuple[int, int], ...]:
    def bounds(index_set: syntax.Expression) -> tuple[int, int]:
        match index_set:
            case syntax.Range():
                return _bounds(index_set)
            case syntax.SetLiteral([]):
                return 1, 0
        raise InputError("the index sets of output_array must be ranges")

    match annotation.arguments:
        case [syntax.ArrayLiteral(index_sets)] if index_sets:
            return tuple(map(bounds, index_sets))
    raise InputError("output_array takes a list of index sets")


def _code(symbols: Symbols, expression: syntax.Expression) -> int:
    match expression:
        case syntax.Integer(text):
            return parse_integer(text)
        case float():
            return symbols.float_of(expression)
        case syntax.Name(text):
            return symbols[text]
        case syntax.Access(array, position):
            return symbols.element(array.text, parse_integer(position.text))
        case syntax.Range() | syntax.SetLiteral() | syntax.Union():
            return symbols.set_of(_runs(expression))
        case syntax.ArrayLiteral(elements):
            return symbols.array_of([_code(symbols, element) for element in elements])
    return OTHER


def _annotation(draft: Draft, expression: syntax.Expression) -> object:
    match expression:
        case syntax.Call(name, arguments):
            return Annotation(name.text, tuple(_annotation(draft, each) for each in arguments))
        case syntax.Name(text) if draft.symbols.find(text) is None:
            return Annotation(text)
        case float():
            return expression
        case syntax.ArrayLiteral(elements):
            return draft.annotation_list([_annotation(draft, element) for element in elements])
    return draft.annotation_value(_code(draft.symbols, expression))

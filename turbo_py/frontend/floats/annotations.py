"""A solve item's annotations over floats, as annotations over their integers. A linear program
sets the continuous variables, so no search or hint is for those."""

from collections.abc import Iterable
from fractions import Fraction
from math import isfinite
from typing import Any

import numpy as np

from turbo_py.base.columns import LIMIT, ints
from turbo_py.frontend.floats.decimals import read_literal
from turbo_py.frontend.floats.definitions import Definitions
from turbo_py.frontend.floats.values import constant
from turbo_py.frontend.goals import GOALS
from turbo_py.frontend.symbols import FLOAT, FLOAT_VARIABLE
from turbo_py.model.flatzinc import Annotation, Objective


def over_integers(part: object, definitions: Definitions) -> object:
    match part:
        case Annotation("float_search", (codes, _precision, *choices)):
            floats = list(filter(_is_float_variable, _entries(codes)))
            variables = [
                definitions.increasing(x).variable for x in floats if x in definitions.known
            ]
            if floats and not variables:
                return Annotation("seq_search", ([],))
            rest = (over_integers(each, definitions) for each in choices)
            return Annotation("int_search", (ints(variables), *rest))
        case Annotation(name, (int(code),)) if name in GOALS and code >= FLOAT:
            return definitions.objective(GOALS[name], code)
        case Annotation(name, (float(number),)) if name in GOALS and isfinite(number):
            return Objective(GOALS[name], 0, constant(read_literal(number).value).scale)
        case Annotation("warm_start", (codes, hints)) if any(
            map(_is_float_variable, _entries(codes))
        ):
            return _warm_start(zip(_entries(codes), _entries(hints), strict=False), definitions)
        case Annotation(name, arguments):
            return Annotation(name, tuple(over_integers(each, definitions) for each in arguments))
        case list():
            return [over_integers(each, definitions) for each in part]
        case int() | np.ndarray() if np.any(part >= FLOAT):
            return None
    return part


def _entries(array: object) -> list[Any]:
    return (
        array.tolist()
        if isinstance(array, np.ndarray)
        else array
        if isinstance(array, list)
        else []
    )


def _is_float_variable(part: object) -> bool:
    return isinstance(part, int) and part >= FLOAT_VARIABLE


def _warm_start(hints: Iterable[tuple[Any, Any]], definitions: Definitions) -> Annotation:
    """Each hint becomes the nearest value that its float can take."""
    variables, integers = [], []
    for code, hint in hints:
        if isinstance(hint, int) and FLOAT <= hint < FLOAT_VARIABLE:
            hint = definitions.known.literal(hint)
        if not (_is_float_variable(code) and isinstance(hint, float) and isfinite(hint)):
            continue
        if code in definitions.known and (value := definitions.known[code]).factor:
            nearest = round((Fraction(hint) * value.denominator - value.offset) / value.factor)
            variables.append(value.variable)
            integers.append(max(-LIMIT, min(nearest, LIMIT)))
    return Annotation("warm_start", (ints(variables), ints(integers)))

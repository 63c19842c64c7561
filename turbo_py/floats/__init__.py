"""Turns the floats that a model's integers determine into integer variables and calls.

See docs/floats.md. A model without floats never imports this package.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from turbo_py.columns import ints
from turbo_py.flatzinc.draft import Draft
from turbo_py.flatzinc.model import Annotation, Output, Scale
from turbo_py.flatzinc.symbols import FLOAT, FLOAT_VARIABLE
from turbo_py.floats.definitions import Definitions
from turbo_py.floats.values import Value


def eliminate(
    draft: Draft, objective: int, annotations: Iterable[object]
) -> tuple[int, Scale | None, list[object]]:
    """Adds integer calls for the float calls, and rewrites the outputs. Returns the objective, its
    scale and the annotations, all over integers."""
    definitions = Definitions(draft)
    definitions.run()
    outputs = [_output(output, definitions) for output in draft.outputs]
    annotations = [_annotation(each, definitions) for each in annotations]
    scale = None
    if objective >= FLOAT:
        value = _increasing(objective, definitions)
        objective, scale = value.variable, _scale(value)
    draft.outputs = outputs
    return objective, scale, annotations


def _scale(value: Value) -> Scale:
    return Scale(value.factor, value.offset, value.denominator)


def _increasing(code: int, definitions: Definitions) -> Value:
    with definitions.blaming([code]):
        return definitions.exact.increasing(definitions.known[code])


def _output(output: Output, definitions: Definitions) -> Output:
    if not (output.operands >= FLOAT).any():
        return output
    values = [definitions.known[code] for code in output.operands.tolist()]
    operands = ints([value.variable for value in values])
    return replace(output, operands=operands, scales=tuple(map(_scale, values)))


def _annotation(part: object, definitions: Definitions) -> object:
    """A search over floats becomes one over their integers. No other annotation can use floats."""
    match part:
        case Annotation("float_search", (codes, _precision, *choices)):
            listed = codes if isinstance(codes, list | np.ndarray) else []
            floats = [int(x) for x in listed if isinstance(x, int | np.integer)]
            variables = [
                _increasing(x, definitions).variable for x in floats if x >= FLOAT_VARIABLE
            ]
            rest = (_annotation(each, definitions) for each in choices)
            return Annotation("int_search", (ints(variables), *rest))
        case Annotation(name, arguments):
            return Annotation(name, tuple(_annotation(each, definitions) for each in arguments))
        case list():
            return [_annotation(each, definitions) for each in part]
        case int() | np.ndarray() if np.any(part >= FLOAT):
            return None
    return part

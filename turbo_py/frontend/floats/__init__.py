"""Turns the floats that a model's integers determine into integer variables and calls.

See docs/floats.md. A model without floats never imports this package.
"""

from collections.abc import Iterable
from dataclasses import replace

from turbo_py.base.columns import ints
from turbo_py.frontend.draft import Draft
from turbo_py.frontend.floats.annotations import over_integers
from turbo_py.frontend.floats.definitions import Definitions
from turbo_py.frontend.symbols import FLOAT
from turbo_py.model.flatzinc import Output, Scale


def eliminate(
    draft: Draft, objective: int, annotations: Iterable[object]
) -> tuple[int, Scale | None, list[object]]:
    """Adds integer calls for the float calls, and rewrites the outputs. Returns the objective, its
    scale and the annotations, all over integers."""
    definitions = Definitions(draft)
    definitions.run()
    outputs = [_output(output, definitions) for output in draft.outputs]
    annotations = [over_integers(each, definitions) for each in annotations]
    scale = None
    if objective >= FLOAT:
        value = definitions.increasing(objective)
        objective, scale = value.variable, value.scale
    draft.outputs = outputs
    return objective, scale, annotations


def _output(output: Output, definitions: Definitions) -> Output:
    if not (output.operands >= FLOAT).any():
        return output
    values = [definitions.known[code] for code in output.operands.tolist()]
    operands = ints([value.variable for value in values])
    return replace(output, operands=operands, scales=tuple(value.scale for value in values))

"""Turns the floats that a model's integers determine into integer variables and calls, and the
others into linear rows.

See docs/floats.md. A model without floats never imports this package.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from turbo_py.base.columns import LIMIT, ints
from turbo_py.base.parameters import parameters
from turbo_py.frontend.draft import Draft
from turbo_py.frontend.floats.annotations import over_integers
from turbo_py.frontend.floats.decimals import read_literal
from turbo_py.frontend.floats.definitions import Definitions
from turbo_py.frontend.symbols import FLOAT
from turbo_py.model.continuous import Continuous
from turbo_py.model.flatzinc import Bits, Goal, Model, Objective, Output


def finish_with_floats(
    draft: Draft, goal: Goal, objective: int, annotations: Iterable[object]
) -> Model:
    definitions = _eliminated(draft)
    annotations = [over_integers(each, definitions) for each in annotations]
    own = (
        definitions.objective(goal, objective) if objective >= FLOAT else Objective(goal, objective)
    )
    continuous, numbers = None, dict[int, int]()
    if not definitions.is_complete:
        continuous, numbers = _linearised(definitions)
    draft.outputs = [_output(each, definitions, numbers) for each in draft.outputs]
    model = draft.finish(goal, own.operand, annotations, own.scale)
    objectives = (
        each._replace(operand=numbers.get(each.operand, each.operand)) for each in model.objectives
    )
    return replace(model, objectives=tuple(objectives), continuous=continuous)


def _eliminated(draft: Draft) -> Definitions:
    """Beside continuous variables, only integers of a modest size serve a linear program."""
    go_back, definitions = draft.checkpoint(), Definitions(draft)
    definitions.run()
    if not definitions.is_complete and definitions.exact.largest > parameters.mixed_max_scaled:
        go_back()
        definitions = Definitions(draft, parameters.mixed_max_scaled)
        definitions.run()
    return definitions


def _linearised(definitions: Definitions) -> tuple[Continuous, dict[int, int]]:
    """Also the operand of each continuous variable, by its code."""
    from turbo_py.frontend.floats.continuous.builder import RowBuilder
    from turbo_py.frontend.floats.continuous.checker import FloatChecker
    from turbo_py.frontend.floats.continuous.linearise import Linearisation

    definitions.exact.most = LIMIT
    builder, constraints = RowBuilder(definitions), definitions.left
    Linearisation(builder, constraints).run()
    (rows, choices), codes = builder.finish(), builder.continuous()
    lows, highs = np.array(list(map(builder.bounds, codes)), dtype=float).reshape(-1, 2).T
    violated = FloatChecker(constraints, definitions.known, codes).violated
    part = Continuous(lows, highs, rows, choices, violated, lambda x: read_literal(x).value)
    return part, {code: definitions.draft.next_variable + n for n, code in enumerate(codes)}


def _output(output: Output, definitions: Definitions, numbers: dict[int, int]) -> Output:
    if not (output.operands >= FLOAT).any():
        return output
    known, bits = definitions.known, Bits()
    pairs = [
        (numbers[code], bits) if code in numbers else (known[code].variable, known[code].scale)
        for code in output.operands.tolist()
    ]
    operands, scales = zip(*pairs, strict=True)
    return replace(output, operands=ints(operands), scales=scales)

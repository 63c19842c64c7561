"""Solutions in FlatZinc's output format."""

import numpy as np

from turbo_py.base.columns import Ints
from turbo_py.frontend.checker import evaluate
from turbo_py.model.flatzinc import Model, Output


class Printer:
    def __init__(self, model: Model) -> None:
        self._operands = model.output_operands
        self._template = "".join(map(_template, model.outputs)) + "----------\n"
        booleans = np.array([output.boolean for output in model.outputs], dtype=bool)
        self._boolean = np.repeat(booleans, [len(output.operands) for output in model.outputs])
        ends = np.cumsum([len(output.operands) for output in model.outputs]).tolist()
        self._floats = [
            column
            for output, end in zip(model.outputs, ends, strict=True)
            for column in enumerate(output.scales, end - len(output.scales))
        ]

    def solutions(self, assignments: Ints) -> str:
        values = evaluate(self._operands, assignments)
        if self._boolean.any():
            words = np.array(["false", "true"], dtype=object)[values[:, self._boolean].clip(0, 1)]
            values = values.astype(object)
            values[:, self._boolean] = words
        rows = values.tolist()
        for place, scale in self._floats:
            for row in rows:
                row[place] = scale.text(row[place])
        return "".join([self._template % tuple(row) for row in rows])


def _template(output: Output) -> str:
    if output.index_sets is None:
        return f"{output.name} = %s;\n"
    index_sets = "".join(f"{low}..{high}, " for low, high in output.index_sets)
    values = ", ".join(["%s"] * len(output.operands))
    return f"{output.name} = array{len(output.index_sets)}d({index_sets}[{values}]);\n"

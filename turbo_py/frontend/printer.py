"""Solutions in FlatZinc's output format."""

from itertools import accumulate

import numpy as np

from turbo_py.base.columns import Ints, ints
from turbo_py.frontend.checker import evaluate
from turbo_py.model.flatzinc import Model, Output


class Printer:
    def __init__(self, model: Model) -> None:
        outputs = model.outputs
        self._template = "".join(map(_template, outputs)) + "----------\n"
        # An output of sets fills one place in the template, which first gets a 0.
        places = [each.operands if each.universes is None else ints([0]) for each in outputs]
        self._operands = np.concatenate([ints([]), *places])
        sizes = list(map(len, places))
        self._boolean = np.repeat(np.array([each.boolean for each in outputs], dtype=bool), sizes)
        starts = list(zip(accumulate(sizes, initial=0), outputs, strict=False))
        self._floats = [pair for start, each in starts for pair in enumerate(each.scales, start)]
        self._sets = [(start, each) for start, each in starts if each.universes is not None]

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
        for place, output in self._sets:
            for row, sets in zip(
                rows, output.sets(evaluate(output.operands, assignments)), strict=True
            ):
                row[place] = ", ".join([f"{{{','.join(map(str, each))}}}" for each in sets])
        return "".join([self._template % tuple(row) for row in rows])


def _template(output: Output) -> str:
    if output.index_sets is None:
        return f"{output.name} = %s;\n"
    index_sets = "".join(f"{low}..{high}, " for low, high in output.index_sets)
    values = ", ".join(["%s"] * len(output.operands)) if output.universes is None else "%s"
    return f"{output.name} = array{len(output.index_sets)}d({index_sets}[{values}]);\n"

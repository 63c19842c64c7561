"""Which FlatZinc constraints only define a variable, and so hold whatever is left out.

They are total: all values of their arguments give a result. All others belong to an instance, such
as one that keeps a declaration's index within its array.
"""

from collections.abc import Iterator

import numpy as np

from turbo_py.base.columns import Arrays, Ints, ints
from turbo_py.frontend.origins import paths
from turbo_py.frontend.origins.items import Item, Items
from turbo_py.model.flatzinc import VARIABLE, Calls, Model


def definition_lines(items: Items, model: Model, first: int) -> set[int]:
    """In the model, the constraints have a line each, from the `first` on."""
    partial, declared = _partial_lines(model), items.declarations
    constraints = dict(enumerate(items.constraints, first))
    lines = {
        line
        for line, item in constraints.items()
        if _is_definition(item, declared.get(item.defines), is_partial=line in partial)
    }

    # Without a marker, MiniZinc may have narrowed or unified the variables that it has introduced.
    # So their definitions stay with the instance, unless something else reads them.
    own: dict[str, list[int]] = {}
    for line in lines:
        path, name = constraints[line].path, constraints[line].defines
        if path and not paths.is_marked(path) and "var_is_introduced" in declared[name].text:
            own.setdefault(name, []).append(line)
    lines.difference_update(*own.values())

    def read_by(item: Item) -> Iterator[str]:
        for name in item.names:
            is_array = name in declared and declared[name].text.startswith("array")
            yield from declared[name].names if is_array else (name,)

    pending = [
        name
        for line, item in constraints.items()
        for name in (read_by(item) if own else ())
        if name in own and (line in lines or constraints[own[name][0]].path != item.path)
    ]
    while pending:
        for line in own.pop(pending.pop(), ()):
            lines.add(line)
            pending += read_by(constraints[line])
    return lines


def _is_definition(item: Item, defined: Item | None, *, is_partial: bool) -> bool:
    """`defined` is the variable that its annotation says it defines."""
    if item.is_marker:
        return False
    if paths.is_marked(item.path):
        return True
    if defined is None or is_partial:
        return False
    # MiniZinc also lets a constraint such as `b <-> x < y` define one of the model's own variables.
    return "var_is_introduced" in defined.text or (bool(item.path) and defined.path == item.path)


def _partial_lines(model: Model) -> set[int]:
    """Those of functions that have no value for some arguments, and so are constraints too."""

    def bounds(calls: Calls, place: int) -> tuple[Ints, Ints]:
        operands = ints(calls.arguments[place])
        x = np.where(operands >= VARIABLE, operands - VARIABLE, -1)
        low, high = (np.append(ends, 0)[x] for ends in (model.lows, model.highs))
        return np.where(x < 0, operands, low), np.where(x < 0, operands, high)

    lines: set[int] = set()
    for calls in model.calls:
        if calls.selects and isinstance(arrays := calls.arguments[1], Arrays):
            low, high = bounds(calls, 0)
            lines.update(calls.lines[(low < 1) | (high > arrays.sizes)].tolist())
        elif calls.predicate in ("int_div", "int_mod"):
            low, high = bounds(calls, 1)
            lines.update(calls.lines[(low <= 0) & (high >= 0)].tolist())
    return lines

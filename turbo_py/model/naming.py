"""What messages call the model's own variables."""

from collections.abc import Iterable, Iterator
from itertools import product

from turbo_py.model.flatzinc import Output

_INTRODUCED = "X_INTRODUCED_"
_MAX_LISTED = 3


def own_symbols(symbols: Iterable[tuple[str, int]]) -> list[tuple[str, int]]:
    return [(name, code) for name, code in symbols if not name.startswith(_INTRODUCED)]


def output_names(outputs: Iterable[Output]) -> Iterator[tuple[str, int]]:
    """Of each variable and each array element, with its operand."""
    for output in outputs:
        if not output.operands.size or output.name.startswith(_INTRODUCED):
            continue
        ranges = (range(low, high + 1) for low, high in output.index_sets or ())
        for code, place in zip(output.operands.tolist(), product(*ranges), strict=True):
            yield output.name + f"[{','.join(map(str, place))}]" * bool(place), code


def listed(names: Iterable[str]) -> str:
    found = list(dict.fromkeys(names))
    return ", ".join(found[:_MAX_LISTED]) + ", ..." * (len(found) > _MAX_LISTED)

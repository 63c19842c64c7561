"""What messages call the model's own variables."""

from collections.abc import Iterable, Iterator
from itertools import product

from turbo_py.model.flatzinc import Output

INTRODUCED = "X_INTRODUCED_"
_MAX_LISTED = 3


def own_symbols(symbols: Iterable[tuple[str, int]]) -> list[tuple[str, int]]:
    return [(name, code) for name, code in symbols if not name.startswith(INTRODUCED)]


def output_names(outputs: Iterable[Output]) -> Iterator[tuple[str, int]]:
    """Of each variable and each array element, with its operand. A set comes with each of its
    Booleans."""
    for output in outputs:
        if not output.operands.size or output.name.startswith(INTRODUCED):
            continue
        ranges = (range(low, high + 1) for low, high in output.index_sets or ())
        names = [output.name + f"[{','.join(map(str, at))}]" * bool(at) for at in product(*ranges)]
        if output.universes is not None:
            names = [names[row] for row in output.universes.rows.tolist()]
        yield from zip(names, output.operands.tolist(), strict=True)


def listed(names: Iterable[str]) -> str:
    found = list(dict.fromkeys(names))
    return ", ".join(found[:_MAX_LISTED]) + ", ..." * (len(found) > _MAX_LISTED)

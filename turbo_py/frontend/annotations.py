"""Reads the solve item's annotations over the model's variables: phases, restarts, hints and
neighbourhoods."""

from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

from turbo_py.base.columns import Ints
from turbo_py.model.flatzinc import VARIABLE, Annotation, variables_in
from turbo_py.model.restarts import Restarts
from turbo_py.model.search import Hints, Phase, Reconstruction, Search, ValueChoice, VariableChoice

Choice = TypeVar("Choice", VariableChoice, ValueChoice)


def read_search(annotations: Iterable[Annotation], warn: Callable[[str], None]) -> Search:
    """Warns once about each name that it cannot follow."""
    search = Search()
    ignored: dict[str, str] = {}
    _read(annotations, search, ignored)
    for name, instead in ignored.items():
        warn(f"the search annotation '{name}' is not supported; {instead}")
    return search


def _read(annotations: Iterable[object], search: Search, ignored: dict[str, str]) -> None:
    for annotation in annotations:
        match annotation:
            case Annotation("seq_search" | "warm_start_array", (list() | np.ndarray() as parts,)):
                _read(parts, search, ignored)
            case Annotation(
                "int_search" | "bool_search" | "set_search",
                (np.ndarray() as operands, Annotation(variable), Annotation(value), *rest),
            ):
                for exploration in rest:
                    if isinstance(exploration, Annotation) and exploration.name != "complete":
                        ignored[exploration.name] = "searching completely"
                phase = Phase(
                    variables_in(operands),
                    _choice(variable, VariableChoice.INPUT_ORDER, ignored),
                    _choice(value, ValueChoice.INDOMAIN_MIN, ignored),
                )
                search.phases.append(phase)
            case Annotation("warm_start", (np.ndarray() as operands, np.ndarray() as values)) if (
                len(operands) == len(values)
            ):
                _hint(search, operands, values)
            case Annotation(
                "relax_and_reconstruct", (np.ndarray() as operands, int(percent), *starts)
            ) if 0 <= percent <= 100:
                search.reconstructions.append(Reconstruction(variables_in(operands), percent / 100))
                for start in starts:
                    if isinstance(start, np.ndarray) and len(start) == len(operands):
                        _hint(search, operands, start)
            case Annotation(name, arguments):
                if restarts := _restarts(name, arguments):
                    search.restarts = restarts
                else:
                    ignored[name] = "ignoring it"


def _hint(search: Search, operands: Ints, values: Ints) -> None:
    given = (operands >= VARIABLE) & (values < VARIABLE)
    new = variables_in(operands[given]), values[given]
    search.hints = Hints(*map(np.append, search.hints, new))


def _restarts(name: str, arguments: tuple[object, ...]) -> Restarts | None:
    kind = name.removeprefix("restart_") if name.startswith("restart_") else ""
    match kind, *arguments:
        case ("none",):
            return Restarts(kind)
        case ("constant" | "linear" | "luby", int(scale)) if 0 < scale < VARIABLE:
            return Restarts(kind, scale)
        case ("geometric", float(base), int(scale)) if 0 < scale < VARIABLE and base >= 1:
            return Restarts(kind, scale, base)
    return None


def _choice(name: str, default: Choice, ignored: dict[str, str]) -> Choice:
    known = {word.lower(): choice for word, choice in type(default).__members__.items()}
    if name not in known:
        ignored[name] = f"using {default.name.lower()}"
    return known.get(name, default)

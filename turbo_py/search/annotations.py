"""Reads the solve item's annotations over the model's variables: phases, restarts, hints and
neighbourhoods."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple, TypeVar

import numpy as np

from turbo_py.columns import Ints, ints
from turbo_py.flatzinc.model import VARIABLE, Annotation, variables_in
from turbo_py.search.restarts import Restarts


class VariableChoice(IntEnum):
    """As in kernels/branching.h."""

    INPUT_ORDER = 0
    FIRST_FAIL = 1
    ANTI_FIRST_FAIL = 2
    SMALLEST = 3
    LARGEST = 4
    OCCURRENCE = 5
    MOST_CONSTRAINED = 6
    MAX_REGRET = 7
    DOM_W_DEG = 8
    IMPACT = 9


class ValueChoice(IntEnum):
    """As in kernels/branching.h."""

    INDOMAIN_MIN = 0
    INDOMAIN = 0
    INDOMAIN_MAX = 1
    INDOMAIN_MIDDLE = 2
    INDOMAIN_MEDIAN = 3
    INDOMAIN_RANDOM = 4
    INDOMAIN_SPLIT = 5
    INDOMAIN_REVERSE_SPLIT = 6
    INDOMAIN_SPLIT_RANDOM = 7
    INDOMAIN_INTERVAL = 8
    OUTDOMAIN_MIN = 9
    OUTDOMAIN_MAX = 10
    OUTDOMAIN_MEDIAN = 11
    OUTDOMAIN_RANDOM = 12


class Phase(NamedTuple):
    variables: Ints
    variable_choice: VariableChoice = VariableChoice.INPUT_ORDER
    value_choice: ValueChoice = ValueChoice.INDOMAIN_MIN


class Hints(NamedTuple):
    """Values to try first, the most important first."""

    variables: Ints
    values: Ints


class Reconstruction(NamedTuple):
    """A neighbourhood: each variable keeps its value in the best solution with this chance."""

    variables: Ints
    chance: float


@dataclass
class Search:
    phases: list[Phase] = field(default_factory=list)
    restarts: Restarts | None = None
    hints: Hints = field(default_factory=lambda: Hints(ints([]), ints([])))
    reconstructions: list[Reconstruction] = field(default_factory=list)

    def beyond_depth_first(self) -> list[str]:
        """The names of the annotations that only a search with restarts can follow."""
        names = ["warm_start"] if self.hints.variables.size else []
        if self.restarts and not self.restarts.never:
            names.append(f"restart_{self.restarts.kind}")
        return names + ["relax_and_reconstruct"] * bool(self.reconstructions)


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
                "int_search" | "bool_search",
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

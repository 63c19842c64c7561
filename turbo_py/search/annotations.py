"""Reads the solve item's annotations as a sequence of phases over the model's variables."""

from collections.abc import Callable, Iterable, Iterator
from enum import IntEnum
from typing import NamedTuple, TypeVar

import numpy as np

from turbo_py.columns import Ints
from turbo_py.flatzinc.model import Annotation, variables_in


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


Choice = TypeVar("Choice", VariableChoice, ValueChoice)


def read_phases(annotations: Iterable[Annotation], warn: Callable[[str], None]) -> list[Phase]:
    """Warns once about each name that it cannot follow."""
    ignored: dict[str, str] = {}
    phases = list(_phases(annotations, ignored))
    for name, instead in ignored.items():
        warn(f"the search annotation '{name}' is not supported; {instead}")
    return phases


def _phases(annotations: Iterable[object], ignored: dict[str, str]) -> Iterator[Phase]:
    for annotation in annotations:
        match annotation:
            case Annotation("seq_search", (list() | np.ndarray() as parts,)):
                yield from _phases(parts, ignored)
            case Annotation(
                "int_search" | "bool_search",
                (np.ndarray() as operands, Annotation(variable), Annotation(value), *rest),
            ):
                for exploration in rest:
                    if isinstance(exploration, Annotation) and exploration.name != "complete":
                        ignored[exploration.name] = "searching completely"
                yield Phase(
                    variables_in(operands),
                    _choice(variable, VariableChoice.INPUT_ORDER, ignored),
                    _choice(value, ValueChoice.INDOMAIN_MIN, ignored),
                )
            case Annotation(name) if name != "restart_none":
                ignored[name] = "ignoring it"


def _choice(name: str, default: Choice, ignored: dict[str, str]) -> Choice:
    known = {word.lower(): choice for word, choice in type(default).__members__.items()}
    if name not in known:
        ignored[name] = f"using {default.name.lower()}"
    return known.get(name, default)

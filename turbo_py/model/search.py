"""The search that a model asks for: phases, restarts, hints and neighbourhoods."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from turbo_py.base.columns import Ints, ints
from turbo_py.model.restarts import Restarts


class VariableChoice(IntEnum):
    """As in native/branching.h."""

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
    """As in native/branching.h."""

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


@dataclass(eq=False, repr=False)
class Search:
    """The solve item's annotations."""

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

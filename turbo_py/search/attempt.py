"""What the portfolio asks of a worker, and what it hears back."""

from enum import IntEnum
from typing import NamedTuple

from turbo_py.columns import Ints, ints

_NONE = ints([])


class Outcome(IntEnum):
    """As in kernels/cpu/problem.h."""

    RUNNING = 0
    SOLVED = 1
    REFUTED = 2
    OUT_OF_CONFLICTS = 3
    UNSOUND = 4


class Attempt(NamedTuple):
    """A search from the root that assumes "view >= bound" for each pair."""

    conflicts: int
    by_activity: bool = True
    guided: bool = True
    views: Ints = _NONE
    bounds: Ints = _NONE
    #: If not, the plain depth-first search goes on, and only `conflicts` counts.
    learns: bool = True


class Result(NamedTuple):
    outcome: Outcome
    improved: bool
    propagations: int
    conflicts: int

"""The one interface of every search, on any hardware."""

from abc import ABC, abstractmethod
from math import inf

from turbo_py.backends.results import Batches

#: The weight of a subsolver that gets the next turn whenever it is ready.
AT_ONCE = inf


class SearchOver(Exception):
    """A subsolver has come to the end of the problem, of the nodes, or of the run."""


class Subsolver(ABC):
    """It belongs to one thread, and meets other threads only through the shared state."""

    #: For the log.
    name: str
    #: The success that it is credited with before its first turn.
    promise = 0.0
    #: The ticks that it is owed from the start.
    head_start = 0.0
    #: Whether small gains are its way, and no sign of a search that converges slowly.
    is_local = False

    def __init__(self, weight: float = 1) -> None:
        #: Its share of the thread's ticks, relative to the others', while none finds solutions.
        self.weight = weight
        #: All that it has spent.
        self.ticks = 0

    @property
    def is_ready(self) -> bool:
        return True

    @property
    def delay(self) -> float:
        """The ticks that its thread spends before its first turn."""
        return 0

    @property
    def boost(self) -> float:
        """A factor on its weight, for now."""
        return 1

    @abstractmethod
    def turn(self) -> Batches:
        """Runs its next task, or a few short ones. A solution counts as handed over once
        its yield returns. It raises SearchOver to end its thread."""

    def close(self) -> None:  # noqa: B027
        """Frees what it holds, once its thread has ended."""

"""The best solution so far, which all workers share."""

from threading import Lock
from typing import Protocol

from turbo_py.base.columns import INFINITY, Ints
from turbo_py.compile.strategy import Strategy


class Rival(Protocol):
    """The best solution that has been found elsewhere."""

    @property
    def solution(self) -> Ints | None: ...

    @property
    def value(self) -> int: ...


class Incumbent:
    """Values are of the objective view: more is better."""

    def __init__(self, strategy: Strategy, dual_bound: int) -> None:
        self._strategy, self._lock = strategy, Lock()
        #: The value of every variable.
        self.solution: Ints | None = None
        self.value = -INFINITY
        #: No solution has a greater value.
        self.dual_bound = dual_bound
        #: Who last lowered that, for the log.
        self.dual_bound_by = ""

    def value_of(self, solution: Ints) -> int:
        return int(self._strategy.gain(solution)) if self._strategy.objective >= 0 else 0

    def offer(self, solution: Ints) -> int:
        """Keeps a better solution. Returns by how much it is better; 1 for the first."""
        value = self.value_of(solution)
        with self._lock:
            gain = 1 if self.solution is None else max(value - self.value, 0)
            if gain:
                # In this order: a reader that sees a value finds a solution that is as good.
                self.solution = solution
                self.value = value
        return gain

    def limit(self, dual_bound: int, by: str) -> int:
        """Keeps a lower dual bound. Returns by how much it is lower."""
        with self._lock:
            drop = max(self.dual_bound - dual_bound, 0)
            if drop:
                self.dual_bound_by, self.dual_bound = by, dual_bound
        return drop

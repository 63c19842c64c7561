"""Large-neighbourhood search: the solution that its subsolvers replace."""

from random import Random

from turbo_py.base.columns import INFINITY, Ints
from turbo_py.base.parameters import parameters
from turbo_py.portfolio.subsolvers.lns.structure import Structure
from turbo_py.portfolio.workers import Workers


class Lns:
    """One thread's current solution. It returns to the incumbent whenever that improves."""

    def __init__(self, workers: Workers, structure: Structure, random: Random) -> None:
        objective = workers.compiled.strategy.objective
        assert objective
        self.workers, self.random, self.objective = workers, random, objective
        self.structure = structure
        self._current: Ints | None = None
        self._anchor, self._idle, self._tolerance = -INFINITY, 0, 1.0

    @property
    def current(self) -> Ints:
        if self._anchor < (value := self.workers.shared.value):
            self._anchor, self._current, self._idle = value, self.workers.guide(), 0
        assert self._current is not None
        return self._current

    def tolerate(self) -> int:
        """How much worse the next solution may be: nothing, or ever more while it is stuck."""
        if self._idle < parameters.lns_stuck_tasks:
            return 0
        self._tolerance = min(self._tolerance * 1.3, 2**28)
        return int(self._tolerance)

    def note(self, solution: Ints | None, neighbourhoods: int) -> None:
        self._idle += neighbourhoods
        if solution is None:
            return
        change = self.objective.value(solution) - self.objective.value(self.current)
        if change:
            self._idle = 0
        if change < 0:
            self._tolerance = max(self._tolerance / 2, 1)
        self._current = solution

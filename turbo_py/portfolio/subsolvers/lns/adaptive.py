"""Large-neighbourhood search: a current solution, and the base of the subsolvers that replace
it."""

from random import Random

import numpy as np

from turbo_py.backends.cpu.tasks import Neighbourhood
from turbo_py.base.columns import INFINITY, Ints
from turbo_py.base.parameters import parameters
from turbo_py.network.literals import Literals
from turbo_py.portfolio.subsolver import Subsolver
from turbo_py.portfolio.subsolvers.lns.structure import Structure
from turbo_py.portfolio.workers import Workers


class Lns:
    """One thread's current solution. It returns to the incumbent whenever that improves."""

    def __init__(self, workers: Workers, structure: Structure, random: Random) -> None:
        objective = workers.compiled.strategy.objective
        assert objective
        self.workers, self.random, self._objective = workers, random, objective
        self.structure = structure
        self._current: Ints | None = None
        self._anchor, self._idle, self._tolerance = -INFINITY, 0, 1.0

    @property
    def current(self) -> Ints:
        if self._anchor < (value := self.workers.shared.value):
            self._anchor, self._current, self._idle = value, self.workers.guide(), 0
        assert self._current is not None
        return self._current

    def neighbourhood(self, fixed: Literals, departing: Ints | None = None) -> Neighbourhood:
        """For a better solution within the literals. Or else one of the `departing` variables must
        change, and the solution need only be no worse."""
        current, random = self.current, self.random
        cutoff = self._objective.value(current) + 1
        if departing is not None:
            cutoff -= 1 + self._tolerate()
            variable = int(departing[random.randrange(len(departing))])
            view, bound = self.structure.departure(variable, current, random)
            fixed = Literals(np.append(view, fixed.view), np.append(bound, fixed.bound))
        return Neighbourhood(
            fixed=fixed,
            conflicts=2 * parameters.task_conflicts,
            cutoff=cutoff,
            guide=current if random.random() < parameters.lns_guided_share else None,
            seed=random.getrandbits(63),
        )

    def _tolerate(self) -> int:
        """How much worse the next solution may be: nothing, or ever more while it is stuck."""
        if self._idle < parameters.lns_stuck_tasks:
            return 0
        self._tolerance = min(self._tolerance * 1.3, 2**28)
        return int(self._tolerance)

    def note(self, solution: Ints | None, neighbourhoods: int = 1) -> None:
        self._idle += neighbourhoods
        if solution is None:
            return
        change = self._objective.value(solution) - self._objective.value(self.current)
        if change:
            self._idle = 0
        if change < 0:
            self._tolerance = max(self._tolerance / 2, 1)
        self._current = solution


class AdaptiveLns(Subsolver):
    """Its neighbourhoods grow while they hold nothing better, and shrink while they are too large
    to tell. What it finds becomes the current solution."""

    promise = 0.03

    def __init__(self, weight: float, lns: Lns, *, drifts: bool) -> None:
        super().__init__(weight)
        #: The share of the variables that is set free, and the neighbourhoods so far.
        self.free, self.searched = parameters.lns_first_free_share, 0
        self._lns, self._drifts = lns, drifts

    @property
    def is_ready(self) -> bool:
        return self._lns.workers.shared.value > -INFINITY

    @property
    def delay(self) -> float:
        return parameters.lns_drift_delay if self._drifts else 0

    @property
    def factors(self) -> tuple[float, float]:
        """By which the free share grows and shrinks. They are large at first, to find the scale."""
        step = 1.05 + 0.6 / (self.searched + 1) ** 0.7
        return step, step**-2

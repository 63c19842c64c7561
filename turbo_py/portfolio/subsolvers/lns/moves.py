"""Large-neighbourhood search: a current solution, and the tactics that replace it."""

from enum import Enum, auto
from random import Random

import numpy as np

from turbo_py.backends.cpu.tasks import Attempt, Outcome, Result, Role
from turbo_py.backends.incumbent import Incumbent
from turbo_py.base.columns import INFINITY, Ints, Mask, marked
from turbo_py.model.restarts import Restarts
from turbo_py.model.search import Reconstruction
from turbo_py.portfolio import tactics
from turbo_py.portfolio.subsolvers.lns.neighbourhoods import Neighbourhood, shuffled, uniform
from turbo_py.portfolio.subsolvers.lns.structure import Structure
from turbo_py.portfolio.tactics import Tactic, fixing

#: Drifting pays only in long runs, so it waits for the effort of a few seconds.
DRIFT_DELAY = 60_000_000
#: A search whose value has not changed in so many attempts is stuck.
MAX_IDLE = 50
#: The share of attempts that prefer the current solution's values.
GUIDED_SHARE = 0.8


class Move(Enum):
    """What becomes of the variables that are not free, and what is asked of the next solution."""

    #: They keep their values. The solution must be better.
    CLIMB = auto()
    #: They keep only their order, so that a schedule can close up.
    SHIFT = auto()
    #: They keep their values, and one free variable must change. The solution must be no worse.
    DRIFT = auto()


class Lns:
    """One worker's current solution. It returns to the best one whenever that improves."""

    def __init__(self, structure: Structure, incumbent: Incumbent, random: Random) -> None:
        self.structure, self.incumbent, self.random = structure, incumbent, random
        self._current: Ints | None = None
        self._anchor, self._idle, self._tolerance = -INFINITY, 0, 1.0

    @property
    def current(self) -> Ints:
        if self._anchor < self.incumbent.value:
            self._anchor, self._current = self.incumbent.value, self.incumbent.solution
            self._idle = 0
        assert self._current is not None
        return self._current

    def attempt(
        self, views: Ints, bounds: Ints, departing: Ints | None = None, *, yielding: bool = False
    ) -> Attempt:
        """For a better solution within the bounds. Or else one of the `departing` variables must
        change, and the solution need only be no worse."""
        current, random = self.current, self.random
        cutoff = self.incumbent.value_of(current) + 1
        if departing is not None:
            cutoff -= 1 + self._tolerate()
            variable = int(departing[random.randrange(len(departing))])
            view, bound = self.structure.departure(variable, current, random)
            views, bounds = np.append(view, views), np.append(bound, bounds)
        return Attempt(
            Role.LNS,
            2 * tactics.UNIT,
            views,
            bounds,
            guide=current if random.random() < GUIDED_SHARE else None,
            seed=random.getrandbits(63),
            cutoff=cutoff,
            yielding=yielding,
        )

    def _tolerate(self) -> int:
        """How much worse the next solution may be: nothing, or ever more while it is stuck."""
        if self._idle < MAX_IDLE:
            return 0
        self._tolerance = min(self._tolerance * 1.3, 2**28)
        return int(self._tolerance)

    def note(self, solution: Ints | None) -> None:
        self._idle += 1
        if solution is None:
            return
        change = self.incumbent.value_of(solution) - self.incumbent.value_of(self.current)
        if change:
            self._idle = 0
        if change < 0:
            self._tolerance = max(self._tolerance / 2, 1)
        self._current = solution


class Reconstruct(Tactic):
    """The model's own neighbourhood of the best solution, searched in the style that is given."""

    name = "reconstruct"
    promise = 0.03

    def __init__(
        self, weight: float, own: Reconstruction, style: Attempt, schedule: Restarts, lns: Lns
    ) -> None:
        super().__init__(weight)
        self._own, self._style, self._lns = own, style, lns
        self._budgets = schedule.budgets()

    @property
    def ready(self) -> bool:
        return self._lns.incumbent.solution is not None

    def attempt(self) -> Attempt:
        (variables, chance), random = self._own, self._lns.random
        best = self._lns.incumbent.solution
        assert best is not None
        held = variables[uniform(len(variables), random) < chance]
        views, bounds = fixing(held, best[held])
        return self._style._replace(
            conflicts=next(self._budgets),
            views=views,
            bounds=bounds,
            seed=random.getrandbits(63),
            cutoff=self._lns.incumbent.value_of(best) + 1,
        )

    def learn(self, result: Result) -> None:
        pass


class Adaptive(Tactic):
    """Searches neighbourhoods. They grow while they hold nothing better, and shrink while they are
    too large to tell. What it finds becomes the current solution."""

    promise = 0.03

    def __init__(self, weight: float, lns: Lns, *, drifts: bool) -> None:
        super().__init__(weight)
        #: The share of the variables that is set free.
        self.free = 0.15
        self._lns, self._drifts, self._attempts = lns, drifts, 0

    @property
    def ready(self) -> bool:
        return self._lns.incumbent.solution is not None

    @property
    def delay(self) -> float:
        return DRIFT_DELAY * self._drifts

    def learn(self, result: Result) -> None:
        self._lns.note(result.solution)
        self._attempts += 1
        # Large steps at first, to find the scale.
        step = 1.05 + 0.6 / self._attempts**0.7
        if result.outcome is Outcome.REFUTED:
            self.free = min(self.free * step, 0.95)
        elif result.solution is None:
            self.free = max(self.free / step**2, 0.002)


class Relax(Adaptive):
    """One kind of neighbourhood of the current solution, and one move."""

    name = "relax"

    def __init__(self, weight: float, lns: Lns, move: Move, neighbourhood: Neighbourhood) -> None:
        super().__init__(weight, lns, drifts=move is Move.DRIFT)
        self._move, self._neighbourhood = move, neighbourhood

    @property
    def ready(self) -> bool:
        structure = self._lns.structure
        return super().ready and (
            self._move is not Move.SHIFT
            or len(structure.orderings.views) >= len(structure.decisions)
        )

    def attempt(self) -> Attempt:
        lns, random = self._lns, self._lns.random
        structure, current = lns.structure, lns.current
        count = max(round(self.free * len(structure.decisions)), 1)
        places = self._neighbourhood(structure, current, count, random)
        views, bounds = self._held(marked(places, len(structure.decisions)), current)
        if self._move is Move.DRIFT:
            departing = structure.decisions[places]
            return lns.attempt(views, bounds, departing, yielding=random.random() < 0.5)
        return lns.attempt(views, bounds)

    def _held(self, free: Mask, current: Ints) -> tuple[Ints, Ints]:
        structure = self._lns.structure
        held = structure.decisions[~free]
        if self._move is Move.SHIFT:
            views, first, second = structure.orderings
            kept = views[~(free[first] | free[second]) & (current[views // 2] != views % 2)] // 2
            unordered = ~(free | marked(first, len(free)) | marked(second, len(free)))
            held = np.append(kept, structure.decisions[unordered])
        elif self._move is Move.DRIFT:
            held = held[shuffled(len(held), self._lns.random)]
        return fixing(held, current[held])

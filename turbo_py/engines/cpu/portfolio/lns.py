"""Large-neighbourhood search: tactics that look for a better solution near the best one."""

from abc import abstractmethod
from enum import Enum, auto
from random import Random
from typing import NamedTuple

import numpy as np

from turbo_py.columns import Ints, marked
from turbo_py.engines.cpu.attempt import Attempt, Outcome, Result, Role
from turbo_py.engines.cpu.portfolio import tactics
from turbo_py.engines.cpu.portfolio.neighbourhoods import Neighbourhood, uniform
from turbo_py.engines.cpu.portfolio.structure import Structure
from turbo_py.engines.cpu.portfolio.tactics import Tactic, fixing
from turbo_py.engines.incumbent import Incumbent
from turbo_py.search.annotations import Reconstruction
from turbo_py.search.restarts import Restarts

#: The share of attempts that prefer the best solution's values.
GUIDED_SHARE = 0.8


class Move(Enum):
    """What becomes of the variables that are not free."""

    #: They keep their values.
    CLIMB = auto()
    #: They keep only their order, so that a schedule can close up.
    SHIFT = auto()


class Lns(NamedTuple):
    """What one worker's neighbourhoods have in common."""

    structure: Structure
    incumbent: Incumbent
    random: Random

    @property
    def best(self) -> Ints:
        assert self.incumbent.solution is not None
        return self.incumbent.solution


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
        best = self._lns.best
        held = variables[uniform(len(variables), random) < chance]
        views, bounds = fixing(held, best[held])
        return self._style._replace(
            conflicts=next(self._budgets),
            views=views,
            bounds=bounds,
            seed=random.getrandbits(63),
            goal=self._lns.incumbent.value_of(best) + 1,
        )

    def learn(self, result: Result) -> None:
        pass


class Adaptive(Tactic):
    """Searches neighbourhoods. They grow while they hold nothing better, and shrink while they are
    too large to tell."""

    promise = 0.03

    def __init__(self, weight: float, lns: Lns) -> None:
        super().__init__(weight)
        #: The share of the variables that is set free.
        self.free = 0.15
        self._lns, self._attempts = lns, 0

    @property
    def ready(self) -> bool:
        return self._lns.incumbent.solution is not None

    @abstractmethod
    def _held(self, best: Ints) -> Ints:
        """The variables that keep their values."""

    def attempt(self) -> Attempt:
        best, random = self._lns.best, self._lns.random
        held = self._held(best)
        return Attempt(
            Role.EXPLORER,
            2 * tactics.UNIT,
            *fixing(held, best[held]),
            guide=best if random.random() < GUIDED_SHARE else None,
            seed=random.getrandbits(63),
            goal=self._lns.incumbent.value_of(best) + 1,
        )

    def learn(self, result: Result) -> None:
        self._attempts += 1
        # Large steps at first, to find the scale.
        step = 1.05 + 0.6 / self._attempts**0.7
        if result.outcome is Outcome.REFUTED:
            self.free = min(self.free * step, 0.95)
        elif result.solution is None:
            self.free = max(self.free / step**2, 0.002)


class Relax(Adaptive):
    """One kind of neighbourhood, and one move."""

    name = "relax"

    def __init__(self, weight: float, lns: Lns, move: Move, neighbourhood: Neighbourhood) -> None:
        super().__init__(weight, lns)
        self._move, self._neighbourhood = move, neighbourhood

    @property
    def ready(self) -> bool:
        structure = self._lns.structure
        return super().ready and (
            self._move is not Move.SHIFT
            or len(structure.orderings.views) >= len(structure.decisions)
        )

    def _held(self, best: Ints) -> Ints:
        structure, _, random = self._lns
        decisions = structure.decisions
        count = max(round(self.free * len(decisions)), 1)
        free = marked(self._neighbourhood(structure, best, count, random), len(decisions))
        if self._move is Move.CLIMB:
            return decisions[~free]
        views, first, second = structure.orderings
        kept = views[~(free[first] | free[second]) & (best[views // 2] != views % 2)] // 2
        unordered = ~(free | marked(first, len(free)) | marked(second, len(free)))
        return np.append(kept, decisions[unordered])

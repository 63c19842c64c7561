"""Large-neighbourhood search: a walk from solution to solution, and the tactics that move it."""

from enum import Enum, auto
from random import Random

import numpy as np

from turbo_py.columns import INFINITY, Ints, Mask, marked
from turbo_py.search import tactics
from turbo_py.search.attempt import Attempt, Outcome, Result, Role
from turbo_py.search.incumbent import Incumbent
from turbo_py.search.neighbourhoods import Neighbourhood, shuffled
from turbo_py.search.structure import Structure
from turbo_py.search.tactics import Tactic, fixing


class Move(Enum):
    #: Holds the other variables, and asks for a better solution.
    CLIMB = auto()
    #: Changes one variable, and asks for a solution that is no worse.
    DRIFT = auto()
    #: Holds only the order of the other variables, so that a schedule can close up.
    SHIFT = auto()


class Walk:
    """One worker's current solution. It returns to the best one whenever that improves."""

    def __init__(self, structure: Structure, incumbent: Incumbent, random: Random) -> None:
        self.structure, self.incumbent, self.random = structure, incumbent, random
        self._current: Ints | None = None
        self._anchor, self._idle = -INFINITY, 0
        #: The least loss that has been seen to make a difference.
        self._grain = 1.0

    @property
    def current(self) -> Ints:
        if self._anchor < self.incumbent.value:
            self._anchor, self._current = self.incumbent.value, self.incumbent.solution
            self._idle = 0
        assert self._current is not None
        return self._current

    @property
    def value(self) -> int:
        return self.incumbent.value_of(self.current)

    def tolerance(self) -> int:
        """How much worse the next solution may be. Nothing, unless the walk is stuck."""
        if self._idle < 50:
            return 0
        self._grain *= 1.3
        return int(min(self._grain, 2**28))

    def note(self, solution: Ints | None) -> None:
        self._idle += 1
        if solution is None:
            return
        change = self.incumbent.value_of(solution) - self.value
        if change:
            self._idle = 0
        if change < 0:
            self._grain = max(self._grain / 2, 1)
        self._current = solution


class Relax(Tactic):
    """Searches one kind of neighbourhood. It grows when it holds nothing better, and shrinks when
    it is too large to tell."""

    def __init__(self, weight: float, walk: Walk, neighbourhood: Neighbourhood, move: Move) -> None:
        super().__init__(weight)
        self.name = f"{move.name.lower()} {neighbourhood.__name__}"
        self._walk, self._neighbourhood, self._move = walk, neighbourhood, move
        self._free, self._attempts = 0.15, 0

    @property
    def ready(self) -> bool:
        structure = self._walk.structure
        return self._walk.incumbent.solution is not None and (
            self._move is not Move.SHIFT
            or len(structure.orderings.booleans) >= len(structure.decisions)
        )

    def attempt(self) -> Attempt:
        walk, random = self._walk, self._walk.random
        variables, current = walk.structure.decisions, walk.current
        count = max(round(self._free * len(variables)), 1)
        places = self._neighbourhood(walk.structure, current, count, random)
        held = self._held(marked(places, len(variables)), current)
        yielding = random.random() < 0
        if yielding:
            held = held[shuffled(len(held), random)]
        views, bounds = fixing(held, current[held])
        goal, guided = walk.value + 1, random.random() < 0.5
        if self._move is Move.DRIFT:
            goal -= 1 + walk.tolerance()
            view, bound = walk.structure.departure(
                variables[random.choice(places)], current, random
            )
            views, bounds = np.append(view, views), np.append(bound, bounds)
        return Attempt(
            Role.EXPLORER,
            int(1 * tactics.UNIT),
            views,
            bounds,
            guide=current if guided else None,
            seed=random.getrandbits(63),
            goal=goal,
            yielding=yielding,
        )

    def _held(self, free: Mask, current: Ints) -> Ints:
        structure = self._walk.structure
        if self._move is not Move.SHIFT:
            return structure.decisions[~free]
        booleans, first, second = structure.orderings
        kept = booleans[~(free[first] | free[second]) & (current[booleans] == 1)]
        unordered = ~(free | marked(first, len(free)) | marked(second, len(free)))
        return np.append(kept, structure.decisions[unordered])

    def learn(self, result: Result) -> None:
        self._walk.note(result.solution)
        self._attempts += 1
        # Large steps at first, to find the scale.
        step = 1.05 + 0.6 / self._attempts**0.7
        if result.outcome is Outcome.REFUTED:
            self._free = min(self._free * step, 0.95)
        elif result.solution is None:
            self._free = max(self._free / step**2, 0.002)

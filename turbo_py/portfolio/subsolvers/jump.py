"""Feasibility jump: local search for a first solution, and for better ones near the best.

It is never trusted. A learner confirms each assignment, or repairs one that is nearly a solution.
"""

from contextlib import closing
from random import Random

import numpy as np

from turbo_py.backends.cpu.compiled import Prepared
from turbo_py.backends.cpu.local_search import LocalSearch
from turbo_py.backends.cpu.tasks import Attempt, Role
from turbo_py.backends.incumbent import Incumbent
from turbo_py.base.columns import INFINITY, Ints
from turbo_py.constraints.targets.evaluator import TooLarge
from turbo_py.constraints.targets.expander import EmptyDomain
from turbo_py.portfolio.scripted import Attempts
from turbo_py.portfolio.tactics import TURN_EFFORT, UNIT, fixing

#: Its share halves after so much effort without a solution, but stays above the least.
PATIENCE, LEAST_ZEAL = 10_000_000, 0.05
#: Once there is a solution, other tactics are likelier to improve it.
IMPROVING_ZEAL = 0.15
#: The steps that it takes to set up each input and variable.
SETUP_EFFORT = 5

_NOTHING = Attempt(Role.EXPLORER, 0)


class FeasibilityJump:
    def __init__(self, prepared: Prepared, incumbent: Incumbent, random: Random) -> None:
        self._prepared, self._incumbent, self._random = prepared, incumbent, random
        assert prepared.lowered is not None
        self._store, self._indicators = prepared.lowered.store, prepared.lowered.indicators.all()
        self._effort = 0

    def zeal(self, idle: int) -> float:
        zeal = 1 if self._incumbent.solution is None else IMPROVING_ZEAL
        return max(zeal * PATIENCE / (PATIENCE + idle), LEAST_ZEAL)

    def take_effort(self) -> int:
        effort, self._effort = self._effort, 0
        return effort

    def attempts(self) -> Attempts:
        network, strategy = self._prepared.network, self._prepared.strategy
        try:
            search = LocalSearch(network, strategy, self._random.getrandbits(63))
        except (TooLarge, EmptyDomain):
            yield _NOTHING
            return
        with closing(search):
            yield from self._search(search)

    def _search(self, search: LocalSearch) -> Attempts:
        network, incumbent = self._prepared.network, self._incumbent
        self._effort += SETUP_EFFORT * search.size
        values, goal, fewest = search.values[: network.variable_count], -INFINITY, INFINITY
        while True:
            best = incumbent.solution
            if (
                best is not None
                and self._prepared.strategy.objective >= 0
                and incumbent.value_of(best) >= goal
            ):
                goal, fewest = incumbent.value_of(best) + 1, INFINITY
                search.improve(best[: len(values)], goal)
            steps, violations = search.run(TURN_EFFORT)
            self._effort += steps
            if not violations:
                views, bounds = fixing(np.arange(len(values)), values)
                result = yield Attempt(Role.EXPLORER, UNIT, views, bounds, goal=goal)
                if result.solution is None:
                    # The best is at the objective's bound, or values lie beyond those it can take.
                    return
            elif violations < fewest:
                fewest = violations
                yield Attempt(Role.EXPLORER, UNIT, guide=self._guide(values), goal=goal)
            else:
                yield _NOTHING

    def _guide(self, values: Ints) -> Ints:
        """With values for the variables of the encodings."""
        guide = np.append(values, self._store[2 * len(values) :: 2])
        x, value, booleans = self._indicators
        guide[booleans] = guide[x] == value
        return guide

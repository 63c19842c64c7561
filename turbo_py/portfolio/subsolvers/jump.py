"""Feasibility jump: local search for a first solution, and for better ones near the best.

It is never trusted. A learner confirms each assignment, or repairs one that is nearly a solution.
"""

from contextlib import closing
from random import Random

import numpy as np

from turbo_py.backends.cpu.compiled import CompiledModel
from turbo_py.backends.cpu.local_search import LocalSearch
from turbo_py.backends.cpu.tasks import Attempt, Role
from turbo_py.backends.incumbent import Incumbent
from turbo_py.base.columns import INFINITY, Ints
from turbo_py.constraints.targets.evaluator import TooLarge
from turbo_py.constraints.targets.expander import EmptyDomain
from turbo_py.portfolio.scripted import Attempts
from turbo_py.portfolio.tactics import TURN_TICKS, UNIT, fixing

#: Its share halves after so many ticks without a solution, but stays above the least.
PATIENCE, LEAST_BOOST = 10_000_000, 0.05
#: Once there is a solution, other tactics are likelier to improve it.
IMPROVING_BOOST = 0.15
#: The ticks that it takes to set up each input and variable.
SETUP_TICKS = 5

_NOTHING = Attempt(Role.LNS, 0)


class FeasibilityJump:
    def __init__(self, compiled: CompiledModel, incumbent: Incumbent, random: Random) -> None:
        self._compiled, self._incumbent, self._random = compiled, incumbent, random
        assert compiled.lowered is not None
        self._store, self._indicators = compiled.lowered.store, compiled.lowered.indicators.all()
        self._ticks = 0

    def boost(self, idle: int) -> float:
        boost = 1 if self._incumbent.solution is None else IMPROVING_BOOST
        return max(boost * PATIENCE / (PATIENCE + idle), LEAST_BOOST)

    def take_ticks(self) -> int:
        ticks, self._ticks = self._ticks, 0
        return ticks

    def attempts(self) -> Attempts:
        network, strategy = self._compiled.network, self._compiled.strategy
        try:
            search = LocalSearch(network, strategy, self._random.getrandbits(63))
        except (TooLarge, EmptyDomain):
            yield _NOTHING
            return
        with closing(search):
            yield from self._search(search)

    def _search(self, search: LocalSearch) -> Attempts:
        network, incumbent = self._compiled.network, self._incumbent
        self._ticks += SETUP_TICKS * search.size
        values, cutoff, fewest = search.values[: network.variable_count], -INFINITY, INFINITY
        while True:
            best = incumbent.solution
            if (
                best is not None
                and self._compiled.strategy.objective >= 0
                and incumbent.value_of(best) >= cutoff
            ):
                cutoff, fewest = incumbent.value_of(best) + 1, INFINITY
                search.improve(best[: len(values)], cutoff)
            ticks, violations = search.run(TURN_TICKS)
            self._ticks += ticks
            if not violations:
                views, bounds = fixing(np.arange(len(values)), values)
                result = yield Attempt(Role.LNS, UNIT, views, bounds, cutoff=cutoff)
                if result.solution is None:
                    # The best is at the objective's bound, or values lie beyond those it can take.
                    return
            elif violations < fewest:
                fewest = violations
                yield Attempt(Role.LNS, UNIT, guide=self._guide(values), cutoff=cutoff)
            else:
                yield _NOTHING

    def _guide(self, values: Ints) -> Ints:
        """With values for the variables of the encodings."""
        guide = np.append(values, self._store[2 * len(values) :: 2])
        x, value, booleans = self._indicators
        guide[booleans] = guide[x] == value
        return guide

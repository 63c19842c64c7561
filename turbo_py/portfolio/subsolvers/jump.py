"""Feasibility jump: local search for a first solution, and for better ones near the incumbent.

It is never trusted. A worker confirms each assignment, or repairs one that is nearly a solution.
"""

from contextlib import closing
from random import Random
from typing import TYPE_CHECKING

import numpy as np

from turbo_py.backends.cpu.tasks import Neighbourhood
from turbo_py.base.columns import INFINITY, Ints
from turbo_py.base.parameters import parameters
from turbo_py.constraints.targets.evaluator import TooLarge
from turbo_py.constraints.targets.expander import EmptyDomain
from turbo_py.network.literals import NO_LITERALS, fixing
from turbo_py.portfolio.script import Script, Tasks
from turbo_py.portfolio.workers import Workers

if TYPE_CHECKING:
    from turbo_py.backends.cpu.local_search import LocalSearch


class FeasibilityJump(Script):
    name = "jump"

    def __init__(self, weight: float, workers: Workers, random: Random) -> None:
        super().__init__(weight, workers, workers.usual_delay)
        self._random = random

    @property
    def delay(self) -> float:
        if self._shared.incumbent is None:
            return super().delay * parameters.jump_delay
        return super().delay * parameters.jump_solved_delay

    def boost_after(self, idle: int) -> float:
        boost = 1 if self._shared.incumbent is None else parameters.jump_solved_boost
        patience = parameters.jump_patience
        return max(boost * patience / (patience + idle), parameters.jump_least_boost)

    def tasks(self) -> Tasks:
        from turbo_py.backends.cpu.local_search import LocalSearch
        from turbo_py.compile.invariants import compile_invariants

        strategy, seed = self._compiled.strategy, self._random.getrandbits(63)
        try:
            graph = compile_invariants(self._compiled.network, strategy.decisions)
        except (TooLarge, EmptyDomain):
            return
        with closing(LocalSearch(graph, strategy.objective, seed)) as search:
            self.ticks += parameters.jump_setup_ticks * search.size
            yield from self._search(search)

    def _search(self, search: "LocalSearch") -> Tasks:
        values = search.values[: self._compiled.network.variable_count]
        objective, conflicts = self._compiled.strategy.objective, parameters.task_conflicts
        cutoff, fewest = -INFINITY, INFINITY
        while True:
            best = self._workers.guide()
            if objective and best is not None and objective.value(best) >= cutoff:
                cutoff, fewest = objective.value(best) + 1, INFINITY
                search.improve(best[: len(values)], cutoff)
            walk = search.run(parameters.turn_ticks)
            self.ticks += walk.ticks
            if not walk.violations:
                result = yield Neighbourhood(
                    fixing(np.arange(len(values)), values), conflicts, cutoff
                )
                if result.solution is None:
                    # The best is at the objective's bound, or values lie beyond those it can take.
                    return
            elif walk.violations < fewest:
                fewest = walk.violations
                yield Neighbourhood(NO_LITERALS, conflicts, cutoff, guide=self._guide(values))
            else:
                yield None

    def _guide(self, values: Ints) -> Ints:
        """With values for the variables of the encodings."""
        lowered = self._compiled.lowered
        guide = np.append(values, lowered.store[2 * len(values) :: 2])
        x, value, booleans = lowered.indicators.all()
        guide[booleans] = guide[x] == value
        return guide

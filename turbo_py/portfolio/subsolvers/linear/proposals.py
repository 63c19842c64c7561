"""HiGHS searches the linear program of a model with continuous variables. It proves nothing: a
worker completes the integers of each solution that it proposes."""

from contextlib import closing

import numpy as np

from turbo_py.backends.cpu.tasks import Neighbourhood
from turbo_py.base.columns import ints
from turbo_py.base.parameters import parameters
from turbo_py.constraints.targets.expander import EmptyDomain
from turbo_py.portfolio.script import Script, Tasks
from turbo_py.portfolio.workers import Workers


class Proposals(Script):
    name = "highs"

    def __init__(self, weight: float, workers: Workers, seed: int) -> None:
        super().__init__(weight, workers, parameters.highs_delay)
        self._seed = seed

    def boost_after(self, idle: int) -> float:
        return parameters.highs_least_boost + 1 / (1 + (idle / parameters.highs_patience) ** 2)

    def tasks(self) -> Tasks:
        from turbo_py.compile.linear import relax
        from turbo_py.lp.highs import steps

        compiled, lowered = self._compiled, self._compiled.lowered
        objective = compiled.strategy.objective
        try:
            program = relax(compiled.network, lowered.store, lowered.indicators, objective)
        except EmptyDomain:
            return
        # Without the rows that separators add, its solutions would be none.
        if program.separators or not (reals := program.reals):
            return
        self.ticks += 100_000 + 10 * program.rows.size
        costs, nodes = np.zeros(len(reals.lows)), 0
        if objective:
            costs[program.objective] = -program.sense
        columns = np.flatnonzero(program.columns.known & ~reals.is_continuous)
        is_integer = ~reals.is_continuous
        search = steps(costs, program.rows, reals.lows, reals.highs, is_integer, self._seed)
        with closing(search):
            for step in search:
                share = parameters.highs_node_ticks if step.nodes else parameters.highs_root_ticks
                size = program.rows.size + parameters.highs_least_terms
                self.ticks += int(share * size * max(step.nodes - nodes, 1))
                nodes = step.nodes
                if step.point is None:
                    yield None
                else:
                    fixed = program.columns.fixing(columns, ints(np.rint(step.point[columns])))
                    yield Neighbourhood(fixed, parameters.task_conflicts, self._shared.value + 1)

"""A network as the CPU's workers take it, and the variants that some subsolvers need."""

from collections.abc import Collection, Sequence
from contextlib import closing
from functools import cached_property
from threading import Event

import numpy as np

from turbo_py.backends.cpu.problem import Problem
from turbo_py.backends.cpu.state import NativeState
from turbo_py.backends.cpu.tasks import Continue
from turbo_py.backends.cpu.worker import Worker, WorkerKind
from turbo_py.base.columns import INFINITY
from turbo_py.base.parameters import parameters
from turbo_py.compile.cpu import Lowered, lower
from turbo_py.compile.strategy import Strategy
from turbo_py.constraints.targets.encoder import Rows, Style
from turbo_py.constraints.targets.expander import EmptyDomain
from turbo_py.native.library import native
from turbo_py.network.network import Network

#: In variables. Lowering such a model has freed many large arrays.
_LARGE_MODEL = 10_000


class CompiledModel:
    """Nothing changes it, so threads and the subproblems of one search share it."""

    def __init__(
        self,
        network: Network,
        strategy: Strategy,
        style: Style,
        *,
        as_on_gpu: bool = False,
        without: Collection[str] = (),
    ) -> None:
        """Raises EmptyDomain if an encoding shows that there is no solution. With `as_on_gpu`, the
        search branches exactly as a block does. `without` has some of CPU_TECHNIQUES."""
        self.network, self.strategy, self.style, self.without = network, strategy, style, without
        if (lowered := lower(network, style, without)) is None:
            raise EmptyDomain
        self.lowered, self._sees_marks = lowered, not as_on_gpu
        #: Of a solution. Those of the free search guide it, so they have every variable.
        self.width = lowered.variable_count if style is Style.FREE else network.observed
        self.problem = self.with_spares(0, 0)
        if lowered.variable_count > _LARGE_MODEL:
            native().turbo_release_free_memory()

    def with_spares(self, count: int, most: int) -> Problem:
        """With more variables, from 0 to `most`, that a worker defines as it goes."""
        padded = self.lowered.extended(count, most) if count else self.lowered
        problem = self._problem(padded, self.lowered, self.width, self.lowered.variable_count)
        if parameters.audit and self.style is not Style.PLAIN:
            self._find_a_solution(problem, count)
        return problem

    def with_clauses(self, booleans: int, clauses: Sequence[Rows]) -> Problem:
        """With more Booleans, and clauses that may rule out solutions. So it shares no clause."""
        extended = self.lowered.extended(booleans, 1, clauses)
        return self._problem(extended, self.lowered, self.width, shared=0)

    @cached_property
    def plain(self) -> Problem:
        """With the encodings of a search that does not learn, which have fewer variables."""
        lowered = lower(self.network, Style.PLAIN, self.without) or self.lowered
        count = self.network.variable_count
        return self._problem(lowered, lowered, width=count, shared=count)

    def _problem(self, lowered: Lowered, searched: Lowered, width: int, shared: int) -> Problem:
        """It branches on the variables of `searched`, which are the first of `lowered`."""
        strategy = self.strategy.extended(
            self.network.variable_count, searched.variable_count, searched.indicators
        )
        return Problem(lowered, strategy, width=width, shared=shared, sees_marks=self._sees_marks)

    def _find_a_solution(self, problem: Problem, spares: int) -> None:
        """For the audit: the best one that a short plain search finds, if any."""
        count, shared = self.lowered.variable_count, NativeState(parameters.audit_nodes)
        scout = self._problem(self.lowered, self.lowered, width=count, shared=count)
        with closing(Worker(WorkerKind.PLAIN, scout, shared, Event(), batch=4096)) as worker:
            for solutions in worker.run(Continue(INFINITY).packed()):
                if len(solutions):
                    problem.know(np.pad(solutions[-1], (0, spares)))

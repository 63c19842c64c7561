"""A network, lowered for the CPU's workers. The parts of one search share it."""

from collections.abc import Collection
from contextlib import closing
from threading import Lock

import numpy as np

from turbo_py.backends.cpu.tasks import Role
from turbo_py.backends.cpu.worker import Problem, Worker, new_shared_state
from turbo_py.backends.protocol import Limits
from turbo_py.base import checking
from turbo_py.compile.cpu import Lowered, lower
from turbo_py.compile.strategy import Strategy
from turbo_py.constraints.targets.encoder import Style
from turbo_py.network.network import Network

#: How far the checking mode looks for a solution to hold learned clauses against.
CHECKING_NODES = 20_000
#: The core-guided search has so many variables to define, each from 0 to this.
SPARE_VARIABLES, MAX_SPARE_VALUE = 10_000, 2**29


class CompiledModel:
    def __init__(
        self,
        network: Network,
        strategy: Strategy,
        limits: Limits,
        style: Style,
        *,
        exact: bool,
        without: Collection[str] = (),
    ) -> None:
        """With `exact`, the search branches as the CUDA engine does."""
        self.network, self.strategy, self._exact = network, strategy, exact
        self._limits, self._style = (limits.nodes, limits.whole), style
        #: Some of CPU_TECHNIQUES.
        self.without = without
        #: None if there is no solution.
        self.lowered = lower(network, style, without)
        self._problems: dict[tuple[Style, int], Problem] = {}
        self._lock = Lock()

    def serves(self, network: Network, strategy: Strategy, limits: Limits) -> bool:
        same = network is self.network and strategy is self.strategy
        return same and (limits.nodes, limits.whole) == self._limits

    def problem(self, role: Role) -> Problem:
        """A plain worker in a portfolio has encodings of its own, with fewer variables."""
        if role is Role.SYMMETRY:
            return self._canonical
        style = Style.PLAIN if role is Role.PLAIN else self._style
        key = style, SPARE_VARIABLES * (role is Role.CORES)
        with self._lock:
            if key not in self._problems:
                self._problems[key] = self._lay_out(*key)
        return self._problems[key]

    def add_canonical(self, extended: Lowered) -> None:
        """Gives the problem of Role.SYMMETRY: the free search's, with symmetries broken. Only
        once in a search, since a worker keeps the problem's address."""
        assert self.lowered is not None
        count = self.lowered.variable_count
        strategy = self.strategy.extended(self.network.variable_count, count, extended.indicators)
        self._canonical = Problem(extended, strategy, self._limits[0], count, 0, sees_marks=True)

    def _lay_out(self, style: Style, spares: int) -> Problem:
        assert self.lowered is not None
        network, (nodes, whole) = self.network, self._limits
        lowered = (style is not self._style and lower(network, style, self.without)) or self.lowered
        width = network.variable_count if whole or self._style is Style.FREE else network.observed
        width = lowered.variable_count if style is Style.FREE else width
        strategy = self.strategy.extended(
            network.variable_count, lowered.variable_count, lowered.indicators
        )
        shared = (lowered if style is self._style else network).variable_count
        padded = lowered.extended(spares, MAX_SPARE_VALUE) if spares else lowered
        problem = Problem(padded, strategy, nodes, width, shared, sees_marks=not self._exact)
        if checking.ENABLED and style is not Style.PLAIN:
            _find_a_solution(problem, lowered, strategy, spares)
        return problem


def _find_a_solution(problem: Problem, lowered: Lowered, strategy: Strategy, spares: int) -> None:
    """The best one that a short plain search finds, if any."""
    count = lowered.variable_count
    scout = Problem(lowered, strategy, CHECKING_NODES, count, count, sees_marks=True)
    with (
        new_shared_state(scout) as shared,
        closing(Worker(scout, shared, Limits(), Role.PLAIN)) as worker,
    ):
        for solutions in worker.slices():
            if len(solutions):
                problem.know(np.pad(solutions[-1], (0, spares)))

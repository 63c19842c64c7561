"""A network, lowered for the CPU's workers. The parts of one search share it."""

from contextlib import closing
from threading import Lock

from turbo_py.engines.cpu import worker as binding
from turbo_py.engines.cpu.attempt import Role
from turbo_py.engines.cpu.lower import Lowered, lower
from turbo_py.engines.cpu.worker import Problem, Worker, new_team
from turbo_py.engines.protocol import Limits
from turbo_py.search.strategy import Strategy
from turbo_py.tcn.network import Network
from turbo_py.wide.encoder import Style

#: How far the checking mode looks for a solution to hold learned clauses against.
CHECKING_NODES = 20_000


class Prepared:
    def __init__(
        self, network: Network, strategy: Strategy, limits: Limits, style: Style, *, exact: bool
    ) -> None:
        """With `exact`, the search branches as the CUDA engine does."""
        self._network, self._strategy, self._exact = network, strategy, exact
        self._limits, self._style = (limits.nodes, limits.whole), style
        #: None if there is no solution.
        self.lowered = lower(network, style)
        self._problems: dict[Style, Problem] = {}
        self._lock = Lock()

    def serves(self, network: Network, strategy: Strategy, limits: Limits) -> bool:
        same = network is self._network and strategy is self._strategy
        return same and (limits.nodes, limits.whole) == self._limits

    def problem(self, role: Role) -> Problem:
        """A plain worker in a portfolio has encodings of its own, with fewer variables."""
        assert self.lowered is not None
        style = Style.PLAIN if role is Role.PLAIN else self._style
        with self._lock:
            if style not in self._problems:
                lowered = self.lowered if style is self._style else lower(self._network, style)
                self._problems[style] = self._lay_out(lowered or self.lowered, style)
        return self._problems[style]

    def _lay_out(self, lowered: Lowered, style: Style) -> Problem:
        network, (nodes, whole) = self._network, self._limits
        width = network.variable_count if whole or self._style is Style.FREE else network.observed
        width = lowered.variable_count if style is Style.FREE else width
        strategy = self._strategy.extended(
            network.variable_count, lowered.variable_count, lowered.indicators
        )
        problem = Problem(lowered, strategy, nodes, width, sees_marks=not self._exact)
        if binding.CHECKING and style is not Style.PLAIN:
            _find_a_solution(problem, lowered, strategy)
        return problem


def _find_a_solution(problem: Problem, lowered: Lowered, strategy: Strategy) -> None:
    """The best one that a short plain search finds, if any."""
    scout = Problem(lowered, strategy, CHECKING_NODES, lowered.variable_count, sees_marks=True)
    with new_team(scout) as team, closing(Worker(scout, team, Limits(), Role.PLAIN)) as worker:
        for solutions in worker.slices():
            if len(solutions):
                problem.know(solutions[-1].copy())

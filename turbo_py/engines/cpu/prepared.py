"""A network, lowered for the CPU's workers. The parts of one search share it."""

from contextlib import closing

from turbo_py.engines.cpu import worker as binding
from turbo_py.engines.cpu.attempt import Role
from turbo_py.engines.cpu.worker import Problem, Worker, new_team
from turbo_py.engines.lower import lower
from turbo_py.engines.lower.channels import Channelled, with_channels
from turbo_py.engines.protocol import Limits
from turbo_py.search.strategy import Strategy
from turbo_py.tcn.network import Network

#: How far the checking mode looks for a solution to hold learned clauses against.
CHECKING_NODES = 20_000


class Prepared:
    def __init__(
        self, network: Network, strategy: Strategy, limits: Limits, *, learns: bool, attempts: bool
    ) -> None:
        self._network, self._strategy, self._limits = (
            network,
            strategy,
            (limits.nodes, limits.whole),
        )
        lowered = lower(network, learning=learns)
        self.channelled = with_channels(network, lowered) if attempts else Channelled(lowered)
        whole, richer = attempts or limits.whole, self.channelled.lowered
        #: For the plain search, and for those that learn.
        self.plain = self.strong = Problem(network, lowered, strategy, limits.nodes, whole=whole)
        if richer is not lowered:
            self.strong = Problem(network, richer, strategy, limits.nodes, whole=True)
        if binding.CHECKING and learns:
            self._find_a_solution()

    def serves(self, network: Network, strategy: Strategy, limits: Limits) -> bool:
        same = network is self._network and strategy is self._strategy
        return same and (limits.nodes, limits.whole) == self._limits

    def _find_a_solution(self) -> None:
        """The best one that a short plain search finds, if any."""
        lowered = self.channelled.lowered
        scout = Problem(self._network, lowered, self._strategy, CHECKING_NODES, whole=True)
        with new_team(scout) as team, closing(Worker(scout, team, Limits(), Role.PLAIN)) as worker:
            for solutions in worker.slices():
                if len(solutions):
                    self.strong.know(solutions[-1].copy())

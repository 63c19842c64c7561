"""The CPU engine's host: lowers the network, and drives native workers from each thread."""

from collections.abc import Callable
from contextlib import closing
from functools import partial

import numpy as np

from turbo_py.engines.cpu import worker as binding
from turbo_py.engines.cpu.worker import Problem, Worker, new_team
from turbo_py.engines.lower import Lowered, lower
from turbo_py.engines.lower.channels import Channelled, with_channels
from turbo_py.engines.part import ROOT, Part
from turbo_py.engines.protocol import Batch, Batches, Limits, Progress
from turbo_py.engines.threads import in_threads
from turbo_py.search.attempt import Role
from turbo_py.search.strategy import Strategy
from turbo_py.tcn.network import Network

#: How far the checking mode looks for a solution to hold learned clauses against.
CHECKING_NODES = 20_000

Start = Callable[[Role], Worker]


class CpuEngine:
    name = "cpu"

    def __init__(self, threads: int = 1, *, learning: bool = False) -> None:
        self._threads, self._learning = threads, learning
        self._workers: list[Worker] = []
        self._exhausted = False
        self._setup: _Setup | None = None

    @property
    def progress(self) -> Progress:
        if not self._workers:
            return Progress()
        reports = np.concatenate([worker.reports for worker in self._workers])
        return Progress(
            nodes=int(reports["nodes"].sum()),
            failures=int(reports["failures"].sum()),
            peak_depth=int(reports["peak_depth"].max()),
            propagations=int(reports["propagations"].sum()),
            exhausted=self._exhausted,
            cut=bool(reports["cut"].any()),
            ceiling=int(reports["ceiling"].min()),
        )

    def can_restart(self, network: Network, strategy: Strategy) -> bool:
        return self._learns(network) and not strategy.enumerates

    def _learns(self, network: Network) -> bool:
        """A leaf that is cut off at infinity has no explanation."""
        return self._learning and network.finite

    def solve(self, network: Network, strategy: Strategy, limits: Limits) -> Batches:
        self._workers, self._exhausted = [], False
        attempts = self.can_restart(network, strategy) and strategy.needs_attempts
        # The parts of one search share this.
        key = id(network), id(strategy), limits.nodes, limits.whole
        if self._setup is None or self._setup.key != key:
            self._setup = _Setup(network, strategy, limits, self._learns(network), attempts, key)
        setup, part = self._setup, limits.part
        width = network.variable_count if limits.whole else network.observed

        with new_team(setup.plain, part.path if part else ROOT) as team:

            def start(role: Role) -> Worker:
                problem = setup.plain if role is Role.PLAIN else setup.strong
                self._workers.append(worker := Worker(problem, team, limits, role))
                return worker

            if attempts:
                threads = _crews(start, network, strategy, setup.channelled, limits, self._threads)
            else:
                role = Role.FOLLOWER if self._learns(network) else Role.PLAIN
                search = partial(_search, start, role, part, self._threads)
                threads = [partial(search, number) for number in range(self._threads)]
            with closing(threads[0]() if len(threads) == 1 else in_threads(threads)) as batches:
                for solutions, worker in batches:
                    if len(solutions):
                        yield Batch(solutions[:, :width], worker)
        self._exhausted = any(each.report["exhausted"] for each in self._workers)


class _Setup:
    """The network, lowered for the plain search and for the others."""

    def __init__(
        self,
        network: Network,
        strategy: Strategy,
        limits: Limits,
        learns: bool,
        attempts: bool,
        key: object,
    ) -> None:
        self.key, self._keeps_ids_in_use = key, (network, strategy)
        lowered = lower(network, learning=learns)
        self.channelled = with_channels(network, lowered) if attempts else Channelled(lowered)
        whole = attempts or limits.whole
        self.plain = self.strong = Problem(network, lowered, strategy, limits.nodes, whole=whole)
        if self.channelled.lowered is not lowered:
            self.strong = Problem(
                network, self.channelled.lowered, strategy, limits.nodes, whole=True
            )
        if binding.CHECKING and learns:
            _give_a_solution(self.strong, network, self.channelled.lowered, strategy)


def _search(start: Start, role: Role, part: Part | None, count: int, number: int) -> Batches:
    """One thread of the depth-first search."""
    with closing(start(role)) as worker:
        for solutions in worker.slices():
            yield Batch(solutions, f"cpu {number}")
            if part and number == 0:
                worker.give_branch(part, alone=count == 1)


def _crews(
    start: Start,
    network: Network,
    strategy: Strategy,
    channelled: Channelled,
    limits: Limits,
    count: int,
) -> list[Callable[[], Batches]]:
    from turbo_py.engines.cpu.crew import run_crew
    from turbo_py.search.portfolio import Portfolio

    portfolio = Portfolio(network, strategy, channelled.lowered.sums.inequalities(network), count)
    crew = partial(run_crew, start, channelled.complete, portfolio, limits.rival)
    return [partial(crew, number) for number in range(count)]


def _give_a_solution(
    problem: Problem, network: Network, lowered: Lowered, strategy: Strategy
) -> None:
    """The best one that a short plain search finds, if any."""
    scout = Problem(network, lowered, strategy, CHECKING_NODES, whole=True)
    with new_team(scout) as team, closing(Worker(scout, team, Limits(), Role.PLAIN)) as worker:
        for solutions in worker.slices():
            if len(solutions):
                problem.know(solutions[-1].copy())

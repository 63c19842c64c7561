"""The CPU engine's host: lowers the network, and drives native workers from each thread."""

from collections.abc import Collection
from contextlib import closing
from functools import partial

import numpy as np

from turbo_py.backends.cpu.compiled import CompiledModel
from turbo_py.backends.cpu.tasks import Role
from turbo_py.backends.cpu.worker import Worker, new_shared_state
from turbo_py.backends.protocol import Batch, Batches, Limits, Progress
from turbo_py.backends.subproblem import ROOT
from turbo_py.compile.strategy import Strategy
from turbo_py.constraints.targets.encoder import Style
from turbo_py.network.network import Network
from turbo_py.portfolio.cpu_search import Run, Search
from turbo_py.portfolio.threads import in_threads


class CpuEngine:
    name = "cpu"

    def __init__(
        self, threads: int = 1, *, learning: bool = False, without: Collection[str] = ()
    ) -> None:
        self._threads, self._learning, self._without = threads, learning, without
        self._workers: list[Worker] = []
        self._exhausted = False
        self._compiled: CompiledModel | None = None
        self._search: Search | None = None

    @property
    def progress(self) -> Progress:
        if not (self._workers and self._search):
            return Progress(exhausted=self._exhausted)
        reports = np.concatenate([worker.reports for worker in self._workers])
        return Progress(
            nodes=int(reports["nodes"].sum()),
            failures=int(reports["failures"].sum()),
            peak_depth=int(reports["peak_depth"].max()),
            propagations=int(reports["propagations"].sum()),
            seconds=self._search.seconds,
            exhausted=self._exhausted,
            cut=bool(reports["cut"].any()),
            dual_bound=int(reports["dual_bound"].min()),
            dual_bound_by=self._search.incumbent.dual_bound_by,
        )

    def can_restart(self, network: Network, strategy: Strategy) -> bool:
        return self._learns(network) and not strategy.enumerates

    def _learns(self, network: Network) -> bool:
        """A leaf that is cut off at infinity has no explanation."""
        return self._learning and network.finite

    def solve(self, network: Network, strategy: Strategy, limits: Limits) -> Batches:
        self._workers, self._exhausted = [], False
        learns, part = self._learns(network), limits.part
        # Threads split the tree only if all of it is to be seen, or it is a part of a larger one.
        diverse = strategy.needs_attempts or (self._threads > 1 and not part)
        attempts = self.can_restart(network, strategy) and diverse
        if self._compiled is None or not self._compiled.serves(network, strategy, limits):
            style = Style.FREE if attempts else Style.LEARNING if learns else Style.PLAIN
            self._compiled = CompiledModel(
                network, strategy, limits, style, exact=not self._learning, without=self._without
            )
        compiled, role = self._compiled, Role.FIXED if learns else Role.PLAIN
        width = network.variable_count if limits.whole else network.observed
        if compiled.lowered is None:
            self._exhausted = True
            return

        search = self._search = Search(compiled, limits, self._threads, self._workers)
        with new_shared_state(compiled.problem(role), part.path if part else ROOT) as shared:
            run = self._choose(search, role, attempts=attempts)
            if limits.deduced and learns:
                run = search.exporting(run, shared, limits.deduced)
            threads = [partial(search.thread, shared, run, each) for each in range(self._threads)]
            with closing(threads[0]() if len(threads) == 1 else in_threads(threads)) as batches:
                for solutions, worker in batches:
                    if len(solutions):
                        yield Batch(solutions[:, :width], worker)
        self._exhausted = any(each.report["exhausted"] for each in self._workers)

    def _choose(self, search: Search, role: Role, *, attempts: bool) -> Run:
        return search.by_portfolio() if attempts else partial(search.depth_first, role)


class LargeSteps(CpuEngine):
    """Follows the strategy, asking for ever larger improvements, while solutions keep coming."""

    def __init__(self, conflicts: int) -> None:
        """It gives up after so many without a solution."""
        super().__init__(learning=True)
        self._conflicts = conflicts

    def _choose(self, search: Search, role: Role, *, attempts: bool) -> Run:
        return partial(search.in_large_steps, self._conflicts)

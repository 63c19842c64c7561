"""The CPU engine's host: lowers the network, and drives one native worker from each thread."""

from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from turbo_py.engines.cpu.threads import in_threads
from turbo_py.engines.cpu.worker import Problem, Worker
from turbo_py.engines.lower import lower
from turbo_py.engines.protocol import Batches, Limits, Progress
from turbo_py.kernels import allocated, native
from turbo_py.search.attempt import Outcome, Result
from turbo_py.search.strategy import Strategy
from turbo_py.tcn.network import Network

if TYPE_CHECKING:
    from turbo_py.search.portfolio import Portfolio


class CpuEngine:
    name = "cpu"

    def __init__(self, threads: int = 1, *, learning: bool = False) -> None:
        self._threads, self._learning = threads, learning
        self.progress = Progress()

    def solve(self, network: Network, strategy: Strategy, limits: Limits) -> Batches:
        self.progress = Progress()
        self._workers: list[Worker] = []
        problem = Problem(network, lower(network), strategy, limits)
        # Learning can neither enumerate, nor explain a leaf that was cut off at infinity.
        learns = self._learning and not strategy.enumerates and network.finite
        team = allocated(native().turbo_team_new(problem.address))
        try:
            start = partial(self._start, problem, team, limits)
            if learns:
                from turbo_py.search.portfolio import Portfolio

                portfolio = Portfolio(network, strategy)
                workers = [partial(_follow, start, portfolio, n) for n in range(self._threads)]
            else:
                workers = [partial(_search, start)] * self._threads
            with closing(workers[0]() if len(workers) == 1 else in_threads(workers)) as batches:
                for batch in batches:
                    self._tally()
                    if len(batch):
                        yield batch
            self.progress.exhausted = any(worker.report["exhausted"] for worker in self._workers)
        finally:
            native().turbo_team_delete(team)

    def _start(self, problem: Problem, team: int, limits: Limits, learns: bool) -> Worker:
        self._workers.append(worker := Worker(problem, team, limits, learns))
        return worker

    def _tally(self) -> None:
        reports = np.concatenate([worker.reports for worker in self._workers])
        self.progress = Progress(
            nodes=int(reports["nodes"].sum()),
            failures=int(reports["failures"].sum()),
            peak_depth=int(reports["peak_depth"].max()),
            propagations=int(reports["propagations"].sum()),
            cut=bool(reports["cut"].any()),
        )


def _search(start: Callable[[bool], Worker]) -> Batches:
    """One thread of the depth-first search."""
    with closing(start(False)) as worker:
        yield from worker.slices()


def _follow(start: Callable[[bool], Worker], portfolio: "Portfolio", number: int) -> Batches:
    """One thread of the free search."""
    workers: dict[bool, Worker] = {}
    attempts = portfolio.attempts(number)
    attempt = next(attempts)
    with ExitStack() as stack:
        while True:
            if attempt.learns not in workers:
                workers[attempt.learns] = stack.enter_context(closing(start(attempt.learns)))
            worker = workers[attempt.learns]
            before, improved = worker.report.copy(), False
            worker.begin(attempt)
            for solutions in worker.slices():
                improved |= portfolio.keep(solutions)
                yield solutions
            if worker.finished:
                return
            effort = (
                int(worker.report[name] - before[name]) for name in ("propagations", "failures")
            )
            attempt = attempts.send(Result(Outcome(worker.report["outcome"]), improved, *effort))

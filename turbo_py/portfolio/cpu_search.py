"""The threads of one search on the CPU: depth first, or by a portfolio."""

import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import cache
from typing import TYPE_CHECKING

from turbo_py.backends.cpu.compiled import CompiledModel
from turbo_py.backends.cpu.tasks import Attempt, Role
from turbo_py.backends.cpu.worker import Worker
from turbo_py.backends.incumbent import Incumbent
from turbo_py.backends.protocol import Batch, Batches, Limits
from turbo_py.base.columns import ints

if TYPE_CHECKING:
    from turbo_py.backends.facts import Facts

#: A model's own search runs alone for so many conflicts before the relaxation bounds it.
UNAIDED_CONFLICTS = 2000

#: A thread's worker for each role, which is made when it is first asked for.
Workers = Callable[[Role], Worker]
Run = Callable[[Workers, int], Batches]


class Search:
    def __init__(
        self, compiled: CompiledModel, limits: Limits, threads: int, workers: list[Worker]
    ) -> None:
        """Each worker that it makes is added to `workers`."""
        self._compiled, self._limits = compiled, limits
        self._threads, self._workers = threads, workers
        view = compiled.strategy.objective
        dual_bound = compiled.network.highest(view) if view >= 0 else 0
        self.incumbent = Incumbent(compiled.strategy, dual_bound)
        self._first_worker_at: float | None = None

    @property
    def seconds(self) -> float:
        """Since its first worker was ready."""
        return 0.0 if self._first_worker_at is None else time.monotonic() - self._first_worker_at

    def thread(self, shared: int, run: Run, number: int) -> Batches:
        @cache
        def worker_for(role: Role) -> Worker:
            self._workers.append(
                worker := Worker(self._compiled.problem(role), shared, self._limits, role)
            )
            self._first_worker_at = self._first_worker_at or time.monotonic()
            return stack.enter_context(closing(worker))

        with ExitStack() as stack:
            yield from run(worker_for, number)

    def exporting(self, run: Run, shared: int, deduced: Callable[["Facts"], None]) -> Run:
        """The first thread also passes on what the workers have learned."""
        from turbo_py.backends.cpu.exports import Exports

        exports = Exports(shared, self._compiled.network.store(), deduced)

        def exporting(workers: Workers, number: int) -> Batches:
            with closing(run(workers, number)) as batches:
                for batch in batches:
                    yield batch
                    if number == 0:
                        exports.pass_on()

        return exporting

    def depth_first(self, role: Role, workers: Workers, number: int) -> Batches:
        worker, part, name = workers(role), self._limits.part, f"cpu {number}"
        aided = role is Role.FIXED and not (number or part or self._compiled.strategy.enumerates)
        if aided:
            worker.begin(Attempt(role, UNAIDED_CONFLICTS))
        for solutions in worker.slices():
            yield Batch(solutions, name)
            if aided and len(solutions):
                self.incumbent.offer(solutions[-1])
            if part and number == 0:
                worker.give_branch(part, alone=self._threads == 1)
        if not worker.finished:
            from turbo_py.portfolio.schedule import Portfolio
            from turbo_py.portfolio.thread import TacticThread

            tactics = Portfolio(self._compiled, self.incumbent, self._limits, 1).tactics(0)
            thread = TacticThread(name, workers, self.incumbent, ints([]), self._compiled.without)
            yield from thread.run(tactics, None)

    def in_large_steps(self, conflicts: int, workers: Workers, number: int) -> Batches:
        worker, found = workers(Role.RESTART), True
        seed = self._compiled.strategy.seed
        while found and not worker.finished:
            found = False
            worker.begin(Attempt(Role.RESTART, conflicts, by_activity=False, seed=seed))
            for solutions in worker.slices():
                found |= len(solutions) > 0
                yield Batch(solutions, f"cpu {number}, large steps")

    def by_portfolio(self) -> Run:
        from turbo_py.portfolio.schedule import Portfolio
        from turbo_py.portfolio.thread import TacticThread

        portfolio = Portfolio(self._compiled, self.incumbent, self._limits, self._threads)

        def run(workers: Workers, number: int) -> Batches:
            thread = TacticThread(
                f"cpu {number}", workers, self.incumbent, portfolio.lowest, self._compiled.without
            )
            return thread.run(portfolio.tactics(number), self._limits.rival)

        return run

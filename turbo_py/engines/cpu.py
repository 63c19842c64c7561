"""The CPU engine's host: lowers the network, and drives one native worker from each thread."""

import threading
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from functools import partial
from queue import Queue

import numpy as np
from numpy.typing import NDArray

from turbo_py.columns import Ints
from turbo_py.engines import layout
from turbo_py.engines.lower import Lowered, lower
from turbo_py.engines.protocol import Limits, Progress
from turbo_py.errors import SolverError
from turbo_py.kernels import allocated, native
from turbo_py.search.strategy import Strategy
from turbo_py.tcn.network import Network

#: How long a worker searches before Python hears of its solutions and can stop it.
SLICE_MILLISECONDS = 20

Batches = Generator[Ints, None, None]


class CpuEngine:
    name = "cpu"

    def __init__(self, threads: int = 1) -> None:
        self._threads = threads
        self.progress = Progress()

    def solve(self, network: Network, strategy: Strategy, limits: Limits) -> Batches:
        self.progress = Progress()
        self._reports = np.zeros(self._threads, dtype=layout.REPORT)
        problem = _Problem(network, lower(network), strategy, limits)
        team = allocated(native().turbo_team_new(problem.address))
        try:
            workers = [partial(self._work, n, problem, team, limits) for n in range(self._threads)]
            with closing(workers[0]() if len(workers) == 1 else _in_threads(workers)) as batches:
                for batch in batches:
                    self._tally()
                    if len(batch):
                        yield batch
            self.progress.exhausted = bool(self._reports["exhausted"].any())
        finally:
            native().turbo_team_delete(team)

    def _work(self, number: int, problem: "_Problem", team: int, limits: Limits) -> Batches:
        """Yields after every slice, with or without solutions."""
        worker = allocated(native().turbo_worker_new(problem.address, team))
        report = self._reports[number : number + 1]
        buffer = np.empty((limits.batch, problem.observed), dtype=np.int64)
        arguments = worker, SLICE_MILLISECONDS, buffer.ctypes.data, len(buffer), report.ctypes.data
        try:
            while not (report["exhausted"][0] or report["out_of_nodes"][0] or limits.stop.is_set()):
                survived = native().turbo_worker_run(*arguments)
                yield buffer[: report["solutions"][0]].copy()
                allocated(survived)
        finally:
            native().turbo_worker_delete(worker)

    def _tally(self) -> None:
        reports = self._reports
        self.progress = Progress(
            nodes=int(reports["nodes"].sum()),
            failures=int(reports["failures"].sum()),
            peak_depth=int(reports["peak_depth"].max()),
            propagations=int(reports["propagations"].sum()),
            cut=bool(reports["cut"].any()),
        )


class _Problem:
    """A PROBLEM struct, and the arrays that it points to."""

    def __init__(
        self, network: Network, lowered: Lowered, strategy: Strategy, limits: Limits
    ) -> None:
        self._arrays: list[NDArray[np.generic]] = []
        self.observed = network.observed
        sums, point = lowered.sums, self._point
        self._struct = layout.pack(
            layout.PROBLEM,
            store=point(lowered.store),
            clause_sizes=point(lowered.clause_sizes),
            clause_views=point(lowered.clause_views),
            clause_bounds=point(lowered.clause_bounds),
            sum_starts=point(sums.views.offsets),
            sum_views=point(sums.views.values),
            sum_coefficients=point(sums.coefficients),
            sum_limits=point(sums.limits),
            sum_guards=point(sums.guards.view),
            guard_bounds=point(sums.guards.bound),
            disequalities=point(lowered.disequalities),
            constraints=point(lowered.rest.packed()),
            strategy=layout.strategy_fields(strategy, point(strategy.slots), point(strategy.holes)),
            node_limit=limits.nodes,
            variable_count=len(lowered.store) // 2,
            clause_count=len(lowered.clause_sizes),
            sum_count=len(sums.views),
            disequality_count=len(lowered.disequalities),
            constraint_count=lowered.rest.size,
            observed=network.observed,
            bits=network.bits,
        )
        self.address = self._struct.ctypes.data

    def _point(self, array: NDArray[np.generic]) -> int:
        self._arrays.append(np.ascontiguousarray(array))
        return self._arrays[-1].ctypes.data


def _in_threads(workers: Sequence[Callable[[], Batches]]) -> Batches:
    """Runs each worker in a thread, and yields their batches as they come."""
    # None says that a thread has ended. The bound keeps workers from outrunning the printer.
    mail: Queue[Ints | Exception | None] = Queue(len(workers))
    cancelled = threading.Event()

    def deliver(worker: Callable[[], Batches]) -> None:
        try:
            with closing(worker()) as batches:
                for batch in batches:
                    mail.put(batch)
                    if cancelled.is_set():
                        break
        except Exception as error:
            mail.put(error)
        finally:
            mail.put(None)

    running = 0
    try:
        for worker in workers:
            try:
                threading.Thread(target=deliver, args=(worker,), daemon=True).start()
            except RuntimeError:
                raise SolverError(f"cannot start {len(workers)} threads") from None
            running += 1
        while running:
            letter = mail.get()
            if letter is None:
                running -= 1
            elif isinstance(letter, Exception):
                raise letter
            else:
                yield letter
    finally:
        cancelled.set()
        while running:
            running -= mail.get() is None

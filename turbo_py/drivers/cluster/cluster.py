"""A Ray cluster as the hardware of a run, and the subsolver that searches on it."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace

from turbo_py.backends.results import Batches, Progress
from turbo_py.base.errors import ClusterError, Logger
from turbo_py.base.settings import Settings
from turbo_py.compile.strategy import Strategy
from turbo_py.drivers.cluster.connection import Connection
from turbo_py.drivers.cluster.coordinator import Coordinator
from turbo_py.drivers.cluster.pool import WorkerPool
from turbo_py.drivers.cluster.printed import solutions_per_subproblem
from turbo_py.drivers.cluster.searcher import Job
from turbo_py.drivers.cluster.session import check_address, gist
from turbo_py.network.network import Network
from turbo_py.portfolio.machine import add_objective_probing, cpu_can_restart
from turbo_py.portfolio.scheduler import Thread
from turbo_py.portfolio.shared_state import SharedState
from turbo_py.portfolio.subsolver import SearchOver, Subsolver


class Cluster:
    """It connects when it is first used. Its workers end with `resources`, which another thread may
    close at any time, or else with this process."""

    name = "cluster"

    def __init__(self, settings: Settings, log: Logger, warn: Logger, resources: ExitStack) -> None:
        check_address(settings.cluster)
        self.settings, self.log, self.warn = settings, log, warn
        self.connection = Connection(settings.cluster, settings.workers * settings.worker_threads)
        resources.callback(self.connection.close)
        self._pool: WorkerPool | None = None
        self._starting_since: float | None = None
        self.ready_since: float | None = None
        #: The search that has the workers. It takes them from any earlier one.
        self.latest: ClusterSearch | None = None

    @property
    def start_seconds(self) -> float:
        """Until its workers were there, or so far."""
        now = time.monotonic()
        return (self.ready_since or now) - (self._starting_since or now)

    def can_restart(self, network: Network, strategy: Strategy) -> bool:
        if not cpu_can_restart(self.settings, network, strategy):
            return False
        with self.connection.in_use:
            pool = self.start(self.connection.closed.is_set)
        return pool is None or not all(worker.gpu for worker in pool.workers)

    def lineups(self, shared: SharedState) -> Iterator[list[Thread]]:
        self.latest = ClusterSearch(self, shared)
        thread = Thread([self.latest])
        add_objective_probing(thread, shared, self, self.settings)
        yield [thread]

    def start(self, stopped: Callable[[], bool]) -> WorkerPool | None:
        """None if it is stopped before the workers are there."""
        if self.ready_since:
            return self._pool
        self._starting_since = self._starting_since or time.monotonic()
        if not (ray := self.connection.open(stopped)):
            return None
        pool = self._pool = self._pool or WorkerPool(ray, self.settings)
        if not pool.wait(stopped):
            return None
        self.ready_since = time.monotonic()
        gpus = sum(worker.gpu for worker in pool.workers)
        self.log(f"engine: cluster, {len(pool.workers)} workers, {gpus} with a GPU")
        return pool


class ClusterSearch(Subsolver):
    """Each turn hands over one worker's solutions."""

    name = "cluster"

    def __init__(self, cluster: Cluster, shared: SharedState) -> None:
        super().__init__()
        self._cluster, self._shared, self._connection = cluster, shared, cluster.connection
        self._batches, self._counts, self._asked_at = self._search(), Progress(), time.monotonic()
        shared.add_progress(self._progress)

    def turn(self) -> Batches:
        # It does not hold the connection while a batch is handed over: the reader may have stalled.
        with self._connection.in_use:
            batch = next(self._batches, None) if self._has_workers() else None
        if batch is None:
            raise SearchOver
        yield batch

    def close(self) -> None:
        with self._connection.in_use:
            self._batches.close()

    def _progress(self) -> Progress:
        now = time.monotonic()
        seconds = now - max(self._cluster.ready_since or now, self._asked_at)
        details = {**self._counts.details, "startTime": self._cluster.start_seconds}
        return replace(self._counts, seconds=seconds, details=details)

    def _has_workers(self) -> bool:
        return self._cluster.latest is self and not self._connection.closed.is_set()

    def _is_stopped(self) -> bool:
        return self._shared.stop.is_set() or not self._has_workers()

    def _search(self) -> Batches:
        cluster, shared = self._cluster, self._shared
        if not (pool := cluster.start(self._is_stopped)) or self._is_stopped():
            return
        try:
            search = Coordinator(pool, self._job(pool), shared, cluster.log, cluster.warn)
            while not (search.finished or self._is_stopped()) and shared.nodes_left:
                with closing(search.step()) as batches:
                    for batch in batches:
                        self._counts = search.progress
                        yield batch
                self._counts = replace(search.progress, exhausted=search.finished)
                shared.tighten(self._counts.dual_bound, self._counts.dual_bound_by)
        except pool.ray.exceptions.RayError as error:
            raise ClusterError(f"the cluster has failed: {gist(error)}") from None
        finally:
            if self._has_workers():
                pool.cancel()

    def _job(self, pool: WorkerPool) -> Job:
        settings, network, strategy = (
            self._cluster.settings,
            self._shared.network,
            self._shared.strategy,
        )
        on_cpu = [worker.number for worker in pool.workers if not worker.gpu]
        portfolio = []
        if strategy.needs_restarts and cpu_can_restart(settings, network, strategy):
            # Half of the workers without a GPU leave the tree to the others.
            portfolio = on_cpu[::2] if strategy.free else on_cpu[:1]
        most = solutions_per_subproblem(len(pool.workers)) if strategy.enumerates else None
        return Job(
            network,
            strategy,
            settings,
            self._shared.limits.batch,
            portfolio=frozenset(portfolio),
            ternary=len(on_cpu) < len(pool.workers),
            subproblem_solutions=most,
        )

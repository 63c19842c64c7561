"""The cluster, as one engine."""

import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import replace

from turbo_py.backends.protocol import Batch, Batches, Limits, Progress
from turbo_py.base.errors import ClusterError
from turbo_py.base.settings import Settings
from turbo_py.compile.strategy import Strategy
from turbo_py.drivers.cluster.connection import Connection
from turbo_py.drivers.cluster.coordinator import Coordinator
from turbo_py.drivers.cluster.pool import WorkerPool
from turbo_py.drivers.cluster.printed import solutions_per_part
from turbo_py.drivers.cluster.searcher import Job
from turbo_py.drivers.cluster.session import check_address, gist
from turbo_py.network.network import Network
from turbo_py.portfolio import Logger
from turbo_py.portfolio.cpu_engine import CpuEngine


class ClusterEngine:
    """Runs one search at a time, and connects when it is first used. Its workers end with
    `resources`, which another thread may close at any time, or else with this process."""

    name = "cluster"

    def __init__(self, settings: Settings, log: Logger, warn: Logger, resources: ExitStack) -> None:
        check_address(settings.cluster)
        self._settings, self._log, self._warn = settings, log, warn
        self._connection = Connection(settings.cluster, settings.workers * settings.worker_threads)
        resources.callback(self._connection.close)
        self._pool: WorkerPool | None = None
        self._progress = Progress()
        #: Those of the latest search.
        self._limits: Limits | None = None
        self._starting_since: float | None = None
        self._ready_since: float | None = None
        #: When the latest search was asked for.
        self._asked_at = 0.0

    @property
    def progress(self) -> Progress:
        if self._starting_since is None:
            return self._progress
        now = time.monotonic()
        ready = self._ready_since or now
        details = {**self._progress.details, "startTime": ready - self._starting_since}
        return replace(self._progress, seconds=now - max(ready, self._asked_at), details=details)

    def renewed(self) -> "ClusterEngine":
        """Itself, for another search: the workers stay, and the progress starts over."""
        self._progress, self._asked_at = Progress(), time.monotonic()
        return self

    def can_restart(self, network: Network, strategy: Strategy) -> bool:
        if not self._cpu_can_restart(network, strategy):
            return False
        with self._connection.in_use:
            pool = self._start(self._connection.closed.is_set)
        return pool is None or not all(worker.gpu for worker in pool.workers)

    def solve(self, network: Network, strategy: Strategy, limits: Limits) -> Batches:
        """Ends any earlier search."""
        self.renewed()
        self._limits = replace(limits)
        return self._holding_connection(self._search(network, strategy, self._limits))

    def _cpu_can_restart(self, network: Network, strategy: Strategy) -> bool:
        return CpuEngine(learning=not self._settings.no_learning).can_restart(network, strategy)

    def _holding_connection(self, batches: Batches) -> Batches:
        """But not while a batch is handed over, for its reader may have stalled."""
        try:
            while True:
                with self._connection.in_use:
                    batch = None if self._connection.closed.is_set() else next(batches, None)
                if batch is None:
                    return
                yield batch
        finally:
            with self._connection.in_use:
                batches.close()

    def _start(self, stopped: Callable[[], bool]) -> WorkerPool | None:
        """None if it is stopped before the workers are there."""
        if self._ready_since:
            return self._pool
        self._starting_since = self._starting_since or time.monotonic()
        if not (ray := self._connection.open(stopped)):
            return None
        pool = self._pool = self._pool or WorkerPool(ray, self._settings)
        if not pool.wait(stopped):
            return None
        self._ready_since = time.monotonic()
        gpus = sum(worker.gpu for worker in pool.workers)
        self._log(f"engine: cluster, {len(pool.workers)} workers, {gpus} with a GPU")
        return pool

    def _search(self, network: Network, strategy: Strategy, limits: Limits) -> Batches:
        def has_workers() -> bool:
            return limits is self._limits and not self._connection.closed.is_set()

        def stopped() -> bool:
            return limits.stop.is_set() or not has_workers()

        if not (pool := self._start(stopped)) or stopped():
            return
        job = self._job(pool, network, strategy, limits)
        try:
            search = Coordinator(pool, job, self._log, self._warn)
            while not (search.finished or stopped() or self._progress.nodes >= limits.nodes):
                with closing(search.step()) as batches:
                    for solutions, worker in batches:
                        self._progress = search.progress
                        yield Batch(solutions[:, : network.observed], worker)
                        if not has_workers():
                            return
                self._progress = replace(search.progress, exhausted=search.finished)
        except pool.ray.exceptions.RayError as error:
            raise ClusterError(f"the cluster has failed: {gist(error)}") from None
        finally:
            if has_workers():
                pool.cancel()

    def _job(self, pool: WorkerPool, network: Network, strategy: Strategy, limits: Limits) -> Job:
        on_cpu = [worker.number for worker in pool.workers if not worker.gpu]
        portfolio = []
        if strategy.needs_attempts and self._cpu_can_restart(network, strategy):
            # Half of the workers without a GPU leave the tree to the others.
            portfolio = on_cpu[::2] if strategy.free else on_cpu[:1]
        return Job(
            network,
            strategy,
            self._settings,
            limits.batch,
            portfolio=frozenset(portfolio),
            ternary=len(on_cpu) < len(pool.workers),
            part_solutions=solutions_per_part(len(pool.workers)) if strategy.enumerates else None,
        )

"""The cluster, as one engine."""

from contextlib import ExitStack, closing

from turbo_py.cluster.coordinator import Coordinator
from turbo_py.cluster.pool import WorkerPool
from turbo_py.cluster.searcher import Job
from turbo_py.cluster.session import connect, gist
from turbo_py.engines import Say
from turbo_py.engines.cpu import CpuEngine
from turbo_py.engines.protocol import Batch, Batches, Limits, Progress
from turbo_py.engines.repeats import Repeats
from turbo_py.errors import ClusterError
from turbo_py.search.strategy import Strategy
from turbo_py.settings import Settings
from turbo_py.tcn.network import Network


class ClusterEngine:
    """For one search. Its workers end with `resources`, or else with this process."""

    name = "cluster"

    def __init__(self, settings: Settings, log: Say, warn: Say, resources: ExitStack) -> None:
        self._settings, self._log, self._warn = settings, log, warn
        cores = settings.workers * settings.worker_threads
        self._ray = connect(settings.cluster, resources, least_cores=cores)
        self._pool = WorkerPool(self._ray, settings)
        resources.callback(self._pool.close)
        self.progress = Progress()
        gpus = sum(worker.gpu for worker in self._pool.workers)
        log(f"engine: cluster, {len(self._pool.workers)} workers, {gpus} with a GPU")

    def can_restart(self, network: Network, strategy: Strategy) -> bool:
        cpu = CpuEngine(learning=not self._settings.no_learning)
        has_cpu = not all(worker.gpu for worker in self._pool.workers)
        return has_cpu and cpu.can_restart(network, strategy)

    def solve(self, network: Network, strategy: Strategy, limits: Limits) -> Batches:
        portfolio = self._form_portfolio(network, strategy)
        ternary = any(worker.gpu for worker in self._pool.workers)
        job = Job(network, strategy, self._settings, limits.batch, portfolio, ternary)
        # A lost worker's part runs again, and finds some of its solutions again.
        repeats = Repeats(strategy) if strategy.enumerates else None
        try:
            search = Coordinator(self._ray, self._pool, job, self._log, self._warn)
            while not (
                search.finished or limits.stop.is_set() or self.progress.nodes >= limits.nodes
            ):
                with closing(search.step()) as batches:
                    for solutions, worker in batches:
                        fresh = repeats.fresh(solutions) if repeats else solutions
                        yield Batch(fresh[:, : network.observed], worker)
                self.progress = search.progress
            self.progress.exhausted = search.finished
        except self._ray.exceptions.RayError as error:
            raise ClusterError(f"the cluster has failed: {gist(error)}") from None

    def _form_portfolio(self, network: Network, strategy: Strategy) -> bool:
        """Half of the workers without a GPU leave the tree to the others."""
        if not (strategy.needs_attempts and self.can_restart(network, strategy)):
            return False
        on_cpu = [worker for worker in self._pool.workers if not worker.gpu]
        for worker in on_cpu[::2] if strategy.free else on_cpu[:1]:
            worker.in_portfolio = True
        return True

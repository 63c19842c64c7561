"""The actors of one run: how many there are, and whether they are fit to work."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from turbo_py.backends.results import Progress
from turbo_py.base.columns import INFINITY
from turbo_py.base.errors import ClusterError
from turbo_py.base.settings import Settings
from turbo_py.drivers.cluster.searcher import Searcher, identity
from turbo_py.drivers.cluster.session import WAIT_SECONDS, gist
from turbo_py.drivers.cluster.subproblem import OpenSubproblem

#: For the first worker to start, and then for the rest. Any that come later join the search.
FIRST_SECONDS, REST_SECONDS = 60, 5


@dataclass
class Worker:
    """As the coordinator sees it."""

    number: int
    gpu: bool
    actor: Any
    #: The call that it has yet to answer, if any. The first is its greeting.
    call: Any
    ready: bool = False
    replaces_another: bool = False
    # The rest belongs to one search.
    in_portfolio: bool = False
    subproblem: OpenSubproblem | None = None
    #: The value of the best solution that it has been told of.
    heard: int = -INFINITY
    progress: Progress = field(default_factory=Progress)


class WorkerPool:
    def __init__(self, ray: Any, settings: Settings) -> None:
        self.ray, self._cores, self._identity = ray, settings.worker_threads, identity()
        self.workers = [
            self._start(number, gpu) for number, gpu in enumerate(self._kinds(settings))
        ]

    def wait(self, stopped: Callable[[], bool]) -> bool:
        """For the workers to start. False if it is stopped first."""
        greetings = [worker.call for worker in self.workers]
        for count, seconds in ((1, FIRST_SECONDS), (len(greetings), REST_SECONDS)):
            come: list[Any] = []
            deadline = time.monotonic() + seconds
            while len(come) < count and time.monotonic() < deadline:
                if stopped():
                    return False
                come, _ = self.ray.wait(greetings, num_returns=count, timeout=WAIT_SECONDS)
            if not come and count == 1:
                raise ClusterError(f"no worker has started in {seconds} s: is the cluster busy?")
        for greeting in come:
            self.check(greeting)
        return True

    def _kinds(self, settings: Settings) -> list[bool]:
        """For each worker, whether it has a GPU. One that has takes a single core."""
        kinds: list[bool] = []
        for node in (node["Resources"] for node in self.ray.nodes() if node["Alive"]):
            cores = int(node.get("CPU", 0))
            gpus = 0 if settings.engine == "cpu" else min(int(node.get("GPU", 0)), cores)
            others = 0 if settings.engine == "cuda" else (cores - gpus) // self._cores
            kinds += [True] * gpus + [False] * others
        if not kinds:
            lack = "GPU" if settings.engine == "cuda" else f"node with {self._cores} cores"
            raise ClusterError(f"the cluster has no {lack}")
        return sorted(kinds, reverse=True)[: settings.workers or None]

    def _start(self, number: int, gpu: bool) -> Worker:
        needs = {"num_cpus": 1 if gpu else self._cores, "num_gpus": int(gpu)}
        actor = self.ray.remote(**needs, scheduling_strategy="SPREAD")(Searcher).remote()
        return Worker(number, gpu, actor, actor.greet.remote())

    def check(self, greeting: Any) -> None:
        try:
            host, theirs = self.ray.get(greeting)
        except self.ray.exceptions.RayError as error:
            message = f"a worker cannot start turbo-py {self._identity}: {gist(error)}"
            raise ClusterError(message) from None
        if theirs != self._identity:
            raise ClusterError(
                f"the worker on {host} has turbo-py {theirs}, and this machine has"
                f" {self._identity}: install the same one on every node"
            )

    def replace(self, lost: Worker) -> None:
        """The new one starts whenever the cluster has room for it."""
        self.ray.kill(lost.actor)
        self.workers[lost.number] = self._start(lost.number, lost.gpu)
        self.workers[lost.number].replaces_another = True

    def cancel(self) -> None:
        """Ends the workers' search, and drops all that they have said of it or are about to."""
        for worker in self.workers:
            if worker.ready:
                worker.actor.cancel.remote()
                self.workers[worker.number] = Worker(
                    worker.number, worker.gpu, worker.actor, call=None, ready=True
                )

    def close(self) -> None:
        for worker in self.workers:
            self.ray.kill(worker.actor)

"""A worker: an actor that searches in a thread, and answers the coordinator meanwhile."""

import socket
import threading
from contextlib import closing, suppress
from dataclasses import replace
from hashlib import sha256
from pathlib import Path as FilePath
from queue import Empty, Queue
from typing import NamedTuple

from turbo_py.columns import INFINITY, Ints
from turbo_py.engines import choose_engine, on_tcn
from turbo_py.engines.incumbent import Incumbent
from turbo_py.engines.part import Part, Path
from turbo_py.engines.protocol import Batch, Engine, Limits, Progress
from turbo_py.errors import EngineUnavailableError
from turbo_py.search.strategy import Strategy
from turbo_py.settings import Settings
from turbo_py.tcn.network import Network
from turbo_py.version import __version__

#: The search waits while so many events are uncollected.
MAX_EVENTS = 16


def identity() -> str:
    """The version, and a digest of the source: two commits can have one version."""
    package, digest = FilePath(__file__).parents[1], sha256()
    for path in sorted(package.rglob("*")):
        if path.suffix in (".py", ".h", ".cpp", ".cu", ".cuh"):
            digest.update(path.read_bytes())
    return f"{__version__} ({digest.hexdigest()[:8]})"


class Job(NamedTuple):
    """What goes into the object store, once."""

    network: Network
    strategy: Strategy
    settings: Settings
    batch: int
    #: Whether solutions must hold every variable, for the portfolio.
    whole: bool
    #: Whether the tree is that of the TCN, as it must be for a GPU to take part.
    ternary: bool = False


class Donation(NamedTuple):
    branch: Path
    #: All that is left of the giver's part lies in the opposite branch.
    narrows: bool


class Done(NamedTuple):
    progress: Progress


#: In the order in which they happened. A string is a warning.
Event = Batch | Donation | Done | str | Exception


class Searcher:
    def greet(self) -> tuple[str, str]:
        """Every version must keep this method: the host's name, and `identity`."""
        return socket.gethostname(), identity()

    def prepare(self, job: Job, *, gpu: bool) -> None:
        self._job, self._events = job, Queue[Event](MAX_EVENTS)
        self._best = Incumbent(job.strategy, INFINITY) if job.strategy.objective >= 0 else None
        self._part: Part | None = None
        self._engine: Engine | None = None
        self._gpu = gpu

    def search_part(self, path: Path) -> None:
        self._part = Part(path, lambda *donation: self._events.put(Donation(*donation)))
        self._start(self._job.strategy.depth_first)

    def search_freely(self, number: int) -> None:
        """The whole problem, with a portfolio of its own."""
        strategy = self._job.strategy
        self._start(replace(strategy, seed=strategy.seed + (number << 44)))

    def exchange(
        self, best: Ints | None, wanted: bool, seconds: float
    ) -> tuple[list[Event], Progress]:
        """Takes the best solution and a wish for a branch. Waits that long for an event."""
        if self._best and best is not None:
            self._best.offer(best)
        if self._part and wanted:
            self._part.wanted.set()
        events: list[Event] = []
        with suppress(Empty):
            events.append(self._events.get(timeout=seconds))
            while len(events) < MAX_EVENTS:
                events.append(self._events.get_nowait())
        return events, self._engine.progress if self._engine else Progress()

    def _start(self, strategy: Strategy) -> None:
        threading.Thread(target=self._search, args=(strategy,), daemon=True).start()

    def _search(self, strategy: Strategy) -> None:
        try:
            try:
                progress = self._solve(strategy)
            except EngineUnavailableError as error:
                if not self._gpu or self._job.settings.engine == "cuda":
                    raise
                self._events.put(f"its GPU failed, so its CPU carries on: {error}")
                self._gpu, self._engine = False, None
                progress = self._solve(strategy)
            self._events.put(Done(progress))
        except Exception as error:
            self._events.put(error)

    def _solve(self, strategy: Strategy) -> Progress:
        job = self._job
        if self._engine is None:
            kind, threads = "cuda" if self._gpu else "cpu", job.settings.worker_threads
            own = replace(job.settings, engine=kind, devices=1, threads=threads)
            self._engine = choose_engine(own, lambda _: None, self._events.put)
            if self._part and job.ternary and not (self._gpu or own.no_learning):
                self._engine = on_tcn(self._engine)
        limits = Limits(batch=job.batch, rival=self._best, whole=job.whole, part=self._part)
        with closing(self._engine.solve(job.network, strategy, limits)) as batches:
            for batch in batches:
                self._events.put(batch)
        return self._engine.progress

"""A worker: an actor that searches in a thread, and answers the coordinator meanwhile."""

import socket
import threading
from contextlib import closing, suppress
from dataclasses import replace
from hashlib import sha256
from pathlib import Path as FilePath
from queue import Empty, Full, Queue
from typing import NamedTuple

from turbo_py.backends.incumbent import Incumbent
from turbo_py.backends.protocol import Batch, Engine, Limits, Progress
from turbo_py.backends.subproblem import Part, Path
from turbo_py.base.columns import INFINITY, Ints
from turbo_py.base.errors import EngineUnavailableError
from turbo_py.base.seeds import spawn
from turbo_py.base.settings import Settings
from turbo_py.base.version import __version__
from turbo_py.compile.strategy import Strategy
from turbo_py.drivers.cluster.session import WAIT_SECONDS
from turbo_py.network.network import Network
from turbo_py.portfolio import choose_engine, on_tcn

#: The search waits while so many events are uncollected.
MAX_EVENTS = 16


def identity() -> str:
    """The version, and a digest of the source: two commits can have one version."""
    package, digest = FilePath(__file__).parents[2], sha256()
    for path in sorted(package.rglob("*")):
        if path.suffix in (".py", ".h", ".cpp", ".cu", ".cuh"):
            digest.update(path.read_bytes())
    return f"{__version__} ({digest.hexdigest()[:8]})"


class Job(NamedTuple):
    """What goes into the object store, once for each search."""

    network: Network
    strategy: Strategy
    settings: Settings
    batch: int
    #: The workers that run the portfolio. If there is one, solutions must hold every variable.
    portfolio: frozenset[int] = frozenset()
    #: Whether the tree is that of the TCN, as it must be for a GPU to take part.
    ternary: bool = False
    #: After so many solutions, a CPU gives the rest of its part away, so that it is soon done.
    part_solutions: int | None = None


class Donation(NamedTuple):
    branch: Path
    #: All that is left of the giver's part lies in the opposite branch.
    narrows: bool


class Done(NamedTuple):
    progress: Progress


class Abandoned(NamedTuple):
    """The GPU has failed, and leaves its part undone."""

    cause: str


#: In the order in which they happened. A string is a warning.
Event = Batch | Donation | Done | Abandoned | str | Exception


class Searcher:
    """The actor. All that it knows of a job is in one `_Search`."""

    def __init__(self) -> None:
        self._search: _Search | None = None

    def greet(self) -> tuple[str, str]:
        """Every version must keep this method: the host's name, and `identity`."""
        return socket.gethostname(), identity()

    def prepare(self, job: Job, *, gpu: bool) -> None:
        self._search = _Search(job, gpu)

    def cancel(self) -> None:
        if self._search:
            self._search.cancel()
        self._search = None

    def search_part(self, path: Path) -> None:
        assert self._search is not None
        self._search.start_part(path)

    def search_freely(self, number: int) -> None:
        """The whole problem, with a portfolio of its own."""
        assert self._search is not None
        self._search.start_portfolio(number)

    def exchange(
        self, best: Ints | None, wanted: bool, seconds: float
    ) -> tuple[list[Event], Progress]:
        """Takes the best solution and a wish for a branch. Waits that long for an event."""
        assert self._search is not None
        return self._search.exchange(best, wanted, seconds)


class _Search:
    def __init__(self, job: Job, gpu: bool) -> None:
        self._job, self._gpu, self._events = job, gpu, Queue[Event](MAX_EVENTS)
        self._best = Incumbent(job.strategy, INFINITY) if job.strategy.objective >= 0 else None
        self._part: Part | None = None
        self._engine: Engine | None = None
        self._thread: threading.Thread | None = None
        self._stop = threading.Event()

    def start_part(self, path: Path) -> None:
        self._part = Part(path, lambda *donation: self._report(Donation(*donation)))
        self._start(self._job.strategy.depth_first)

    def start_portfolio(self, number: int) -> None:
        strategy = self._job.strategy
        self._start(replace(strategy, seed=spawn(strategy.seed, "worker", number)))

    def exchange(
        self, best: Ints | None, wanted: bool, seconds: float
    ) -> tuple[list[Event], Progress]:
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

    def cancel(self) -> None:
        """Returns once the cores and the card are free."""
        self._stop.set()
        if self._thread:
            self._thread.join()

    def _report(self, event: Event) -> None:
        while not self._stop.is_set():
            with suppress(Full):
                return self._events.put(event, timeout=WAIT_SECONDS)

    def _start(self, strategy: Strategy) -> None:
        self._thread = threading.Thread(target=self._run, args=(strategy,), daemon=True)
        self._thread.start()

    def _run(self, strategy: Strategy) -> None:
        try:
            self._report(Done(self._solve(strategy)))
        except EngineUnavailableError as error:
            has_cpu = self._gpu and self._job.settings.engine != "cuda"
            self._gpu, self._engine = False, None
            self._report(Abandoned(str(error)) if has_cpu else error)
        except Exception as error:
            self._report(error)

    def _solve(self, strategy: Strategy) -> Progress:
        job, part, found = self._job, self._part, 0
        if self._engine is None:
            kind, threads = "cuda" if self._gpu else "cpu", job.settings.worker_threads
            own = replace(job.settings, engine=kind, devices=1, threads=threads)
            self._engine = choose_engine(own, lambda _: None, self._report)
            if part and job.ternary and not (self._gpu or own.no_learning):
                self._engine = on_tcn(self._engine)
        whole = bool(job.portfolio)
        limits = Limits(batch=job.batch, stop=self._stop, rival=self._best, whole=whole, part=part)
        with closing(self._engine.solve(job.network, strategy, limits)) as batches:
            for batch in batches:
                self._report(batch)
                found += len(batch.solutions)
                # A card has too many open branches to give them all away.
                if part and job.part_solutions and found >= job.part_solutions and not self._gpu:
                    part.wanted.set()
        return self._engine.progress

"""A worker: an actor that searches in a thread, and answers the coordinator meanwhile."""

import socket
import threading
from contextlib import closing, suppress
from dataclasses import replace
from hashlib import sha256
from pathlib import Path as FilePath
from queue import Empty, Full, Queue
from typing import NamedTuple

from turbo_py.backends.results import Batch, Progress
from turbo_py.backends.subproblem import Path, Subproblem
from turbo_py.base.columns import Ints
from turbo_py.base.errors import EngineUnavailableError
from turbo_py.base.seeds import spawn
from turbo_py.base.settings import Settings
from turbo_py.base.version import __version__
from turbo_py.compile.strategy import Strategy
from turbo_py.drivers.cluster.session import WAIT_SECONDS
from turbo_py.network.network import Network
from turbo_py.portfolio.machine import Machine
from turbo_py.portfolio.portfolio import Portfolio
from turbo_py.portfolio.shared_state import Limits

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
    #: The workers that run the portfolio.
    portfolio: frozenset[int] = frozenset()
    #: Whether the tree is that of the TCN, as it must be for a GPU to take subproblem.
    ternary: bool = False
    #: After so many solutions, a CPU gives the rest of its subproblem away, so that it is soon
    #: done.
    subproblem_solutions: int | None = None


class Donation(NamedTuple):
    branch: Path
    #: All that is left of the giver's subproblem lies in the opposite branch.
    narrows: bool


class Done(NamedTuple):
    progress: Progress


class Abandoned(NamedTuple):
    """The GPU has failed, and leaves its subproblem undone."""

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

    def search_subproblem(self, path: Path) -> None:
        assert self._search is not None
        self._search.start_subproblem(path)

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
        #: The coordinator's, once it has one.
        self._incumbent: Ints | None = None
        self._subproblem: Subproblem | None = None
        self._machine: Machine | None = None
        self._portfolio: Portfolio | None = None
        self._thread: threading.Thread | None = None
        self._stop = threading.Event()

    def start_subproblem(self, path: Path) -> None:
        self._subproblem = Subproblem(path, lambda *donation: self._report(Donation(*donation)))
        self._start(self._job.strategy.depth_first)

    def start_portfolio(self, number: int) -> None:
        strategy = self._job.strategy
        self._start(replace(strategy, seed=spawn(strategy.seed, "worker", number)))

    def exchange(
        self, best: Ints | None, wanted: bool, seconds: float
    ) -> tuple[list[Event], Progress]:
        if best is not None:
            self._incumbent = best
            self._pass_incumbent_on()
        if self._subproblem and wanted:
            self._subproblem.wanted.set()
        events: list[Event] = []
        with suppress(Empty):
            events.append(self._events.get(timeout=seconds))
            while len(events) < MAX_EVENTS:
                events.append(self._events.get_nowait())
        return events, portfolio.progress if (portfolio := self._portfolio) else Progress()

    def cancel(self) -> None:
        """Returns once the cores and the card are free."""
        self._stop.set()
        if self._thread:
            self._thread.join()

    def _pass_incumbent_on(self) -> None:
        if (portfolio := self._portfolio) and self._incumbent is not None:
            portfolio.shared.offer(self._incumbent[None])

    def _report(self, event: Event) -> None:
        while not self._stop.is_set():
            with suppress(Full):
                return self._events.put(event, timeout=WAIT_SECONDS)

    def _start(self, strategy: Strategy) -> None:
        self._portfolio = None
        self._thread = threading.Thread(target=self._run, args=(strategy,), daemon=True)
        self._thread.start()

    def _run(self, strategy: Strategy) -> None:
        try:
            self._report(Done(self._solve(strategy)))
        except EngineUnavailableError as error:
            has_cpu = self._gpu and self._job.settings.engine != "cuda"
            self._gpu, self._machine, self._portfolio = False, None, None
            self._report(Abandoned(str(error)) if has_cpu else error)
        except Exception as error:
            self._report(error)

    def _solve(self, strategy: Strategy) -> Progress:
        job, subproblem, found = self._job, self._subproblem, 0
        if self._machine is None:
            kind, threads = "cuda" if self._gpu else "cpu", job.settings.worker_threads
            own = replace(job.settings, engine=kind, devices=1, threads=threads)
            self._machine = Machine(own, warn=self._report, tcn=job.ternary and bool(subproblem))
        limits = Limits(batch=job.batch, stop=self._stop, subproblem=subproblem)
        portfolio = self._portfolio = Portfolio(self._machine, job.network, strategy, limits)
        self._pass_incumbent_on()
        with closing(portfolio.solve()) as batches:
            for batch in batches:
                self._report(batch)
                found += len(batch.solutions)
                # A card has too many open branches to give them all away.
                if (
                    subproblem
                    and job.subproblem_solutions
                    and found >= job.subproblem_solutions
                    and not self._gpu
                ):
                    subproblem.wanted.set()
        return portfolio.progress

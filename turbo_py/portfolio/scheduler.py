"""Gives the subsolvers their turns, and merges the threads' solutions into one stream."""

from collections.abc import Generator
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field
from functools import partial
from queue import Queue
from threading import Event

from turbo_py.backends.results import Batch, Batches, Progress
from turbo_py.base.errors import SolverError
from turbo_py.base.parameters import parameters
from turbo_py.portfolio.bandit import Bandit, Records
from turbo_py.portfolio.shared_state import SharedState
from turbo_py.portfolio.subsolver import SearchOver, Subsolver
from turbo_py.portfolio.threads import linger, may_wait, start_searching


@dataclass(eq=False, repr=False)
class Thread:
    """The subsolvers that take turns on it, in the order of their first turns."""

    subsolvers: list[Subsolver] = field(default_factory=list)
    #: Whether success earns a subsolver more turns.
    rewards: bool = True
    #: Once the others have settled the search, it is not waited for: it may be stuck in a driver.
    in_background: bool = False
    #: It has no core of its own. So it lets the others find a first solution, if they soon do.
    starts_late: bool = False
    #: It closes these when it ends.
    resources: ExitStack = field(default_factory=ExitStack)


def run(threads: list[Thread], shared: SharedState) -> Generator[Batch, None, Progress]:
    """Yields the new solutions. Returns the progress, whose claims rest only on those."""
    if len(threads) > 1:
        return (yield from _side_by_side(threads, shared))
    for thread in threads:
        yield from _take_turns(thread, shared, Records())
    return shared.progress


def _take_turns(thread: Thread, shared: SharedState, records: Records) -> Batches:
    bandit = Bandit(thread.subsolvers, records, rewards=thread.rewards)
    with thread.resources, suppress(SearchOver):
        for subsolver in thread.subsolvers:
            thread.resources.callback(subsolver.close)
        while True:
            subsolver = bandit.choose()
            before, gain = subsolver.ticks, 0
            with closing(subsolver.turn()) as batches:
                for solutions, finder in batches:
                    if len(news := shared.news(solutions)):
                        yield Batch(news[:, : shared.network.observed], finder)
                        gain += shared.offer(news, is_local=subsolver.is_local)
            bandit.pay(subsolver.ticks - before, gain)


def _side_by_side(threads: list[Thread], shared: SharedState) -> Generator[Batch, None, Progress]:
    # A thread sends itself when it has ended. The bound keeps threads from outrunning the printer.
    queue = Queue[Batch | Exception | Thread](len(threads))
    running: set[Thread] = set()
    # A card's ticks do not compare with a core's, and it is in the background.
    records = {in_background: Records() for in_background in (False, True)}

    has_news, is_over = Event(), Event()

    def call_off() -> None:
        is_over.set()
        has_news.set()

    def deliver(thread: Thread) -> None:
        try:
            if thread.starts_late:
                has_news.wait(parameters.late_start_seconds)
                if is_over.is_set():
                    return
            for batch in _take_turns(thread, shared, records[thread.in_background]):
                queue.put(batch)
        except Exception as error:
            queue.put(error)
        finally:
            if not thread.in_background:
                call_off()
            queue.put(thread)

    def receive() -> Batches:
        match queue.get():
            case Thread() as ended:
                running.remove(ended)
            case Exception() as error:
                raise error
            case batch:
                yield batch
                has_news.set()

    def has_foreground() -> bool:
        return not all(thread.in_background for thread in running)

    def discard(*, all_threads: bool = True) -> None:
        while running if all_threads else has_foreground():
            if isinstance(ended := queue.get(), Thread):
                running.remove(ended)

    try:
        for thread in threads:
            try:
                start_searching(partial(deliver, thread))
            except RuntimeError:
                cause = "too little memory, or too many processes"
                raise SolverError(f"cannot start {len(threads)} threads: {cause}") from None
            running.add(thread)
        # The CPU's workers hear of each other's solutions at once, so its proof waits for them all.
        while running and not shared.is_concluded and (has_foreground() or not _is_settled(shared)):
            yield from receive()
        # A thread that is not waited for queues its solutions before it claims anything.
        progress = shared.progress
        for _ in range(queue.qsize()):
            yield from receive()
        return progress
    finally:
        shared.stop.set()
        call_off()
        if may_wait() and not shared.is_concluded:
            discard(all_threads=False)
        if running:
            linger(discard)


def _is_settled(shared: SharedState) -> bool:
    """Once the CPU's threads have ended. A budget is theirs, so that they never sit idle."""
    return shared.progress.is_proof or (shared.limits.budgeted and not shared.stop.is_set())

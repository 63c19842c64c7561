"""Runs searches in threads: merges their solutions into one stream, and stops them."""

import threading
from collections.abc import Callable, Sequence
from contextlib import closing
from queue import Queue

from turbo_py.backends.protocol import Batch, Batches
from turbo_py.base.errors import SolverError

_LINGERING = "turbo-py lingering"


class EventOr(threading.Event):
    """An event that also counts as set while a condition holds."""

    def __init__(self, condition: Callable[[], bool]) -> None:
        super().__init__()
        self._condition = condition

    def is_set(self) -> bool:
        return super().is_set() or self._condition()


def in_threads(workers: Sequence[Callable[[], Batches]], *, wait: bool = True) -> Batches:
    """Runs each worker in a thread, and yields the batches that hold solutions as they come.
    When it is cut short, it waits for the threads or else lets them end in the background."""
    # None says that a thread has ended. The bound keeps workers from outrunning the printer.
    queue: Queue[Batch | Exception | None] = Queue(len(workers))
    cancelled = threading.Event()

    def deliver(worker: Callable[[], Batches]) -> None:
        try:
            with closing(worker()) as batches:
                for batch in batches:
                    if len(batch.solutions):
                        queue.put(batch)
                    if cancelled.is_set():
                        break
        except Exception as error:
            queue.put(error)
        finally:
            queue.put(None)

    def drain(running: int) -> None:
        while running:
            running -= queue.get() is None

    running = 0
    try:
        for worker in workers:
            try:
                threading.Thread(target=deliver, args=(worker,), daemon=True).start()
            except RuntimeError:
                cause = "too little memory, or too many processes"
                raise SolverError(f"cannot start {len(workers)} threads: {cause}") from None
            running += 1
        while running:
            item = queue.get()
            if item is None:
                running -= 1
            elif isinstance(item, Exception):
                raise item
            else:
                yield item
    finally:
        cancelled.set()
        if wait:
            drain(running)
        else:
            threading.Thread(target=drain, args=(running,), name=_LINGERING, daemon=False).start()


def wait_for_lingering_threads() -> None:
    for thread in threading.enumerate():
        if thread.name == _LINGERING:
            thread.join()

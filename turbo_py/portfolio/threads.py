"""Stopping threads, and waiting for those that a search has left behind."""

import sys
import threading
import time
from collections.abc import Callable

_SEARCHING, _LINGERING = "turbo-py searching", "turbo-py lingering"


class EventOr(threading.Event):
    """An event that also counts as set while a condition holds."""

    def __init__(self, condition: Callable[[], bool]) -> None:
        super().__init__()
        self._condition = condition

    def is_set(self) -> bool:
        return super().is_set() or self._condition()


def set_after(seconds: float | None) -> EventOr:
    """With None or 0, only a call sets it."""
    deadline = time.monotonic() + (seconds or float("inf"))
    return EventOr(lambda: time.monotonic() >= deadline)


def start_searching(search: Callable[[], None]) -> None:
    threading.Thread(target=search, name=_SEARCHING, daemon=True).start()


def may_wait() -> bool:
    """For a search to end. One that its user has dropped is closed by the collector: perhaps on one
    of its own threads, or at the interpreter's exit, when those no longer run."""
    return not sys.is_finalizing() and threading.current_thread().name != _SEARCHING


def linger(wait: Callable[[], None]) -> None:
    """Waits in the background. The interpreter does not exit before that has ended."""
    if not sys.is_finalizing():
        threading.Thread(target=wait, name=_LINGERING, daemon=False).start()


def wait_for_lingering_threads() -> None:
    for thread in threading.enumerate() if may_wait() else ():
        if thread.name == _LINGERING:
            thread.join()

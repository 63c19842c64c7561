"""Stopping threads, and waiting for those that a search has left behind."""

import threading
from collections.abc import Callable

_LINGERING = "turbo-py lingering"


class EventOr(threading.Event):
    """An event that also counts as set while a condition holds."""

    def __init__(self, condition: Callable[[], bool]) -> None:
        super().__init__()
        self._condition = condition

    def is_set(self) -> bool:
        return super().is_set() or self._condition()


def linger(wait: Callable[[], None]) -> None:
    """Waits in the background. The interpreter does not exit before that has ended."""
    threading.Thread(target=wait, name=_LINGERING, daemon=False).start()


def wait_for_lingering_threads() -> None:
    for thread in threading.enumerate():
        if thread.name == _LINGERING:
            thread.join()

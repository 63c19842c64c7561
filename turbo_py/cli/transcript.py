"""Everything that a run prints. Either thread may end it, at any moment, with whole lines."""

import sys
import threading
import time
from collections.abc import Callable
from enum import Enum

from turbo_py.cli.options import Settings

Statistics = dict[str, int | float | str]


class Status(Enum):
    """How a run ended. The value is what it prints."""

    SATISFIED = ""
    COMPLETE = "==========\n"
    UNSATISFIABLE = "=====UNSATISFIABLE=====\n"
    UNBOUNDED = "=====UNBOUNDED=====\n"
    UNKNOWN = "=====UNKNOWN=====\n"


class Transcript:
    def __init__(self, settings: Settings, started: float) -> None:
        self._settings, self._started = settings, started
        self._lock = threading.Lock()
        self._held: Callable[[], str] | None = None
        self._searching_since: float | None = None
        self.status = Status.UNKNOWN
        self.statistics: Statistics = {}
        #: Statistics that change while the search runs.
        self.live_statistics: Callable[[], Statistics] = dict
        #: Why the search has not begun, if the user can do something about it.
        self.excuse: Callable[[], str] = str
        self.error: Exception | None = None

    @property
    def searching(self) -> bool:
        return self._searching_since is not None

    def start_search(self) -> None:
        self._searching_since = time.monotonic()

    def log(self, message: str) -> None:
        if self._settings.verbose:
            sys.stderr.write(f"% {time.monotonic() - self._started:7.3f} s  {message}\n")

    def warn(self, message: str) -> None:
        sys.stderr.write(f"fzn-turbo-py: warning: {message}\n")

    def hold(self, best: Callable[[], str]) -> None:
        """Keeps a solution for the end. It is checked and formatted only if it is printed."""
        with self._lock:
            self._held, self.status = best, Status.SATISFIED

    def show(self, solutions: str) -> None:
        """Prints solutions, which supersede the one that is held."""
        with self._lock:
            self._held, self.status = None, Status.SATISFIED
            _write(solutions)

    def close(self) -> None:
        """Prints the best solution, the status and the statistics. Nothing can follow them."""
        now = time.monotonic()
        self._lock.acquire()
        status = self.status
        if self._held:
            _write(self._held())
        if self.error:
            return
        if status is Status.UNKNOWN and (excuse := self.excuse()):
            self.warn(excuse)
        _write(status.value)
        if self._settings.statistics:
            values = self.statistics | self.live_statistics()
            values.setdefault("initTime", now - self._started)
            values["solveTime"] = now - (self._searching_since or now)
            lines = [f"%%%mzn-stat: {name}={_show(value)}\n" for name, value in values.items()]
            _write("".join(lines) + "%%%mzn-stat-end\n")


def _show(value: int | float | str) -> str:
    if isinstance(value, str):
        return f'"{value}"'
    return f"{value:.6f}" if isinstance(value, float) else str(value)


def _write(text: str) -> None:
    sys.stdout.write(text)
    sys.stdout.flush()

"""Everything that a run prints. Either thread may end it, at any moment, with whole lines."""

import sys
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import TYPE_CHECKING

from turbo_py.settings import Settings
from turbo_py.status import Status

if TYPE_CHECKING:
    from turbo_py.flatzinc.model import Scale
    from turbo_py.solver import Run

#: Under -v, the longest silence during the search; and the same once the bound has moved.
QUIET_SECONDS, BOUND_SECONDS = 5, 0.1

_ENDINGS = {
    Status.SATISFIED: "",
    Status.COMPLETE: "==========\n",
    Status.UNSATISFIABLE: "=====UNSATISFIABLE=====\n",
    Status.UNBOUNDED: "=====UNBOUNDED=====\n",
    Status.UNKNOWN: "=====UNKNOWN=====\n",
}
_COMPILING = "the run ended while a GPU kernel was compiling; that goes on, for the next run"


class Transcript:
    def __init__(self, settings: Settings, started: float) -> None:
        self._settings, self._started, self._logged = settings, started, started
        self._lock = threading.Lock()
        self._output = sys.stdout
        self._objective: int | None = None
        self._held: Callable[[], str] | None = None
        self._core: tuple[list[str], bool] | None = None
        self._bound: object = None
        self.run: Run | None = None
        #: That of a float objective. The run gives its values as integers.
        self.scale: Scale | None = None
        #: To be released after the last line.
        self.resources = ExitStack()
        #: As far as what has been printed, or is held, shows.
        self.status = Status.UNKNOWN
        self.error: Exception | None = None

    @property
    def searching(self) -> bool:
        return self.run is not None and self.run.searching_since is not None

    def log(self, message: str) -> None:
        if self._settings.verbose:
            self._logged = time.monotonic()
            sys.stderr.write(f"% {self._logged - self._started:7.3f} s  {message}\n")

    def log_progress(self, worker: str = "") -> None:
        """`worker` has just found a better solution."""
        assert self.run is not None
        figures = self.run.statistics()
        bound = figures.get("objectiveBound")
        earlier, self._bound = self._bound, bound
        shown = {
            "objective": self._in_units(self._objective),
            "bound": self._in_units(bound),
            "gap": self._gap(bound),
            "nodes/s": round(int(figures["nodes"]) / max(float(figures["searchTime"]), 1e-3)),
            "by": worker or None,
            "bound by": (bound != earlier and self.run.engine.progress.limited_by) or None,
        }
        self.log("  ".join(f"{name} {value}" for name, value in shown.items() if value is not None))

    def break_silence(self) -> None:
        if self._settings.verbose and self.run and self.searching:
            moved = self.run.statistics().get("objectiveBound") != self._bound
            if time.monotonic() - self._logged > (BOUND_SECONDS if moved else QUIET_SECONDS):
                self.log_progress()

    def warn(self, message: str) -> None:
        sys.stderr.write(f"fzn-turbo-py: warning: {message}\n")

    def hold(self, best: Callable[[], str], objective: int) -> None:
        """Keeps a solution for the end. It is checked and formatted only if it is printed."""
        with self._lock:
            self._held, self._objective, self.status = best, objective, Status.SATISFIED

    def show(self, solutions: str) -> None:
        """Prints solutions, which supersede the one that is held."""
        with self._lock:
            self._held, self.status = None, Status.SATISFIED
            self._write(solutions)

    def refute(self, core: list[str], minimal: bool) -> None:
        """Keeps, for the end, the names of assumptions that cannot all hold."""
        with self._lock:
            self._core, self.status = (core, minimal), Status.UNSATISFIABLE

    def close(self) -> None:
        """Prints the best solution, the status and the statistics. Nothing can follow them."""
        self._lock.acquire()
        status, now = self.status, time.monotonic()
        figures = self.run.statistics() if self.run else {}
        if self._held:
            self._write(self._held())
        if self.error:
            return
        if status is Status.UNKNOWN and self.run and self.run.engine.progress.compiling:
            self.warn(_COMPILING)
        if self._core:
            self._write(f"%%%mzn-core: [{', '.join(self._core[0])}]\n")
            if not self._core[1]:
                self.warn("the core may not be minimal; a longer time limit may shrink it")
        self._write(_ENDINGS[status])
        if self._settings.statistics:
            # The search may be one solution ahead.
            if self._objective is None:
                figures.pop("objective", None)
            else:
                figures["objective"] = self._objective
            figures.setdefault("initTime", now - self._started)
            figures.setdefault("solveTime", 0.0)
            shown = {
                name: self._in_units(value) if name.startswith("objective") else _show(value)
                for name, value in figures.items()
            }
            lines = [f"%%%mzn-stat: {name}={value}\n" for name, value in shown.items()]
            self._write("".join(lines) + "%%%mzn-stat-end\n")

    def _in_units(self, value: object) -> object:
        return self.scale.text(value) if self.scale and isinstance(value, int) else value

    def _gap(self, bound: object) -> str | None:
        """As a share of the larger of the two."""
        if self._objective is None or not isinstance(bound, int):
            return None
        found, possible = map(self.scale.nearest if self.scale else int, (self._objective, bound))
        return f"{abs(found - possible) / (max(abs(found), abs(possible)) or 1):.2%}"

    def _write(self, text: str) -> None:
        self._output.write(text)
        self._output.flush()


def _show(value: int | float | str) -> str:
    if isinstance(value, str):
        return f'"{value}"'
    return f"{value:.6f}" if isinstance(value, float) else str(value)

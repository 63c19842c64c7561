"""Everything that a run prints. Either thread may end it, at any moment, with whole lines."""

import json
import sys
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from typing import TYPE_CHECKING

from turbo_py.base.errors import SolverError
from turbo_py.base.settings import Settings
from turbo_py.base.status import Status

if TYPE_CHECKING:
    from turbo_py.drivers.statistics import Statistics
    from turbo_py.model.explanation import Explanation
    from turbo_py.model.flatzinc import Objective, Scale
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
        self._objectives: tuple[int, ...] = ()
        self._held: Callable[[], str] | None = None
        self._core: tuple[list[str], bool] | None = None
        self._bounds: list[int | None] = []
        self.run: Run | None = None
        #: Those of the statistics of float objectives. The run gives their values as integers.
        self.scales: dict[str, Scale] = {}
        #: To be released after the last line.
        self.resources = ExitStack()
        #: As far as what has been printed, or is held, shows.
        self.status = Status.UNKNOWN
        #: The best so far of why there is no solution.
        self.explanation: Explanation | None = None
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
        assert self.run.model is not None
        progress, earlier = self.run.goals.progress, self._bounds
        bounds = self._bounds = self.run.goals.bounds(self.run.model)
        values = self._objectives or [None] * len(bounds)
        # The gap is that of the first objective that has one.
        pairs = list(zip(self.run.model.objectives, values, bounds, strict=True))
        gaps = [_gap(each.scale, value, bound) for each, value, bound in pairs if value != bound]
        several = len(pairs) > 1
        shown = {
            "goals" if several else "objective": _listed((each, x) for each, x, _ in pairs),
            "bounds" if several else "bound": _listed((each, x) for each, _, x in pairs),
            "gap": gaps[0] if gaps else "0.00%" if self._objectives else None,
            "nodes/s": round(progress.nodes / max(progress.seconds, 1e-3)),
            "by": worker or None,
            "bound by": (bounds != earlier and progress.dual_bound_by) or None,
        }
        self.log("  ".join(f"{name} {value}" for name, value in shown.items() if value is not None))

    def break_silence(self) -> None:
        if self._settings.verbose and self.run and self.run.model and self.searching:
            bounds = self.run.goals.bounds(self.run.model)
            moved = bounds != self._bounds and any(each is not None for each in bounds)
            if time.monotonic() - self._logged > (BOUND_SECONDS if moved else QUIET_SECONDS):
                self.log_progress()

    def warn(self, message: str) -> None:
        sys.stderr.write(f"fzn-turbo-py: warning: {message}\n")

    def hold(self, best: Callable[[], str], objectives: tuple[int, ...]) -> None:
        """Keeps a solution for the end. It is checked and formatted only if it is printed."""
        with self._lock:
            self._held, self._objectives, self.status = best, objectives, Status.SATISFIED

    def show(self, solutions: str) -> None:
        """Prints solutions, which supersede the one that is held."""
        with self._lock:
            self._held, self.status = None, Status.SATISFIED
            self._write(solutions)

    def refute(self, core: list[str], minimal: bool) -> None:
        """Keeps, for the end, the names of assumptions that cannot all hold."""
        with self._lock:
            self._core = core, minimal

    def close(self) -> None:
        """Prints the best solution, the status and the statistics. Nothing can follow them."""
        self._lock.acquire()
        status, now = self.status, time.monotonic()
        figures = self.run.statistics(self._objectives) if self.run else {}
        if self._held:
            self._write(self._held())
        if self.error:
            return
        if status is Status.UNKNOWN and self.run and self.run.goals.progress.compiling:
            self.warn(_COMPILING)
        if self._core:
            self._write(f"%%%mzn-core: [{', '.join(self._core[0])}]\n")
            if not self._core[1]:
                self.warn("the core may not be minimal; a longer time limit may shrink it")
        if explanation := self.explanation:
            self._write("".join(f"% {line}\n" for line in str(explanation).split("\n")))
            figures |= explanation.statistics()
        self._write(_ENDINGS[status])
        if self._settings.statistics:
            figures.setdefault("initTime", now - self._started)
            figures.setdefault("solveTime", 0.0)
            self._write(self.statistics_block(figures))

    def statistics_block(self, figures: "Statistics") -> str:
        shown = {
            name: self.scales[name].text(int(value)) if name in self.scales else _show(value)
            for name, value in figures.items()
        }
        lines = [f"%%%mzn-stat: {name}={value}\n" for name, value in shown.items()]
        return "".join(lines) + "%%%mzn-stat-end\n"

    def _write(self, text: str) -> None:
        try:
            self._output.write(text)
            self._output.flush()
        except BrokenPipeError:
            raise
        except OSError as error:
            raise SolverError(f"cannot write to standard output: {error.strerror}") from None


def _listed(figures: "Iterable[tuple[Objective, int | None]]") -> str | None:
    """In the model's units. None if none is known."""
    texts = [
        "?" if value is None else each.scale.text(value) if each.scale else str(value)
        for each, value in figures
    ]
    return ", ".join(texts) if set(texts) - {"?"} else None


def _gap(scale: "Scale | None", value: int | None, bound: int | None) -> str | None:
    """As a share of the larger of the two."""
    if value is None or bound is None:
        return None
    found, possible = map(scale.nearest if scale else int, (value, bound))
    return f"{abs(found - possible) / (max(abs(found), abs(possible)) or 1):.2%}"


def _show(value: int | float | str) -> str:
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    return f"{value:.6f}" if isinstance(value, float) else str(value)

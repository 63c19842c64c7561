"""Linear and mixed-integer programs with float coefficients, by HiGHS. Its answers only suggest."""

import sys
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor
from enum import Enum, auto
from queue import SimpleQueue
from threading import Event, Thread
from typing import Any, NamedTuple

import highspy
import numpy as np

from turbo_py.base.columns import Floats, Mask
from turbo_py.base.real_rows import RealRows
from turbo_py.network.rows import LinearRows

_Status = highspy.HighsModelStatus
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "small_matrix_value": 1e-12,
    "large_matrix_value": 1e100,
}
#: For rows and columns that are scaled to about 1.
_PRECISE = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}


class Verdict(Enum):
    OPTIMAL = auto()
    INFEASIBLE = auto()
    UNBOUNDED = auto()
    UNKNOWN = auto()


class Answer(NamedTuple):
    verdict: Verdict
    point: Floats
    #: At an optimum: the costs plus the rows times these are the reduced costs.
    multipliers: Floats


_VERDICTS = {
    _Status.kOptimal: Verdict.OPTIMAL,
    _Status.kInfeasible: Verdict.INFEASIBLE,
    _Status.kUnbounded: Verdict.UNBOUNDED,
}


def minimise(costs: Floats, rows: RealRows, lows: Floats, highs: Floats, stop: Event) -> Answer:
    """It ignores guards, and takes strict rows as plain ones."""
    rows, units, factors = rows.scaled(np.ones(len(costs), dtype=bool))
    unit = float(np.abs(costs * units).max(initial=0)) or 1.0
    solver = _solver(costs * units / unit, rows, lows / units, highs / units, _PRECISE)
    for hook in (solver.cbSimplexInterrupt, solver.cbIpmInterrupt):
        hook.subscribe(lambda event: event.interrupt(stop.is_set()))
    # HiGHS keeps the first "threads" that it sees in a thread, and then refuses any other. The
    # caller's thread may be a host program's, which uses HiGHS too.
    with ThreadPoolExecutor(1) as thread:
        thread.submit(solver.run).result()
    verdict, solution = (
        _VERDICTS.get(solver.getModelStatus(), Verdict.UNKNOWN),
        solver.getSolution(),
    )
    if verdict is not Verdict.OPTIMAL:
        return Answer(verdict, np.zeros(len(costs)), np.zeros(len(rows)))
    point = (np.array(solution.col_value) * units).clip(lows, highs)
    return Answer(verdict, point, -np.array(solution.row_dual) * factors * unit)


class Step(NamedTuple):
    """Of a mixed-integer search."""

    #: All that it has visited.
    nodes: int
    #: A better solution, if it has just found one.
    point: Floats | None = None


def steps(
    costs: Floats, rows: LinearRows, lows: Floats, highs: Floats, is_integer: Mask, seed: int
) -> Generator[Step, None, None]:
    """It stands still between two steps, so the caller decides how much time it gets."""
    solver = _solver(costs, rows, lows, highs, {"mip_rel_gap": 1e-6, "random_seed": seed % 2**31})
    integers = np.flatnonzero(is_integer).astype(np.int32)
    solver.changeColsIntegrality(len(integers), integers, np.ones(len(integers), dtype=np.uint8))
    taken, goes_on, ended = SimpleQueue[Step | None](), SimpleQueue[None](), Event()

    def pausing(*, has_point: bool) -> Callable[[Any], None]:
        def pause(event: Any) -> None:
            if not ended.is_set():
                point = np.array(event.data_out.mip_solution) if has_point else None
                taken.put(Step(event.data_out.mip_node_count, point))
                goes_on.get()
            if not has_point:
                event.interrupt(ended.is_set())

        return pause

    def run() -> None:
        try:
            solver.run()
        finally:
            taken.put(None)

    solver.cbMipInterrupt.subscribe(pausing(has_point=False))
    solver.cbMipImprovingSolution.subscribe(pausing(has_point=True))
    thread = Thread(target=run, daemon=True)
    thread.start()
    try:
        while step := taken.get():
            yield step
            goes_on.put(None)
    finally:
        ended.set()
        goes_on.put(None)
        if not sys.is_finalizing():
            thread.join()


def _solver(
    costs: Floats, rows: RealRows | LinearRows, lows: Floats, highs: Floats, options: dict[str, Any]
) -> Any:
    solver = highspy.Highs()
    for name, value in (_OPTIONS | options).items():
        solver.setOptionValue(name, value)
    solver.addVars(len(costs), lows, highs)
    solver.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
    solver.addRows(
        len(rows),
        np.where(rows.equal, rows.limits, -np.inf),
        rows.limits,
        len(rows.coefficients),
        rows.columns.offsets[:-1].astype(np.int32),
        rows.columns.values.astype(np.int32),
        rows.coefficients,
    )
    return solver

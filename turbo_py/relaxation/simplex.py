"""The simplex method, by HiGHS. Nothing that it says is trusted."""

from enum import Enum, auto
from typing import NamedTuple

import highspy
import numpy as np

from turbo_py.columns import Floats, Ints
from turbo_py.wide.rows import Box, LinearRows

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "threads": 1,
    "simplex_strategy": 1,
    # The rows are scaled here. Its own scaling would cost a second pass in each call.
    "simplex_scale_strategy": 0,
}


class Verdict(Enum):
    OPTIMAL = auto()
    INFEASIBLE = auto()
    #: Out of iterations. The next call goes on from there.
    UNFINISHED = auto()
    FAILED = auto()


class Suggestion(NamedTuple):
    verdict: Verdict
    point: Floats
    #: For each row: the dual value or, if the rows seem infeasible, the entry of the dual ray.
    multipliers: Floats
    iterations: int


class Simplex:
    """Maximises. Each row is scaled so that its largest coefficient is 1."""

    def __init__(self, box: Box, gains: Floats) -> None:
        self._highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._box, self._scales = box, np.empty(0)
        count = len(gains)
        self._highs.addVars(count, box.lows.astype(float), box.highs.astype(float))
        self.aim(gains)

    def aim(self, gains: Floats) -> None:
        self._highs.changeColsCost(len(gains), np.arange(len(gains), dtype=np.int32), -gains)

    def add(self, rows: LinearRows) -> None:
        scales = 1 / rows.largest
        limits = rows.limits * scales
        self._highs.addRows(
            len(rows),
            np.where(rows.equal, limits, -np.inf),
            limits,
            rows.size,
            rows.columns.offsets[:-1].astype(np.int32),
            rows.columns.values.astype(np.int32),
            rows.coefficients * scales[rows.columns.rows],
        )
        self._scales = np.append(self._scales, scales)

    def remove(self, rows: Ints) -> None:
        self._highs.deleteRows(len(rows), rows.astype(np.int32))
        self._scales = np.delete(self._scales, rows)

    def solve(self, box: Box, iterations: int) -> Suggestion:
        highs, (lows, uppers) = self._highs, box
        changed = np.flatnonzero((lows != self._box.lows) | (uppers != self._box.highs))
        bounds = lows[changed].astype(float), uppers[changed].astype(float)
        highs.changeColsBounds(len(changed), changed.astype(np.int32), *bounds)
        self._box = box
        highs.setOptionValue("simplex_iteration_limit", iterations)
        if highs.run() == highspy.HighsStatus.kError:
            # A program that uses HiGHS itself may have started it with more threads.
            highs.setOptionValue("threads", 0)
        status, taken = highs.getModelStatus(), highs.getInfoValue("simplex_iteration_count")[1]
        point, duals = np.zeros(0), np.zeros(0)
        if status == highspy.HighsModelStatus.kInfeasible and highs.getDualRayExist()[1]:
            verdict, point, duals = Verdict.INFEASIBLE, lows.astype(float), highs.getDualRay()[2]
        else:
            verdict = _VERDICTS.get(status, Verdict.FAILED)
            solution = highs.getSolution()
            point, duals = np.array(solution.col_value), np.array(solution.row_dual)
        if point.shape != lows.shape or duals.shape != self._scales.shape:
            verdict, point, duals = Verdict.FAILED, lows.astype(float), 0 * self._scales
        if verdict is Verdict.FAILED:
            highs.clearSolver()
        return Suggestion(verdict, point, -duals * self._scales, max(int(taken), 0))

    def basic_columns(self) -> Ints:
        """For each row of the tableau, its basic column; negative for a slack."""
        status, columns = self._highs.getBasicVariables()
        return columns.astype(np.int64) if status == highspy.HighsStatus.kOk else np.zeros(0, int)

    def tableau_multipliers(self, row: int) -> Floats:
        """Those with which the rows add up to a row of the tableau."""
        return self._highs.getBasisInverseRow(row)[1] * self._scales


_VERDICTS = {
    highspy.HighsModelStatus.kOptimal: Verdict.OPTIMAL,
    highspy.HighsModelStatus.kIterationLimit: Verdict.UNFINISHED,
}

"""Linear programs over columns that may lack bounds, by HiGHS. Their answers only suggest."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import highspy
import numpy as np

from turbo_py.base.columns import INFINITY, Floats, Ints, distinct
from turbo_py.base.parameters import parameters
from turbo_py.network.rows import LinearRows

#: A total that is at most this share of its terms' sizes is taken to be 0.
TOLERANCE = 1e-9

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "threads": 1,
    "simplex_strategy": 1,
    "simplex_scale_strategy": 0,
    "simplex_iteration_limit": parameters.inference_iterations,
}


class Answer(NamedTuple):
    #: Whether it has reached an optimum, or found the rows infeasible.
    is_final: bool
    point: Floats
    #: For each row: the dual value or, if the rows seem infeasible, the entry of the dual ray.
    multipliers: Floats


class Program:
    """Each row is scaled so that its largest coefficient is 1."""

    def __init__(self, rows: LinearRows, lows: Ints, highs: Ints) -> None:
        #: The variables that the rows have.
        self.columns = distinct(rows.columns.values)
        self._count, self._highs = len(lows), highspy.Highs()
        # HiGHS keeps the first "threads" that it sees in a thread, and then refuses any other. The
        # caller's thread may be a host program's, which uses HiGHS too.
        self._thread = ThreadPoolExecutor(1)
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        bounds = (each[self.columns] for each in (lows, highs))
        self._highs.addVars(
            len(self.columns),
            *(np.where(np.abs(b) < INFINITY, b, np.copysign(np.inf, b)) for b in bounds),
        )
        rows = rows.renamed(np.searchsorted(self.columns, np.arange(len(lows)))).collected()
        self._scales = 1 / rows.largest
        limits = rows.limits * self._scales
        self._highs.addRows(
            len(rows),
            np.where(rows.equal, limits, -np.inf),
            limits,
            rows.size,
            rows.columns.offsets[:-1].astype(np.int32),
            rows.columns.values.astype(np.int32),
            rows.coefficients * self._scales[rows.columns.rows],
        )

    def maximise(self, gains: Floats) -> Answer:
        """The gains and the point have an entry for each variable."""
        highs, count, point = self._highs, len(self.columns), np.zeros(self._count)
        highs.changeColsCost(count, np.arange(count, dtype=np.int32), -gains[self.columns])
        self._thread.submit(highs.run).result()
        status, solution = highs.getModelStatus(), highs.getSolution()
        if status == highspy.HighsModelStatus.kInfeasible and highs.getDualRayExist()[1]:
            return Answer(True, point, -highs.getDualRay()[2] * self._scales)
        duals = np.zeros_like(self._scales)
        if (len(solution.col_value), len(solution.row_dual)) == (count, len(duals)):
            point[self.columns], duals[:] = solution.col_value, solution.row_dual
        if not (is_optimal := status == highspy.HighsModelStatus.kOptimal):
            highs.clearSolver()
        return Answer(is_optimal, point, -duals * self._scales)


def support(values: Floats) -> dict[int, float]:
    """Those that are more than noise."""
    sizes = np.where(np.isfinite(values), np.abs(values), 0)
    places = np.flatnonzero(sizes > TOLERANCE**2 * sizes.max(initial=0))
    return dict(zip(places.tolist(), values[places].tolist(), strict=True))


def vanishes(terms: dict[int, int], point: dict[int, float]) -> bool:
    products = [a * point.get(x, 0) for x, a in terms.items()]
    return abs(sum(products)) <= TOLERANCE * sum(map(abs, products))

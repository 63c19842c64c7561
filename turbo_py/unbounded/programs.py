"""Linear programs over columns that may lack bounds. Their answers only suggest."""

import numpy as np

from turbo_py.columns import INFINITY, Floats, Ints, distinct
from turbo_py.relaxation.simplex import Simplex, Suggestion
from turbo_py.wide.rows import Box, LinearRows

#: Larger programs are not tried.
MAX_TERMS = 300_000
MAX_ITERATIONS = 20_000
#: A total that is at most this share of its terms' sizes is taken to be 0.
TOLERANCE = 1e-9


class Program:
    def __init__(self, rows: LinearRows, lows: Ints, highs: Ints) -> None:
        #: The variables that the rows have.
        self.columns = distinct(rows.columns.values)
        self._count = len(lows)
        bounds = (each[self.columns] for each in (lows, highs))
        self._box = Box(
            *(np.where(np.abs(b) < INFINITY, b, np.copysign(np.inf, b)) for b in bounds)
        )
        self._simplex = Simplex(self._box, np.zeros(len(self.columns)))
        names = np.searchsorted(self.columns, np.arange(len(lows)))
        self._simplex.add(rows.renamed(names).collected())

    def maximise(self, gains: Floats) -> Suggestion:
        """The gains and the point have an entry for each variable."""
        self._simplex.aim(gains[self.columns])
        suggestion = self._simplex.solve(self._box, MAX_ITERATIONS)
        point = np.zeros(self._count)
        point[self.columns] = suggestion.point
        return suggestion._replace(point=point)


def support(values: Floats) -> dict[int, float]:
    """Those that are more than noise."""
    sizes = np.where(np.isfinite(values), np.abs(values), 0)
    places = np.flatnonzero(sizes > TOLERANCE**2 * sizes.max(initial=0))
    return dict(zip(places.tolist(), values[places].tolist(), strict=True))


def vanishes(terms: dict[int, int], point: dict[int, float]) -> bool:
    products = [a * point.get(x, 0) for x, a in terms.items()]
    return abs(sum(products)) <= TOLERANCE * sum(map(abs, products))

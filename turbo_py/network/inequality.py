"""An inequality over the engine's views: the form in which all that is derived reaches it."""

from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import INFINITY, Ints

#: Up to this, sums of terms are exact, and the engine's slack cannot overflow.
MAX_EXACT = 2.0**60


class Inequality(NamedTuple):
    """As in native/cpu/problem.h, which describes these."""

    #: Rows (view, coefficient, floor, cap).
    terms: Ints
    limit: int
    cutoff: int = -INFINITY
    lasting: bool = False

    @staticmethod
    def over(views: Ints, coefficients: Ints, limit: int, store: Ints) -> "Inequality":
        """Within the store, the sum of coefficients * views is at most the limit."""
        floors, caps = store[views].astype(np.int64), -store[views ^ 1].astype(np.int64)
        terms = np.column_stack((views, coefficients, floors, caps))[floors < caps]
        return Inequality(terms, limit - int(coefficients @ floors))

    @staticmethod
    def all_of(views: Ints, bounds: Ints) -> "Inequality":
        """Each view is at least its bound."""
        return Inequality(np.column_stack((views ^ 1, views * 0 + 1, -bounds, 1 - bounds)), 0)

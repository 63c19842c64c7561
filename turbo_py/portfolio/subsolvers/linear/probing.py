"""What the relaxation's literals imply, as the engine finds by trying each at the root."""

import numpy as np

from turbo_py.backends.cpu.tasks import (
    ListImplications,
)
from turbo_py.base.columns import Floats, Ints, Ragged, ints, sorting_order
from turbo_py.base.parameters import parameters
from turbo_py.compile.linear.sides import Implications, side_values
from turbo_py.network.literals import Literals
from turbo_py.portfolio.script import Tasks
from turbo_py.portfolio.subsolvers.linear.steering import Steering


class Probes:
    def __init__(self, steering: Steering) -> None:
        self._steering, columns = steering, steering.lp.columns
        self._views, _, self._floors, self._caps = columns.sides.T
        known = np.repeat(columns.known, 2)
        self._untried = known & (self._caps - self._floors == 1)
        self._sides_of = Ragged.grouped(
            self._views[known], np.flatnonzero(known), len(steering.worker.store)
        )
        self.implications = Implications(columns.box, ints([]), ints([]), ints([]))

    def extend(self, point: Floats) -> Tasks:
        """Tries the literals that are fractional at the point, then the true, and then the rest."""
        literals = np.flatnonzero(self._untried)
        if not literals.size or len(self.implications.gains) > parameters.cut_max_implications:
            return
        values = side_values(self.implications.box, point)[literals]
        literals = literals[np.argsort(2 * (values < 1e-6) + (values > 1 - 1e-6), kind="stable")]
        implied = np.empty((parameters.cut_probing_rows, 3), dtype=np.int64)
        tried = Literals(self._views[literals], self._caps[literals])
        yield from self._steering.make(
            ListImplications(tried, parameters.cut_probing_ticks, implied)
        )
        report = self._steering.worker.report
        self._untried[literals[: report["probed_literals"]]] = False
        places, views, bounds = implied[: report["implied_bounds"]].T
        self._note(literals[places], views, bounds)

    def _note(self, literals: Ints, views: Ints, bounds: Ints) -> None:
        each = self._sides_of.take(views)
        literals, sides = literals[each.rows], each.values
        gains = np.minimum(bounds[each.rows], self._caps[sides]) - self._floors[sides]
        new = (gains > 0) & (sides >> 1 != literals >> 1)
        box, *known = self.implications
        literals, sides, gains = map(np.append, known, (literals[new], sides[new], gains[new]))
        order = sorting_order(literals, sides)
        self.implications = Implications(box, literals[order], sides[order], gains[order])
        self._steering.lp.ticks += 5000 + len(self._views) + len(views) // 2 + len(order) // 2

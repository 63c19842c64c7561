"""What the relaxation's literals imply, as the engine finds by trying each at the root."""

import numpy as np

from turbo_py.backends.cpu.tasks import Attempt, Role
from turbo_py.base.columns import Floats, Ints, Ragged, ints
from turbo_py.compile.linear.sides import Implications, side_values
from turbo_py.portfolio.scripted import Attempts
from turbo_py.portfolio.subsolvers.linear.steering import Steering

#: For one round of cuts. No more are sought once so many implications are known.
ROUND_TICKS, MAX_IMPLICATIONS = 500_000, 1_000_000
#: The rows in which the engine lists one round's bounds.
MAX_BOUNDS = 400_000


class Probes:
    def __init__(self, steering: Steering) -> None:
        self._steering, columns = steering, steering.lp.columns
        self._views, _, self._floors, self._caps = columns.sides.T
        known = np.repeat(columns.known, 2)
        self._untried = known & (self._caps - self._floors == 1)
        self._sides_of = Ragged.grouped(
            self._views[known], np.flatnonzero(known), len(steering.node.store)
        )
        self.implications = Implications(columns.box, ints([]), ints([]), ints([]))

    def extend(self, point: Floats) -> Attempts:
        """Tries the literals that are fractional at the point, then the true, and then the rest."""
        literals = np.flatnonzero(self._untried)
        if not literals.size or len(self.implications.gains) > MAX_IMPLICATIONS:
            return
        values = side_values(self.implications.box, point)[literals]
        literals = literals[np.argsort(2 * (values < 1e-6) + (values > 1 - 1e-6), kind="stable")]
        implied = np.empty((MAX_BOUNDS, 3), dtype=np.int64)
        views, bounds = self._views[literals], self._caps[literals]
        attempt = Attempt(Role.LP, 0, views, bounds, probes=ROUND_TICKS, implied=implied)
        yield from self._steering.make(attempt)
        node = self._steering.node
        self._untried[literals[: node.probed_literals]] = False
        places, views, bounds = implied[: node.implied_bounds].T
        self._note(literals[places], views, bounds)

    def _note(self, literals: Ints, views: Ints, bounds: Ints) -> None:
        each = self._sides_of.take(views)
        literals, sides = literals[each.rows], each.values
        gains = np.minimum(bounds[each.rows], self._caps[sides]) - self._floors[sides]
        new = (gains > 0) & (sides >> 1 != literals >> 1)
        box, *known = self.implications
        literals, sides, gains = map(np.append, known, (literals[new], sides[new], gains[new]))
        order = np.argsort(literals * len(self._views) + sides, kind="stable")
        self.implications = Implications(box, literals[order], sides[order], gains[order])
        self._steering.lp.ticks += 5000 + len(self._views) + len(views) // 2 + len(order) // 2

"""Which column to branch on: reliability branching (Achterberg, Koch and Martin, 2005)."""

from math import ceil, floor, inf
from typing import NamedTuple

import numpy as np

from turbo_py.columns import Ints
from turbo_py.relaxation.lp import Lp, Solved

#: A column is tried until it has so many records each way, and always near the root.
RELIABLE, STRONG_DEPTH = 1, 4
#: At one node, so many are tried, or twice as many near the root, for so many iterations.
STRONG_CANDIDATES, STRONG_ITERATIONS = 4, 25
#: A branch that fails counts as losing so many times the gap.
FAILURE_LOSS = 1.5
#: A smaller change would make a chance loss look like a steep cost.
LEAST_DISTANCE = 0.2


class Branch(NamedTuple):
    column: int
    up: bool
    #: The column's value, and the objective's, before it.
    value: float
    objective: float

    @staticmethod
    def of(solved: Solved, column: int, *, up: bool) -> "Branch":
        return Branch(column, up, float(solved.point[column]), solved.value)

    @property
    def bound(self) -> int:
        return ceil(self.value) if self.up else floor(self.value)


class PseudoCosts:
    """For each direction and column, what a unit of change has cost the objective on average."""

    def __init__(self, count: int) -> None:
        self._averages, self._counts = np.zeros((2, count)), np.zeros((2, count))

    def keep(self, columns: Ints) -> None:
        self._averages, self._counts = self._averages[:, columns], self._counts[:, columns]

    def note(self, branch: Branch, goal: int, loss: float = inf) -> float:
        """Returns what the branch counts as having lost. A conflict has no limit to its loss."""
        before, place = branch.objective, (int(branch.up), branch.column)
        loss = min(max(loss, 0), FAILURE_LOSS * (min(max(before - goal, 0), abs(before)) + 1))
        self._counts[place] += 1
        rate = loss / max(abs(branch.bound - branch.value), LEAST_DISTANCE)
        self._averages[place] += (rate - self._averages[place]) / self._counts[place]
        return loss

    def choose(self, lp: Lp, solved: Solved, goal: int, depth: int) -> Branch:
        """The one whose two losses have the greatest product. It goes to the nearer side first."""
        columns = solved.fractional
        fractions = solved.point[columns] % 1
        losses = (self._averages[:, columns] + 1e-6) * (fractions, 1 - fractions)
        counts = self._counts[:, columns].min(axis=0)
        doubtful = np.flatnonzero((counts < RELIABLE) | (depth < STRONG_DEPTH))
        if doubtful.size and len(columns) > 1:
            order = np.lexsort((-losses[:, doubtful].prod(axis=0), counts[doubtful] > 0))
            tried = doubtful[order[: STRONG_CANDIDATES * (1 + (depth < STRONG_DEPTH))]]
            for up, row in enumerate(lp.losses(solved, columns[tried], STRONG_ITERATIONS).tolist()):
                for place, loss in zip(tried.tolist(), row, strict=True):
                    branch = Branch.of(solved, int(columns[place]), up=bool(up))
                    losses[up, place] = self.note(branch, goal, loss) + 1e-6
        best = losses.prod(axis=0).argmax()
        return Branch.of(solved, int(columns[best]), up=bool(fractions[best] >= 0.5))

"""Which column to branch on: pseudo-costs, first measured by strong branching (Achterberg, Koch and
Martin, 2005)."""

from math import ceil, floor
from typing import NamedTuple

import numpy as np

from turbo_py.columns import Floats, Ints
from turbo_py.relaxation.lp import Lp, Solved
from turbo_py.relaxation.simplex import Verdict
from turbo_py.wide.rows import Box

#: At one node, so many columns that were never branched on are tried, for so many iterations.
STRONG_CANDIDATES, STRONG_ITERATIONS = 4, 25
#: A branch that fails counts as losing so many times the gap.
FAILURE_LOSS = 1.5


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

    def within(self, box: Box) -> Box:
        narrower = Box(box.lows.copy(), box.highs.copy())
        narrower[not self.up][self.column] = self.bound
        return narrower


class PseudoCosts:
    """For each direction and column, what a unit of change has cost the objective on average."""

    def __init__(self, count: int) -> None:
        self._averages, self._counts = np.zeros((2, count)), np.zeros((2, count))

    def keep(self, columns: Ints) -> None:
        self._averages, self._counts = self._averages[:, columns], self._counts[:, columns]

    def note(self, branch: Branch, after: Solved | None, goal: int) -> None:
        """None stands for a conflict."""
        before, place = branch.objective, (int(branch.up), branch.column)
        loss = FAILURE_LOSS * (min(max(before - goal, 0), abs(before)) + 1)
        if after and after.verdict is not Verdict.INFEASIBLE:
            loss = min(max(before - after.value, 0), loss)
        self._counts[place] += 1
        rate = loss / abs(branch.bound - branch.value)
        self._averages[place] += (rate - self._averages[place]) / self._counts[place]

    def choose(self, lp: Lp, solved: Solved, goal: int) -> Branch:
        columns = solved.fractional
        fractions = solved.point[columns] % 1
        untried = np.flatnonzero(self._counts[:, columns].min(axis=0) == 0)
        if untried.size and len(columns) > 1:
            order = np.argsort(np.abs(fractions[untried] - 0.5), kind="stable")
            for column in columns[untried[order[:STRONG_CANDIDATES]]].tolist():
                for up in (False, True):
                    branch = Branch.of(solved, column, up=up)
                    self.note(branch, lp.solve(branch.within(solved.box), STRONG_ITERATIONS), goal)
        best = self._scores(columns, fractions).argmax()
        return Branch.of(solved, int(columns[best]), up=bool(fractions[best] >= 0.5))

    def _scores(self, columns: Ints, fractions: Floats) -> Floats:
        down, up = self._averages[:, columns] + 1e-6
        return down * up * fractions * (1 - fractions)

"""Which column to branch on: pseudo-costs, first measured by strong branching (Achterberg, Koch and
Martin, 2005)."""

from typing import NamedTuple

import numpy as np

from turbo_py.columns import Floats, Ints
from turbo_py.relaxation.lp import Lp, Solved
from turbo_py.relaxation.simplex import Verdict
from turbo_py.wide.rows import Box

#: At one node, so many columns that were never branched on are tried, for so many iterations.
STRONG_CANDIDATES, STRONG_ITERATIONS = 4, 25


class Branch(NamedTuple):
    column: int
    up: bool
    #: The column's value, and the objective's, before it.
    value: float
    objective: float

    @property
    def bound(self) -> int:
        return int(np.ceil(self.value) if self.up else np.floor(self.value))

    def within(self, box: Box) -> Box:
        narrower = Box(box.lows.copy(), box.highs.copy())
        narrower[not self.up][self.column] = self.bound
        return narrower


class PseudoCosts:
    """For each column and direction, what a unit of change has cost the objective on average."""

    def __init__(self, count: int) -> None:
        self._totals, self._counts = np.zeros((2, count)), np.zeros((2, count))

    def keep(self, columns: Ints) -> None:
        self._totals, self._counts = self._totals[:, columns], self._counts[:, columns]

    def note(self, branch: Branch, objective: float) -> None:
        """`objective` is the value after the branch."""
        place = int(branch.up), branch.column
        self._totals[place] += max(branch.objective - objective, 0) / abs(
            branch.bound - branch.value
        )
        self._counts[place] += 1

    def choose(self, lp: Lp, solved: Solved, columns: Ints, goal: float) -> Branch:
        """Among fractional columns. It goes first where less is lost."""
        for place in self._untried(solved, columns):
            for up in (False, True):
                branch = _branch(solved, int(columns[place]), up)
                after = lp.solve(branch.within(solved.box), STRONG_ITERATIONS)
                self.note(branch, outcome(after, solved.value, goal))
        losses = self._losses(solved, columns)
        best = _scores(losses).argmax()
        return _branch(solved, int(columns[best]), bool(losses[1, best] <= losses[0, best]))

    def _untried(self, solved: Solved, columns: Ints) -> Ints:
        untried = np.flatnonzero(self._counts[:, columns].min(axis=0) == 0)
        if untried.size and len(columns) > 1:
            scores = _scores(self._losses(solved, columns[untried]))
            return untried[np.argsort(-scores, kind="stable")[:STRONG_CANDIDATES]]
        return untried[:0]

    def _losses(self, solved: Solved, columns: Ints) -> Floats:
        totals, counts = self._totals[:, columns], self._counts[:, columns]
        usual = (totals.sum() + 1e-6) / (counts.sum() + 1e-6) / 2
        below = solved.point[columns] % 1
        return (totals + 1e-3 * usual) / (counts + 1e-3) * np.stack((below, 1 - below))


def outcome(solved: Solved, before: float, goal: float) -> float:
    """The objective's value, for the pseudo-costs. A failure loses somewhat more than the gap."""
    worst = before - 1.5 * min(max(before - goal, 0) + 1, abs(before) + 1)
    return worst if solved.verdict is Verdict.INFEASIBLE else max(solved.value, worst)


def _branch(solved: Solved, column: int, up: bool) -> Branch:
    return Branch(column, up, float(solved.point[column]), solved.value)


def _scores(losses: Floats) -> Floats:
    return (losses + 1e-6).prod(axis=0)

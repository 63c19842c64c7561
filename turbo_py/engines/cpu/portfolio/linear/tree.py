"""The tree search with the relaxation at its nodes, and diving."""

from collections.abc import Generator
from random import Random

import numpy as np

from turbo_py.columns import Ints, ints
from turbo_py.engines.cpu.attempt import Attempt, Result
from turbo_py.engines.cpu.portfolio.linear.steering import Steering
from turbo_py.engines.cpu.portfolio.neighbourhoods import uniform
from turbo_py.engines.cpu.portfolio.scripted import Attempts
from turbo_py.relaxation.branching import Branch, PseudoCosts
from turbo_py.relaxation.lp import Solved
from turbo_py.relaxation.simplex import Verdict
from turbo_py.wide.inequality import Inequality

#: How often a node is solved again with more rows.
PASSES = 1
#: The most conflicts with which the engine completes an integral point.
MAX_PATIENCE = 1000
#: A dive rounds up the value that is nearest to that, give or take so much.
DIVING_NOISE = 0.2
DIVING_CONFLICTS = 5
#: What a conflict weighs in the running average of who caused them.
RECENCY = 0.02
#: A conflict right after a branch is owed this much to reduced costs.
SHARED_CREDIT = 0.25


class Tree:
    def __init__(self, steering: Steering, random: Random) -> None:
        self._steering, self._random = steering, random
        self.costs = PseudoCosts(len(steering.lp.columns))
        #: Of the recent conflicts, the share that came from the relaxation.
        self.pruning = 0.5
        self._patience = 1

    def search(self, nodes: int, *, diving: bool = False) -> Attempts:
        """From the root, until the goal rises. A dive also ends after a few conflicts."""
        steering, branch, conflicts = self._steering, None, 0
        yield from steering.restart()
        for _ in range(nodes):
            solved = yield from steering.solve(PASSES)
            if branch and solved.verdict is Verdict.INFEASIBLE:
                self.costs.note(branch, steering.goal)
            elif branch:
                self.costs.note(branch, steering.goal, branch.objective - solved.value)
            proof, branch = steering.lp.proof(solved), None
            if not steering.is_open(solved):
                credit = 1.0
                yield from steering.resume(proof, 1)
            elif solved.fractional.size:
                credit = SHARED_CREDIT
                branch = yield from self._branch(solved, proof, diving)
            else:
                credit = 0
                yield from self._complete(solved, proof)
            if failures := steering.node.failures:
                conflicts += failures
                self.pruning += (credit / failures - self.pruning) * min(RECENCY * failures, 0.5)
            if steering.node.goal != steering.goal or (diving and conflicts > DIVING_CONFLICTS):
                return

    def _branch(
        self, solved: Solved, proof: Inequality, diving: bool
    ) -> Generator[Attempt, Result, Branch | None]:
        """Returns the branch if the prover now stands at its end."""
        steering, columns = self._steering, solved.fractional
        if diving:
            nearness = solved.point[columns] % 1 + DIVING_NOISE * uniform(
                len(columns), self._random
            )
            branch = Branch.of(solved, int(columns[nearness.argmax()]), up=True)
        else:
            branch = self.costs.choose(steering.lp, solved, steering.goal, steering.node.depth)
        depth = steering.node.depth
        yield from steering.resume(proof, 0, self._literal(branch))
        if steering.node.failures:
            self.costs.note(branch, steering.goal)
        return branch if steering.node.depth > depth and not steering.node.failures else None

    def _literal(self, branch: Branch) -> tuple[Ints, Ints]:
        above = ints([branch.column]), ints([branch.bound + (not branch.up)])
        views, bounds = self._steering.lp.columns.at_least(*above)
        return (views, bounds) if branch.up else (views ^ 1, 1 - bounds)

    def _complete(self, solved: Solved, proof: Inequality) -> Attempts:
        """The engine takes the point's values, and searches the rest. It gets longer while that
        fails, since the relaxation then misses what is hard."""
        steering, (lows, highs), values = self._steering, solved.box, ints(np.rint(solved.point))
        columns = np.flatnonzero(steering.lp.columns.known & (lows < highs))
        columns = columns[np.argsort(values[columns] == lows[columns], kind="stable")]
        literals = steering.lp.columns.fixing(columns, values[columns])
        yield from steering.resume(proof, self._patience, literals)
        longer = min(self._patience * 5 // 4 + 1, MAX_PATIENCE)
        self._patience = longer if steering.node.solution is None else 1

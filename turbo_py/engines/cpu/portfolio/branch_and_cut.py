"""Branch and cut: a prover's search, steered by the relaxation from node to node.

At each node, the engine gets the relaxation's proof as one more inequality. So bounds, reduced-cost
fixing, conflicts and learned clauses all come from the engine, whatever the simplex got wrong.
"""

from collections.abc import Callable, Generator
from itertools import count
from random import Random

import numpy as np

from turbo_py.columns import Ints, ints
from turbo_py.engines.cpu.attempt import Attempt, Result, Role
from turbo_py.engines.cpu.portfolio.deductions import Deductions
from turbo_py.engines.cpu.portfolio.rounding import RelaxedPoint
from turbo_py.engines.cpu.portfolio.tactics import Attempts
from turbo_py.engines.cpu.prepared import Prepared
from turbo_py.engines.incumbent import Incumbent
from turbo_py.relaxation.branching import Branch, PseudoCosts, outcome
from turbo_py.relaxation.build import relax
from turbo_py.relaxation.cuts import find_cuts
from turbo_py.relaxation.lp import Lp, Solved, fractionality
from turbo_py.relaxation.simplex import Verdict
from turbo_py.wide.expander import EmptyDomain
from turbo_py.wide.inequality import Inequality

#: Rounds of cuts: at first, and at each restart. They end early after so many that gain little.
FIRST_ROUNDS, LATER_ROUNDS, STALLED_ROUNDS = 30, 3, 3
#: A round gains little if it closes less than this share of the gap.
LEAST_GAIN = 0.01
#: The nodes before the first restart, and their growth.
FIRST_NODES, NODE_GROWTH = 100, 1.5
#: The program is simplified once the root has fixed this share of its columns.
FIXED_SHARE = 0.2
#: How often a node is solved again with more rows, and how often the root is.
NODE_PASSES, ROOT_PASSES = 2, 100
#: The most conflicts with which the engine completes an integral point.
MAX_PATIENCE = 1000
INTEGRAL = 1e-5

Solving = Generator[Attempt, Result, Solved]


class BranchAndCut:
    def __init__(
        self,
        prepared: Prepared,
        incumbent: Incumbent,
        point: RelaxedPoint,
        random: Random,
        deduced: Callable[[Inequality], None] | None,
        searches: bool,
    ) -> None:
        """Unless it `searches`, it stays at the root, and only bounds the other workers."""
        self._prepared, self._incumbent, self._point = prepared, incumbent, point
        self._random, self._searches, self._deduced = random, searches, deduced
        self._lp: Lp | None = None
        self._effort, self._patience = 0, 1
        self.zeal = 1.0

    def take_effort(self) -> int:
        effort, self._effort = self._effort + (self._lp.take_effort() if self._lp else 0), 0
        return effort

    def attempts(self) -> Attempts:
        prepared = self._prepared
        assert prepared.lowered is not None
        self._node = yield Attempt(Role.RELAXED, 0)
        store, objective = ints(self._node.store).copy(), prepared.strategy.objective
        try:
            program = relax(prepared.network, store, prepared.lowered.indicators, objective)
        except EmptyDomain:
            return
        self._effort += 100_000 + 30 * program.rows.size
        if not len(program.rows):
            return
        self._lp = self.lp = Lp(program)
        self._costs = PseudoCosts(len(program.columns))
        self._deductions = Deductions(prepared.lowered, store, self._deduced)
        self._first_ceiling = self._incumbent.ceiling
        for restart in count():
            yield from self._root(LATER_ROUNDS if restart else FIRST_ROUNDS)
            if self._searches:
                yield from self._tree(len(self.lp.columns), diving=True)
                yield from self._tree(
                    int(FIRST_NODES * NODE_GROWTH ** min(restart, 50)), diving=False
                )

    def _step(self, attempt: Attempt) -> Attempts:
        self._node = yield attempt

    def _resume(self, proof: Inequality | None, conflicts: int = 0, *literals: Ints) -> Attempts:
        """Gives the engine the proof, and lets it go on."""
        views, bounds = literals or (ints([]), ints([]))
        proofs = [] if proof is None else [proof._replace(goal=self._goal)]
        attempt = Attempt(Role.RELAXED, conflicts, views, bounds, large_steps=False)
        self._node = yield attempt._replace(resumes=True, inequalities=proofs)

    def _restart(self) -> Attempts:
        self._goal = None
        # The engine demands the goal only as an attempt begins.
        while self._goal != self._node.goal:
            self._goal = self._node.goal
            self._node = yield Attempt(Role.RELAXED, 0)
        self.lp.settle(self._node.store)

    def _solve(self, passes: int) -> Solving:
        """At the engine's node. Other tactics have their turns while it takes long."""
        lp, box = self.lp, self.lp.columns.within(self._node.store)
        while True:
            solved = lp.solve(box)
            if solved.verdict is Verdict.OPTIMAL and not self._prunes(solved):
                integral = not self._fractional(solved).size
                if ((passes := passes - 1) < 0 and not integral) or not lp.add_violated(
                    solved.point
                ):
                    return solved
            elif solved.verdict is not Verdict.UNFINISHED:
                return solved
            if lp.effort > 200_000:
                yield from self._resume(None)

    def _prunes(self, solved: Solved) -> bool:
        return solved.verdict is Verdict.INFEASIBLE or solved.value < self._goal - 1e-4

    def _fractional(self, solved: Solved) -> Ints:
        return np.flatnonzero((fractionality(solved.point) > INTEGRAL) & self.lp.columns.known)

    def _root(self, rounds: int) -> Attempts:
        yield from self._restart()
        if self.lp.fixed_share > FIXED_SHARE:
            self._effort += self.lp.take_effort()
            self.lp, kept = self.lp.simplified()
            self._lp = self.lp
            self._costs.keep(kept)
        lp, values = self.lp, []
        for done in range(rounds + 1):
            solved = yield from self._solve(ROOT_PASSES)
            proof = lp.proof(solved)
            values.append(solved.value)
            trace(
                "root",
                done,
                solved.verdict.name,
                round(solved.value, 2),
                self._goal,
                len(lp.rows),
                lp.rows.size,
                len(lp.columns),
                self._fractional(solved).size,
            )
            if solved.verdict is Verdict.OPTIMAL:
                self._note_point(solved)
            gap = min(solved.value - self._goal + 1, abs(solved.value) + 1)
            stalled = (
                done >= STALLED_ROUNDS
                and values[-1 - STALLED_ROUNDS] - values[-1] < STALLED_ROUNDS * LEAST_GAIN * gap
            )
            last = (
                done == rounds
                or stalled
                or solved.verdict is not Verdict.OPTIMAL
                or self._prunes(solved)
            )
            binding = lp.binding_cuts(solved)
            if not last and self._fractional(solved).size:
                cuts = find_cuts(lp, solved, self._random)
                lp.retire_idle(solved)
                lp.add(cuts)
                last = not len(cuts)
            else:
                last = True
            yield from self._resume(proof)
            yield from self._restart()
            if last:
                break
        news = self._deductions.news(self._node.store, self._goal, proof, binding)
        self._node = yield Attempt(Role.RELAXED, 0, shared=news)

    def _note_point(self, solved: Solved) -> None:
        columns = self.lp.columns
        lows, highs = columns.box
        at = np.flatnonzero(
            columns.known
            & (lows < highs)
            & (columns.views // 2 != self._prepared.strategy.objective // 2)
        )
        shifts = columns.shifts[at]
        self._point.note(
            columns.views[at], solved.point[at] + shifts, lows[at] + shifts, highs[at] + shifts
        )

    def _tree(self, nodes: int, *, diving: bool) -> Attempts:
        """A dive ends at its first conflict. Both end at a better solution."""
        yield from self._restart()
        lp, branch = self.lp, None
        for n in range(nodes):
            solved = yield from self._solve(NODE_PASSES)
            if branch:
                self._costs.note(branch, outcome(solved, branch.objective, self._goal))
            proof, depth, branch = lp.proof(solved), self._node.depth, None
            if solved.verdict is not Verdict.OPTIMAL or self._prunes(solved):
                yield from self._resume(proof, 1)
            elif (columns := self._fractional(solved)).size:
                branch = (
                    self._dive(solved, columns)
                    if diving
                    else self._costs.choose(lp, solved, columns, self._goal)
                )
                yield from self._resume(proof, 0, *self._literal(branch))
                if self._node.failures or self._node.depth != depth + 1:
                    if self._node.failures:
                        self._costs.note(
                            branch,
                            outcome(
                                solved._replace(verdict=Verdict.INFEASIBLE),
                                branch.objective,
                                self._goal,
                            ),
                        )
                    branch = None
            else:
                yield from self._complete(solved, proof)
            if self._node.goal != self._goal or (diving and self._node.failures):
                break
        trace("tree", diving, n, self._node.goal, self._node.depth)

    def _dive(self, solved: Solved, columns: Ints) -> Branch:
        values = solved.point[columns]
        best = (values % 1 + 0.2 * np.array([self._random.random() for _ in columns])).argmax()
        return Branch(int(columns[best]), True, float(values[best]), solved.value)

    def _literal(self, branch: Branch) -> tuple[Ints, Ints]:
        views, bounds = self.lp.columns.at_least(
            ints([branch.column]), ints([branch.bound + (not branch.up)])
        )
        return (views, bounds) if branch.up else (views ^ 1, 1 - bounds)

    def _complete(self, solved: Solved, proof: Inequality) -> Attempts:
        """The engine takes the point's values, and searches the rest. It gets longer while that
        fails, since the relaxation then misses what is hard."""
        (lows, highs), values = solved.box, ints(np.rint(solved.point))
        columns = np.flatnonzero(self.lp.columns.known & (lows < highs))
        columns = columns[np.argsort(values[columns] == lows[columns], kind="stable")]
        literals = self.lp.columns.between(columns, values[columns], values[columns])
        yield from self._resume(proof, self._patience, *literals)
        self._patience = (
            1
            if self._node.solution is not None
            else min(self._patience + 1 + self._patience // 4, MAX_PATIENCE)
        )


import os
import sys
import time

T0 = time.time()


def trace(*a):
    if os.environ.get("TR"):
        print(f"{time.time() - T0:.3f}", *a, file=sys.stderr)

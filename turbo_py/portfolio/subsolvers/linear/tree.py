"""The tree search with the relaxation at its nodes, and diving.

native/cpu/linear/ goes from node to node. It comes back for more rows, and at integral points.
"""

from collections.abc import Callable, Generator
from random import Random

import numpy as np

from turbo_py.backends.cpu.tasks import Attempt, Outcome, Result, Role
from turbo_py.base.columns import INFINITY, Ints, ints
from turbo_py.lp.lp import Solved
from turbo_py.native import layout
from turbo_py.portfolio.scripted import Attempts
from turbo_py.portfolio.subsolvers.linear.steering import Steering
from turbo_py.portfolio.tactics import TURN_TICKS

#: How often a node is solved again with more rows.
PASSES = 1
#: The most conflicts with which the engine completes an integral point.
MAX_PATIENCE = 1000
DIVING_CONFLICTS = 5
#: What a conflict weighs in the running average of who caused them.
RECENCY = 0.02
#: While the constraints' own cuts are not violated, up to so many nodes go without them.
MAX_STRIDE = 32


class Tree:
    def __init__(self, steering: Steering, random: Random) -> None:
        self._steering, self._random = steering, random
        # For each direction and column: the average of its records, and their number.
        self._pseudo_costs = np.zeros((2, 2, len(steering.lp.columns)))
        #: Of the recent conflicts, the share that came from the relaxation.
        self.pruning = 0.5
        self._patience = self._stride = 1

    def keep(self, columns: Ints) -> None:
        self._pseudo_costs = np.ascontiguousarray(self._pseudo_costs[..., columns])

    def search(self, nodes: int, ticks: float) -> Attempts:
        """From the root, until the cutoff rises or it has spent either."""
        steering = self._steering
        yield from steering.restart()
        end = steering.spent + ticks
        yield from self._search(
            nodes, lambda: steering.node.cutoff == steering.cutoff and steering.spent < end
        )

    def dive(self) -> Attempts:
        """From the root, until a solution or a few conflicts. Others' solutions do not end it."""
        yield from self._steering.restart()
        yield from self._search(len(self._steering.lp.columns), self._is_seeking, diving=True)

    def search_within(self, nodes: int, literals: tuple[Ints, Ints]) -> Attempts:
        """Until a solution, or until it has refuted the literals."""
        yield from self._steering.assume(literals)
        yield from self._search(nodes, self._is_seeking)

    def _is_seeking(self) -> bool:
        node = self._steering.node
        return node.solution is None and node.outcome is not Outcome.REFUTED

    def _search(self, nodes: int, goes_on: Callable[[], bool], *, diving: bool = False) -> Attempts:
        steering, conflicts = self._steering, DIVING_CONFLICTS if diving else INFINITY
        while nodes > 0 and conflicts >= 0 and goes_on():
            rows = len(steering.lp.rows)
            solved = yield from steering.solve(PASSES)
            grew = len(steering.lp.rows) > rows
            self._stride = max(self._stride // 2, 1) if grew else min(2 * self._stride, MAX_STRIDE)
            if steering.is_open(solved) and not solved.fractional.size:
                yield from self._complete(solved)
                visited, credit = 1, 0.0
            else:
                stretch = min(nodes, self._stride) if steering.lp.has_separators else nodes
                visited, credit = yield from self._branch(stretch, conflicts, diving)
            nodes -= visited
            if failures := steering.node.failures:
                conflicts -= failures
                self.pruning += (credit / failures - self.pruning) * min(RECENCY * failures, 0.5)

    def _branch(
        self, nodes: int, conflicts: int, diving: bool
    ) -> Generator[Attempt, Result, tuple[int, float]]:
        """Returns the nodes that it took, and how many conflicts came from the relaxation."""
        steering, (averages, counts) = self._steering, self._pseudo_costs
        program = steering.lp.packed()
        tree = layout.pack(
            layout.TREE,
            program=program.ctypes.data,
            averages=averages.ctypes.data,
            counts=counts.ctypes.data,
            cutoff=steering.cutoff,
            seed=self._random.getrandbits(63),
            nodes=nodes,
            conflicts=conflicts,
            ticks=TURN_TICKS,
            credit=0,
            diving=diving,
        )
        yield from steering.make(Attempt(Role.LP, 0, tree=tree.ctypes.data))
        return nodes - int(tree["nodes"][0]), float(tree["credit"][0])

    def _complete(self, solved: Solved) -> Attempts:
        """The engine takes the point's values, and searches the rest. It gets longer while that
        fails, since the relaxation then misses what is hard."""
        steering, (lows, highs), values = self._steering, solved.box, ints(np.rint(solved.point))
        columns = np.flatnonzero(steering.lp.columns.known & (lows < highs))
        columns = columns[np.argsort(values[columns] == lows[columns], kind="stable")]
        literals = steering.lp.columns.fixing(columns, values[columns])
        yield from steering.resume(steering.lp.dual_inequality(solved), self._patience, literals)
        longer = min(self._patience * 5 // 4 + 1, MAX_PATIENCE)
        self._patience = longer if steering.node.solution is None else 1

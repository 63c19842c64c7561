"""The tree search with the relaxation at its nodes, and diving.

native/cpu/linear/ goes from node to node. It comes back for more rows, and at integral points.
"""

from collections.abc import Callable, Generator
from random import Random

import numpy as np

from turbo_py.backends.cpu.tasks import (
    SearchTree,
    Task,
)
from turbo_py.backends.cpu.worker import Outcome
from turbo_py.base.columns import INFINITY, Ints, ints
from turbo_py.base.parameters import parameters
from turbo_py.lp.lp import Solved
from turbo_py.native.structs import Struct
from turbo_py.network.literals import Literals
from turbo_py.portfolio.script import Tasks
from turbo_py.portfolio.subsolvers.linear.steering import Steering
from turbo_py.portfolio.workers import Result


class Tree:
    def __init__(self, steering: Steering, random: Random, *, in_order: bool = False) -> None:
        """`in_order`, it branches as the strategy says."""
        self._steering, self._random, self._in_order = steering, random, in_order
        # For each direction and column: the average of its records, and their number.
        self._pseudo_costs = np.zeros((2, 2, len(steering.lp.columns)))
        #: Of the recent conflicts, the share that came from the relaxation.
        self.pruning = 0.5
        self._patience = self._stride = 1

    def keep(self, columns: Ints) -> None:
        self._pseudo_costs = np.ascontiguousarray(self._pseudo_costs[..., columns])

    def search(self, nodes: int, ticks: float) -> Tasks:
        """From the root, until the cutoff rises or it has spent either."""
        steering = self._steering
        yield from steering.restart()
        end = steering.spent + ticks
        yield from self._search(nodes, lambda: steering.is_current and steering.spent < end)

    def dive(self) -> Tasks:
        """From the root, until a solution or a few conflicts. Others' solutions do not end it."""
        yield from self._steering.restart()
        yield from self._search(len(self._steering.lp.columns), self._is_seeking, diving=True)

    def search_within(self, nodes: int, literals: Literals) -> Tasks:
        """Until a solution, or until it has refuted the literals."""
        yield from self._steering.assume(literals)
        yield from self._search(nodes, self._is_seeking)

    def _is_seeking(self) -> bool:
        last = self._steering.last
        return last.solution is None and last.outcome is not Outcome.REFUTED

    def _search(self, nodes: int, goes_on: Callable[[], bool], *, diving: bool = False) -> Tasks:
        steering, conflicts = (
            self._steering,
            parameters.tree_diving_conflicts if diving else INFINITY,
        )
        while nodes > 0 and conflicts >= 0 and goes_on():
            rows = len(steering.lp.rows)
            solved = yield from steering.solve(parameters.tree_passes)
            grew = len(steering.lp.rows) > rows
            self._stride = (
                max(self._stride // 2, 1)
                if grew
                else min(2 * self._stride, parameters.tree_max_stride)
            )
            if steering.is_open(solved) and not (solved.fractional.size or self._in_order):
                yield from self._complete(solved)
                visited, credit = 1, 0.0
            else:
                stretch = min(nodes, self._stride) if steering.lp.has_separators else nodes
                visited, credit = yield from self._branch(stretch, conflicts, diving)
            nodes -= visited
            if failures := steering.last.spent.failures:
                conflicts -= failures
                self.pruning += (credit / failures - self.pruning) * min(
                    parameters.tree_recency * failures, 0.5
                )

    def _branch(
        self, nodes: int, conflicts: int, diving: bool
    ) -> Generator[Task | None, Result, tuple[int, float]]:
        """Returns the nodes that it took, and how many conflicts came from the relaxation."""
        steering, (averages, counts) = self._steering, self._pseudo_costs
        tree = Struct(
            "Tree",
            program=steering.lp.packed(),
            averages=averages,
            counts=counts,
            cutoff=steering.cutoff,
            seed=self._random.getrandbits(63),
            nodes=nodes,
            conflicts=conflicts,
            ticks=parameters.turn_ticks,
            diving=diving,
            in_order=self._in_order,
        )
        yield from steering.make(SearchTree(tree))
        return nodes - tree["nodes"], tree["credit"]

    def _complete(self, solved: Solved) -> Tasks:
        """The engine takes the point's values, and searches the rest. It gets longer while that
        fails, since the relaxation then misses what is hard."""
        steering, (lows, highs), values = self._steering, solved.box, ints(np.rint(solved.point))
        columns = np.flatnonzero(steering.lp.branchable & (lows < highs))
        columns = columns[np.argsort(values[columns] == lows[columns], kind="stable")]
        literals = steering.lp.columns.fixing(columns, values[columns])
        yield from steering.resume(steering.lp.dual_inequality(solved), self._patience, literals)
        longer = min(self._patience * 5 // 4 + 1, parameters.tree_max_patience)
        self._patience = longer if steering.last.solution is None else 1

"""Relaxation-induced neighbourhood search (Danna, Rothberg and Le Pape, 2005): a short tree search
that holds columns at the best solution's values, first those on which the relaxation agrees."""

from random import Random

import numpy as np

from turbo_py.backends.cpu.tasks import Outcome
from turbo_py.backends.incumbent import Incumbent
from turbo_py.base.columns import Floats, Ints, among
from turbo_py.compile.strategy import values_of
from turbo_py.lp.lp import INTEGRAL, Solved
from turbo_py.portfolio.scripted import Attempts
from turbo_py.portfolio.subsolvers.linear.steering import Steering
from turbo_py.portfolio.subsolvers.linear.tree import Tree
from turbo_py.portfolio.subsolvers.lns.neighbourhoods import uniform

#: Of one neighbourhood.
NODES = 200
#: Its effort, as a share of the relaxation's other work. So many failures in a row halve that.
SHARE, PATIENCE = 0.5, 8
#: The factor by which the number of free columns adapts.
STEP = 1.3
#: At first, so many more are free than those on which the two differ.
FEW_COLUMNS = 5


class Rins:
    def __init__(
        self, steering: Steering, tree: Tree, incumbent: Incumbent, decisions: Ints, random: Random
    ) -> None:
        self._steering, self._tree, self._incumbent = steering, tree, incumbent
        self._decisions, self._random = decisions, random
        # A factor on the number of free columns.
        self._freedom = 1.0
        self._failures, self._credit, self._paid_until = 0, 0.0, 0

    def search(self) -> Attempts:
        """One neighbourhood after another, while it has credit. A success costs nothing."""
        steering, incumbent = self._steering, self._incumbent
        share = SHARE / (1 + self._failures / PATIENCE)
        self._credit += share * (steering.spent - self._paid_until)
        if self._credit > 0 and incumbent.solution is not None:
            yield from steering.restart()
            root = yield from steering.solve(0)
            costs = steering.lp.reduced_costs(root)
            while self._credit > 0 and steering.is_open(root):
                start = steering.spent
                yield from steering.restart()
                yield from self._tree.search_within(NODES, self._held(root, costs))
                self._adapt(start)
        self._paid_until = steering.spent

    def _adapt(self, start: int) -> None:
        node = self._steering.node
        if node.solution is not None:
            self._failures = 0
            return
        self._failures += 1
        self._credit -= self._steering.spent - start
        self._freedom *= STEP if node.outcome is Outcome.REFUTED else 1 / STEP

    def _held(self, root: Solved, reduced_costs: Floats) -> tuple[Ints, Ints]:
        """Other quantities than decisions are held only at a bound, so that they can follow. Where
        the two agree, columns with small reduced costs tend to be freed first."""
        columns, solution = self._steering.lp.columns, self._incumbent.solution
        assert solution is not None
        lows, highs = columns.box
        values = np.clip(values_of(columns.views, solution) - columns.shifts, lows, highs)
        fit = (values == lows) | (values == highs) | among(columns.views // 2, self._decisions)
        places = np.flatnonzero(columns.known & (lows < highs) & fit)
        differ = np.abs(root.point - values)[places] > INTEGRAL
        noise = uniform(len(places), self._random)
        reluctance = np.where(differ, -noise, noise * (INTEGRAL + np.abs(reduced_costs[places])))
        unit = differ.sum() + FEW_COLUMNS
        self._freedom = min(max(self._freedom, 1 / unit), len(places) / unit)
        held = places[np.argsort(-reluctance, kind="stable")]
        held = held[: len(held) - round(self._freedom * unit)]
        return columns.fixing(held, values[held])

"""Relaxation-induced neighbourhood search (Danna, Rothberg and Le Pape, 2005): a short tree search
that holds columns at the best solution's values, first those on which the relaxation agrees."""

from random import Random

import numpy as np

from turbo_py.backends.cpu.worker import Outcome
from turbo_py.base.columns import Floats, among
from turbo_py.base.draws import uniform
from turbo_py.base.parameters import parameters
from turbo_py.base.views import values_of
from turbo_py.lp.lp import INTEGRAL, Solved
from turbo_py.network.literals import Literals
from turbo_py.portfolio.script import Tasks
from turbo_py.portfolio.subsolvers.linear.steering import Steering
from turbo_py.portfolio.subsolvers.linear.tree import Tree
from turbo_py.portfolio.workers import Workers


class Rins:
    def __init__(self, steering: Steering, tree: Tree, workers: Workers, random: Random) -> None:
        self._steering, self._tree, self._workers = steering, tree, workers
        self._decisions, self._random = workers.compiled.strategy.decisions, random
        # A factor on the number of free columns.
        self._freedom = 1.0
        self._failures, self._credit, self._paid_until = 0, 0.0, 0

    def search(self) -> Tasks:
        """One neighbourhood after another, while it has credit. A success costs nothing."""
        steering = self._steering
        share = parameters.rins_share / (1 + self._failures / parameters.rins_patience)
        self._credit += share * (steering.spent - self._paid_until)
        if self._credit > 0 and self._workers.shared.incumbent is not None:
            yield from steering.restart()
            root = yield from steering.solve(0)
            costs = steering.lp.reduced_costs(root)
            while self._credit > 0 and steering.is_open(root):
                start = steering.spent
                yield from steering.restart()
                yield from self._tree.search_within(parameters.rins_nodes, self._held(root, costs))
                self._adapt(start)
        self._paid_until = steering.spent

    def _adapt(self, start: int) -> None:
        last = self._steering.last
        if last.solution is not None:
            self._failures = 0
            return
        self._failures += 1
        self._credit -= self._steering.spent - start
        self._freedom *= (
            parameters.rins_step if last.outcome is Outcome.REFUTED else 1 / parameters.rins_step
        )

    def _held(self, root: Solved, reduced_costs: Floats) -> Literals:
        """Other quantities than decisions are held only at a bound, so that they can follow. Where
        the two agree, columns with small reduced costs tend to be freed first."""
        columns, solution = self._steering.lp.columns, self._workers.guide()
        assert solution is not None
        lows, highs = columns.box
        values = np.clip(values_of(columns.views, solution) - columns.shifts, lows, highs)
        fit = (values == lows) | (values == highs) | among(columns.views // 2, self._decisions)
        places = np.flatnonzero(self._steering.lp.branchable & (lows < highs) & fit)
        differ = np.abs(root.point - values)[places] > INTEGRAL
        noise = uniform(len(places), self._random)
        reluctance = np.where(differ, -noise, noise * (INTEGRAL + np.abs(reduced_costs[places])))
        unit = differ.sum() + parameters.rins_few_columns
        self._freedom = min(max(self._freedom, 1 / unit), len(places) / unit)
        held = places[np.argsort(-reluctance, kind="stable")]
        held = held[: len(held) - round(self._freedom * unit)]
        return columns.fixing(held, values[held])

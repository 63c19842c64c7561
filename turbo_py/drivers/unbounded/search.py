"""The search of an unbounded network, which gives the portfolio finite ones.

Artificial bounds only find solutions. A claim comes from bounds that every better solution keeps,
from a relaxation of the whole network, or from a ray.
"""

from contextlib import closing
from dataclasses import replace

import numpy as np

from turbo_py.backends.results import NO_NODE_LIMIT, Batch, Batches, Progress
from turbo_py.base.columns import INFINITY, Ints, ints
from turbo_py.base.parameters import parameters
from turbo_py.compile.strategy import Strategy
from turbo_py.drivers.unbounded.artificial_bounds import (
    MAX_RADIUS,
    finite_relaxation,
    has_room,
    within_radius,
)
from turbo_py.drivers.unbounded.infer import infer_bounds
from turbo_py.drivers.unbounded.rays import has_ray
from turbo_py.drivers.unbounded.series import Series
from turbo_py.model.search import Hints
from turbo_py.network.network import Network
from turbo_py.portfolio.portfolio import Starter
from turbo_py.portfolio.repeats import Repeats
from turbo_py.portfolio.shared_state import Limits
from turbo_py.preprocess.propagate import propagate


class UnboundedSearch:
    def __init__(
        self, start: Starter, network: Network, strategy: Strategy, limits: Limits
    ) -> None:
        #: With the bounds that have been found since. The solutions that are no worse than the best
        #: are within its domains.
        self.network = replace(network.copy(), observed=network.variable_count)
        #: Whether a solution and a ray show that the objective has no bound.
        self.has_ray = False
        self._observed, self._strategy, self._stop = network.observed, strategy, limits.stop
        self._series = Series(start, limits)
        self._best: Ints | None = None
        self._dual_bound = network.highest(strategy.objective) if strategy.objective else INFINITY
        # Each radius holds the one before.
        self._repeats = Repeats(strategy.keys)

    @property
    def progress(self) -> Progress:
        progress = self._series.progress
        return replace(progress, dual_bound=min(progress.dual_bound, self._dual_bound))

    def solve(self) -> Batches:
        with closing(self._search()) as batches:
            for solutions, finder in batches:
                fresh = self._repeats.fresh(solutions) if self._strategy.enumerates else solutions
                yield Batch(fresh[:, : self._observed], finder)

    def _search(self) -> Batches:
        series, radius = self._series, parameters.unbounded_first_radius
        growth, count = parameters.unbounded_growth, self.network.variable_count
        nodes = parameters.unbounded_first_nodes + parameters.unbounded_nodes_per_variable * count
        if self._strategy.enumerates:
            self._infer()
        while self._is_open() and radius <= MAX_RADIUS:
            before = self._best
            yield from self._search_within(radius, nodes)
            if self._is_over():
                return
            latest = series.latest
            if self._best is not before or radius == parameters.unbounded_first_radius:
                self._infer()
            if before is None and self._best is not None:
                continue
            decided = latest.exhausted
            if (latest.exhausted or self._best is before) and self._is_open():
                budget = max(nodes, growth * latest.nodes) if latest.exhausted else nodes
                decided &= self._try_proof(radius, budget)
            radius *= parameters.unbounded_exhausted_growth if latest.exhausted else growth
            nodes *= 1 if decided else growth
            if self._is_over():
                return
        if self.network.failed:
            series.conclude()
        else:
            # If it is still unbounded, the plain search goes on, in ever larger windows.
            yield from series.solve(self.network.copy(), self._hinted(), binding=True)

    def _is_open(self) -> bool:
        return not (self.network.failed or self.network.finite) and has_room(self.network)

    def _is_over(self) -> bool:
        satisfied = self._best is not None and not self._strategy.objective
        return satisfied or self.has_ray or self._series.is_over

    def _infer(self) -> None:
        infer_bounds(self.network, self._stop)
        if self._strategy.objective and not self.network.failed:
            self._dual_bound = self.network.highest(self._strategy.objective)

    def _hinted(self) -> Strategy:
        """So that the search starts from the best solution."""
        if self._best is None:
            return self._strategy
        return replace(self._strategy, hints=Hints(np.arange(len(self._best)), self._best))

    def _search_within(self, radius: int, nodes: int) -> Batches:
        strategy, before = self._strategy, self._best
        bounded = within_radius(self.network, strategy.decisions, radius)
        nodes = NO_NODE_LIMIT if strategy.enumerates else min(nodes, NO_NODE_LIMIT)
        search = self._series.solve(bounded, self._hinted(), binding=False, nodes=nodes)
        with closing(search):
            for batch in search:
                if not strategy.enumerates:
                    self._keep_best(batch.solutions)
                if before is None and self._best is not None:
                    # The first solution often bounds everything, or has a ray.
                    self._exclude_worse()
                    yield batch
                    return
                yield batch
        if self._best is not before:
            self._exclude_worse()

    def _keep_best(self, solutions: Ints) -> None:
        objective = self._strategy.objective
        best = objective.best(solutions) if objective else solutions[0]
        if self._best is None or (
            objective and objective.value(best) > objective.value(self._best)
        ):
            self._best = best.copy()

    def _exclude_worse(self) -> None:
        if (objective := self._strategy.objective) and self._best is not None:
            self.network = self.network.reaching(objective, objective.value(self._best))
            propagate(self.network)
            self.has_ray = has_ray(self.network, self._best, objective)

    def _try_proof(self, radius: int, nodes: int) -> bool:
        """That no solution is left to find. Returns whether the nodes were enough to tell."""
        network, strategy, series = self.network, self._strategy, self._series
        if (objective := strategy.objective) and self._best is not None:
            network = network.reaching(objective, objective.value(self._best) + 1)
        keys = ints(strategy.key_variables if self._repeats else [])
        relaxed = finite_relaxation(network, radius, keys, self._stop)
        if relaxed is None:
            return True
        free = replace(strategy.depth_first, free=True, enumerates=bool(self._repeats))
        search = series.solve(relaxed.network, free, binding=False, nodes=min(nodes, NO_NODE_LIMIT))
        with closing(search):
            for solutions, _ in search:
                is_known = self._repeats and self._repeats.has_seen(solutions)
                if not (is_known and relaxed.is_exact(solutions, keys)):
                    return True
        if (outcome := series.latest).is_proof:
            series.conclude()
        return outcome.exhausted

"""An engine for an unbounded network. It gives the others finite ones.

A box only finds solutions. A claim comes from bounds that every better solution keeps, from a
relaxation of the whole network, or from a ray.
"""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

import numpy as np

from turbo_py.backends.protocol import NO_NODE_LIMIT, Batch, Batches, Engine, Limits, Progress
from turbo_py.base.columns import INFINITY, Ints, ints
from turbo_py.compile.strategy import Strategy
from turbo_py.drivers.unbounded.boxes import MAX_RADIUS, boxed, finite_relaxation, has_room
from turbo_py.drivers.unbounded.infer import infer_bounds
from turbo_py.drivers.unbounded.rays import has_ray
from turbo_py.model.search import Hints
from turbo_py.network.network import Network
from turbo_py.portfolio.repeats import Repeats
from turbo_py.portfolio.series import Series
from turbo_py.preprocess.propagate import propagate

#: The first box, and the nodes that it gets beside a few for each variable.
FIRST_RADIUS, FIRST_NODES, NODES_PER_VARIABLE = 1000, 20_000, 10
#: The radius grows so much after a box that has nothing more to give.
EXHAUSTED_GROWTH = 32
#: The radius and the nodes grow so much after one that is too hard to tell.
GROWTH = 4


class BoxEngine:
    def __init__(self, engine: Engine, another: Callable[[], Engine]) -> None:
        self._series = Series(engine, another)
        self._best: Ints | None = None
        self._unbounded, self._dual_bound = False, INFINITY

    @property
    def name(self) -> str:
        return self._series.engine.name

    @property
    def progress(self) -> Progress:
        progress = self._series.progress
        dual_bound = min(progress.dual_bound, self._dual_bound)
        inferred = self._network if progress.cut else None
        return replace(
            progress, dual_bound=dual_bound, unbounded=self._unbounded, inferred=inferred
        )

    def can_restart(self, network: Network, strategy: Strategy) -> bool:
        box = network.within(network.store().clip(-FIRST_RADIUS, FIRST_RADIUS))
        return self._series.engine.can_restart(box, strategy)

    def solve(self, network: Network, strategy: Strategy, limits: Limits) -> Batches:
        # The solutions that are no worse than the best are within its domains.
        self._network = replace(network.copy(), observed=network.variable_count)
        self._strategy, self._limits = strategy, limits
        # Each box holds the one before.
        self._repeats = Repeats(strategy)
        with closing(self._search()) as batches:
            for solutions, worker in batches:
                fresh = self._repeats.fresh(solutions) if strategy.enumerates else solutions
                yield Batch(fresh[:, : network.observed], worker)

    def _search(self) -> Batches:
        series, radius = self._series, FIRST_RADIUS
        nodes = FIRST_NODES + NODES_PER_VARIABLE * self._network.variable_count
        if self._strategy.enumerates:
            self._infer()
        while self._is_open() and radius <= MAX_RADIUS:
            before = self._best
            yield from self._search_box(radius, nodes)
            if self._is_over():
                return
            box = series.latest
            if self._best is not before or radius == FIRST_RADIUS:
                self._infer()
            if before is None and self._best is not None:
                continue
            decided = box.exhausted
            if (box.exhausted or self._best is before) and self._is_open():
                decided &= self._try_proof(radius, max(nodes, GROWTH * box.nodes * box.exhausted))
            radius *= EXHAUSTED_GROWTH if box.exhausted else GROWTH
            nodes *= 1 if decided else GROWTH
            if self._is_over():
                return
        if self._network.failed:
            series.conclude()
        else:
            # If it is still unbounded, the plain search goes on, in ever larger windows.
            rest = self._network.copy()
            yield from series.solve_variant(rest, self._hinted(), self._limits, binding=True)

    def _is_open(self) -> bool:
        network = self._network
        return not (network.failed or network.finite) and has_room(network)

    def _is_over(self) -> bool:
        satisfied = self._best is not None and self._strategy.objective < 0
        return satisfied or self._unbounded or self._series.is_over(self._limits)

    def _infer(self) -> None:
        infer_bounds(self._network, self._limits.stop)
        if self._strategy.objective >= 0 and not self._network.failed:
            self._dual_bound = self._network.highest(self._strategy.objective)

    def _hinted(self) -> Strategy:
        """So that the search starts from the best solution."""
        if self._best is None:
            return self._strategy
        return replace(self._strategy, hints=Hints(np.arange(len(self._best)), self._best))

    def _search_box(self, radius: int, nodes: int) -> Batches:
        strategy, before = self._strategy, self._best
        box = boxed(self._network, strategy.decisions, radius)
        nodes = NO_NODE_LIMIT if strategy.enumerates else min(nodes, NO_NODE_LIMIT)
        search = self._series.solve_variant(
            box, self._hinted(), self._limits, binding=False, nodes=nodes
        )
        with closing(search):
            for batch in search:
                if len(batch.solutions) and not strategy.enumerates:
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
        rows = solutions if self._best is None else np.vstack((self._best, solutions))
        place = self._strategy.gain(rows).argmax() if self._strategy.objective >= 0 else 0
        if self._best is None or place:
            self._best = rows[place].copy()

    def _exclude_worse(self) -> None:
        if (view := self._strategy.objective) >= 0 and self._best is not None:
            self._network = self._network.reaching(view, int(self._strategy.gain(self._best)))
            propagate(self._network)
            self._unbounded = has_ray(self._network, self._best, view)

    def _try_proof(self, radius: int, nodes: int) -> bool:
        """That no solution is left to find. Returns whether the nodes were enough to tell."""
        network, strategy, series = self._network, self._strategy, self._series
        if self._best is not None:
            network = network.reaching(strategy.objective, int(strategy.gain(self._best)) + 1)
        keys = ints(self._repeats.variables if self._repeats else [])
        relaxed = finite_relaxation(network, radius, keys, self._limits.stop)
        if relaxed is None:
            return True
        free = replace(strategy.depth_first, free=True, enumerates=bool(self._repeats))
        search = series.solve_variant(
            relaxed.network, free, self._limits, binding=False, nodes=min(nodes, NO_NODE_LIMIT)
        )
        with closing(search):
            for solutions, _ in search:
                known = self._repeats and self._repeats.has_seen(solutions)
                if len(solutions) and not (known and relaxed.is_exact(solutions, keys)):
                    return True
        if (outcome := series.latest).exhausted and not outcome.cut:
            series.conclude()
        return outcome.exhausted

"""An engine that takes larger steps on the objective once its search improves by small ones.

The steps follow the same order, so where that is static, the last solution is the same: the first
of the best.
"""

from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import replace

import numpy as np

from turbo_py.backends.protocol import Batch, Batches, Engine, Limits, Progress
from turbo_py.base.columns import INFINITY
from turbo_py.compile.strategy import Strategy
from turbo_py.network.network import Network
from turbo_py.portfolio.cpu_engine import LargeSteps
from turbo_py.portfolio.series import Series
from turbo_py.portfolio.shortcut import OutOfNodes, Shortcut

#: A search is judged after so many solutions; after more if the user sees each.
STREAK, SHOWN_STREAK = 50, 1000
#: It creeps if the gap that is left would take it this many times as many.
CREEP_FACTOR = 20
#: The large steps end after so many conflicts without a solution, and those of the run so far.
CONFLICTS = 1000


class SteppingEngine:
    def __init__(self, engine: Engine, another: Callable[[], Engine], *, shown: bool) -> None:
        self._series = Series(engine, another)
        self._streak = SHOWN_STREAK if shown else STREAK
        self._best = -INFINITY

    @property
    def name(self) -> str:
        return self._series.engine.name

    @property
    def progress(self) -> Progress:
        return self._series.progress

    def can_restart(self, network: Network, strategy: Strategy) -> bool:
        return self._series.engine.can_restart(network, strategy)

    def solve(self, network: Network, strategy: Strategy, limits: Limits) -> Batches:
        series, view = self._series, strategy.objective
        diverse = strategy.free or strategy.reconstructions
        if view < 0 or not network.finite or (diverse and self.can_restart(network, strategy)):
            yield from series.solve(network, strategy, limits)
            return
        shortcut: Shortcut | None = Shortcut(series, strategy, limits)
        if self.name == "cpu":
            # The search is judged at the same node, however the clock cuts it into slices.
            limits = replace(limits, batch=1)
        search = series.solve(network, strategy, limits)
        while (yield from self._creeps(search, strategy, network.highest(view))):
            if shortcut:
                with suppress(OutOfNodes):
                    last = shortcut.first_of_the_best(network.reaching(view, self._best + 1))
                    if last is not None:
                        yield Batch(last[np.newaxis], "cpu 0, shortcut")
                    series.conclude()
                    return
                shortcut = None
            helper = LargeSteps(CONFLICTS + series.progress.failures)
            better = network.reaching(view, self._best + 1)
            steps = series.solve_variant(better, strategy, limits, binding=True, helper=helper)
            with closing(steps):
                for batch in steps:
                    yield batch
                    self._note(batch, strategy)
            if series.is_over(limits):
                return
            self._streak *= 2
            better = network.reaching(view, self._best + 1)
            search = series.solve_variant(better, strategy, limits, binding=True)

    def _creeps(
        self, search: Batches, strategy: Strategy, dual_bound: int
    ) -> Generator[Batch, None, bool]:
        """Starting over loses the tree, so the creeping must have taken most of its nodes."""
        count, start, sound_nodes = 0, -INFINITY, 0
        with closing(search):
            for batch in search:
                yield batch
                count += self._note(batch, strategy)
                if count < self._streak and start > -INFINITY:
                    continue
                progress = self._series.latest
                gap = min(dual_bound, progress.dual_bound) - self._best
                if start == -INFINITY or gap <= CREEP_FACTOR * (self._best - start):
                    sound_nodes = progress.nodes
                elif progress.nodes >= 2 * sound_nodes:
                    return True
                count, start = 0, self._best
        return False

    def _note(self, batch: Batch, strategy: Strategy) -> int:
        """Returns how many of its solutions are better."""
        gains = strategy.gain(batch.solutions)
        better = int((gains > self._best).sum())
        self._best = int(gains.max(initial=self._best))
        return better

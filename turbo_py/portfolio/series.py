"""Searches one after another, each on an engine of its own, as one run."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

from turbo_py.backends.protocol import NO_NODE_LIMIT, Batch, Batches, Engine, Limits, Progress
from turbo_py.compile.strategy import Strategy
from turbo_py.network.network import Network
from turbo_py.preprocess import preprocess


class _Stage(NamedTuple):
    earlier: Progress
    #: None if preprocessing has left nothing to search.
    engine: Engine | None
    #: Whether it has all the solutions that matter, so that its claims are the run's.
    binding: bool


class Series:
    def __init__(self, first: Engine, another: Callable[[], Engine]) -> None:
        """An engine is not used twice: threads of its search may linger."""
        self.engine, self._another = first, another
        # Replaced as a whole, since any thread may ask for the progress.
        self._stage, self._begun = _Stage(Progress(), first, binding=False), False

    @property
    def latest(self) -> Progress:
        """Of the latest search alone."""
        return _progress(self._stage.engine)

    @property
    def progress(self) -> Progress:
        earlier, engine, binding = self._stage
        now = _progress(engine)
        if not binding:
            now = replace(now, exhausted=False, cut=False, dual_bound=earlier.dual_bound)
        tightest = min(earlier, now, key=lambda each: each.dual_bound)
        return replace(
            now.after(earlier), dual_bound=tightest.dual_bound, dual_bound_by=tightest.dual_bound_by
        )

    def is_over(self, limits: Limits) -> bool:
        progress = self.progress
        return progress.exhausted or progress.nodes >= limits.nodes or limits.stop.is_set()

    def conclude(self) -> None:
        """It has been shown that no solution is left."""
        self._stage = _Stage(self._so_far(), None, binding=True)

    def solve(self, network: Network, strategy: Strategy, limits: Limits) -> Batches:
        """The first search, of a network as it is."""
        self._stage, self._begun = self._stage._replace(binding=True), True
        return self.engine.solve(network, strategy, limits)

    def solve_variant(
        self,
        network: Network,
        strategy: Strategy,
        limits: Limits,
        *,
        binding: bool,
        nodes: int = NO_NODE_LIMIT,
        helper: Engine | None = None,
    ) -> Batches:
        """The network has the strategy's variables, and is preprocessed and used up here."""
        earlier = self._so_far()
        network, restore = preprocess(network, strategy.visible, strategy.objective // 2)
        if network.failed:
            self._stage = _Stage(earlier, None, binding)
            return
        if helper is None:
            self.engine, self._begun = self._another() if self._begun else self.engine, True
        self._stage = _Stage(earlier, engine := helper or self.engine, binding)
        if limits.nodes != NO_NODE_LIMIT:
            nodes = min(nodes, max(limits.nodes - earlier.nodes, 0))
        budgeted = limits.budgeted or limits.nodes == NO_NODE_LIMIT
        carried, own = (
            strategy.carried(network, restore.names),
            replace(limits, nodes=nodes, budgeted=budgeted),
        )
        with closing(engine.solve(network, carried, own)) as batches:
            for solutions, worker in batches:
                yield Batch(restore(solutions), worker)

    def _so_far(self) -> Progress:
        return replace(self.progress, cut=False)


def _progress(engine: Engine | None) -> Progress:
    return engine.progress if engine else Progress(exhausted=True)

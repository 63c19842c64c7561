"""Searches one after another, as one run."""

from dataclasses import replace
from typing import NamedTuple

from turbo_py.backends.results import NO_NODE_LIMIT, Batches, Progress
from turbo_py.compile.strategy import Strategy
from turbo_py.network.network import Network
from turbo_py.portfolio.portfolio import PreprocessedSearch, Starter
from turbo_py.portfolio.shared_state import Limits


class _Latest(NamedTuple):
    earlier: Progress
    #: None before the first search, and once all is shown.
    search: PreprocessedSearch | None = None
    #: Whether it has all the solutions that matter, so that its claims are the run's.
    is_binding: bool = False


class Series:
    def __init__(self, start: Starter, limits: Limits) -> None:
        self._start, self._limits = start, limits
        # Replaced as a whole, since any thread may ask for the progress.
        self._latest = _Latest(Progress())

    @property
    def latest(self) -> Progress:
        """Of the latest search alone."""
        return _progress(self._latest.search)

    @property
    def progress(self) -> Progress:
        earlier, search, is_binding = self._latest
        now = _progress(search)
        if not is_binding:
            now = replace(now, exhausted=False, cut=False, dual_bound=earlier.dual_bound)
        tightest = min(earlier, now, key=lambda each: each.dual_bound)
        return replace(
            now.after(earlier), dual_bound=tightest.dual_bound, dual_bound_by=tightest.dual_bound_by
        )

    @property
    def is_over(self) -> bool:
        progress, limits = self.progress, self._limits
        return progress.exhausted or progress.nodes >= limits.nodes or limits.stop.is_set()

    def conclude(self) -> None:
        """It has been shown that no solution is left."""
        self._latest = _Latest(self._so_far(), is_binding=True)

    def solve(
        self, network: Network, strategy: Strategy, *, binding: bool, nodes: int = NO_NODE_LIMIT
    ) -> Batches:
        """The network has the strategy's variables, and is used up."""
        earlier, limits = self._so_far(), self._limits
        if limits.nodes != NO_NODE_LIMIT:
            nodes = min(nodes, max(limits.nodes - earlier.nodes, 0))
        own = replace(limits, nodes=nodes, budgeted=limits.nodes == NO_NODE_LIMIT)
        search = PreprocessedSearch(self._start, network, strategy, own)
        self._latest = _Latest(earlier, search, binding)
        return search.solve()

    def _so_far(self) -> Progress:
        return replace(self.progress, cut=False)


def _progress(search: PreprocessedSearch | None) -> Progress:
    return search.progress if search else Progress(exhausted=True)

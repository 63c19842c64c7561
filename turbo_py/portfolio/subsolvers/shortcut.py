"""The last solution of a fixed search that converges slowly, without that search."""

from contextlib import closing
from dataclasses import replace

import numpy as np

from turbo_py.backends.results import Batch, Batches, Progress
from turbo_py.base.columns import INFINITY, Ints
from turbo_py.base.parameters import parameters
from turbo_py.base.views import View
from turbo_py.compile.strategy import Strategy
from turbo_py.network.network import Network
from turbo_py.portfolio.portfolio import PreprocessedSearch, Starter
from turbo_py.portfolio.shared_state import Limits, SharedState
from turbo_py.portfolio.subsolver import SearchOver
from turbo_py.preprocess.propagate import propagate


class OutOfNodes(Exception):
    """Or the run has been stopped."""


class Shortcut:
    """A free search proves the optimum. The first solution with that value then follows."""

    def __init__(self, shared: SharedState, start: Starter) -> None:
        self._shared, self._start, self._strategy = shared, start, shared.strategy.depth_first
        self._nodes, self._progress = 0, Progress()
        shared.add_progress(lambda: self._progress)

    def finish(self) -> Batches:
        """Ends the whole search, or raises OutOfNodes and has yielded nothing."""
        shared, objective = self._shared, self._strategy.objective
        assert objective
        last = self._first_of_the_best(shared.network.reaching(objective, shared.value + 1))
        if last is not None:
            yield Batch(last[np.newaxis], "cpu 0, shortcut")
        self._progress = replace(self._progress, exhausted=True)
        shared.conclude()
        raise SearchOver

    def _first_of_the_best(self, network: Network) -> Ints | None:
        size, objective = (
            network.variable_count + network.constraint_count,
            self._strategy.objective,
        )
        self._nodes = budget = min(parameters.shortcut_nodes, parameters.shortcut_ticks // size)
        if budget < parameters.shortcut_least_nodes:
            raise OutOfNodes
        assert objective
        if (best := self._maximise(network.copy(), objective)) is None:
            return None
        optimal = network.reaching(objective, objective.value(best))
        first, _ = self._search(optimal.copy(), self._strategy, parameters.shortcut_own_nodes)
        if first is not None:
            return first
        self._nodes = budget
        return self._lexicographic(optimal, best)

    def _lexicographic(self, network: Network, solution: Ints) -> Ints:
        """Each variable in turn gets the value that the strategy would reach first."""
        for view in self._strategy.static_order():
            propagate(network)
            if (value := view.value(solution)) < network.highest(view):
                earlier = self._maximise(network.reaching(view, value + 1), view)
                solution = solution if earlier is None else earlier
            network.lows[view.variable] = network.highs[view.variable] = solution[view.variable]
        return solution

    def _maximise(self, network: Network, view: View) -> Ints | None:
        free = replace(self._strategy, free=True, objective=view)
        best, is_proved = self._search(network, free, self._nodes)
        if not is_proved:
            raise OutOfNodes
        return best

    def _search(self, network: Network, strategy: Strategy, nodes: int) -> tuple[Ints | None, bool]:
        """The best solution that it found, and whether none is better."""
        shared, best = self._shared, None
        if (nodes := min(nodes, shared.nodes_left)) <= 0 or shared.stop.is_set():
            raise OutOfNodes
        assert strategy.objective
        search = PreprocessedSearch(
            self._start, network, strategy, Limits(nodes, stop=shared.stop, eager=True)
        )
        with closing(search.solve()) as batches:
            for rows, _ in batches:
                best = strategy.objective.best(rows if best is None else np.vstack((best, rows)))
        progress = search.progress
        self._nodes -= progress.nodes
        if shared.native:
            shared.native.spend(progress.nodes)
        # Its claims are about another network.
        counts = replace(progress, exhausted=False, cut=False, dual_bound=INFINITY)
        self._progress = counts.after(self._progress)
        return best, progress.is_proof

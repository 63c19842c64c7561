"""The last solution of a search that creeps, without that search: the first of the best."""

from contextlib import closing
from dataclasses import replace

import numpy as np

from turbo_py.backends.protocol import Limits
from turbo_py.base.columns import Ints
from turbo_py.compile.strategy import Strategy, values_of
from turbo_py.network.network import Network
from turbo_py.portfolio.cpu_engine import CpuEngine
from turbo_py.portfolio.series import Series
from turbo_py.preprocess.propagate import propagate

#: It may take so many nodes, and fewer if the network has over a hundred parts.
MAX_NODES, TICKS = 300_000, 30_000_000
#: With fewer than this, it is not worth starting.
MIN_NODES = 3000
#: The nodes in which the strategy itself may reach an optimum, once its value is known.
OWN_NODES = 1000


class OutOfNodes(Exception):
    """Or the run has been stopped."""


class Shortcut:
    def __init__(self, series: Series, strategy: Strategy, limits: Limits) -> None:
        self._series, self._strategy = series, strategy
        self._limits = replace(limits, eager=True)
        self._nodes = 0

    def first_of_the_best(self, network: Network) -> Ints | None:
        """None if there is no solution. Raises OutOfNodes if a free search cannot tell soon."""
        size = network.variable_count + network.constraint_count
        self._nodes = budget = min(MAX_NODES, TICKS // size)
        if budget < MIN_NODES:
            raise OutOfNodes
        view = self._strategy.objective
        if (best := self._maximise(network.copy(), view)) is None:
            return None
        optimal = network.reaching(view, int(values_of(view, best)))
        first, _ = self._search(optimal.copy(), self._strategy.depth_first, OWN_NODES)
        if first is not None:
            return first
        self._nodes = budget
        return self._lexicographic(optimal, best)

    def _lexicographic(self, network: Network, solution: Ints) -> Ints:
        """Each variable in turn gets the value that the strategy would reach first."""
        for view in self._strategy.static_order().tolist():
            propagate(network)
            if (value := int(values_of(view, solution))) < network.highest(view):
                earlier = self._maximise(network.reaching(view, value + 1), view)
                solution = solution if earlier is None else earlier
            network.lows[view // 2] = network.highs[view // 2] = solution[view // 2]
        return solution

    def _maximise(self, network: Network, view: int) -> Ints | None:
        free = replace(self._strategy.depth_first, free=True, objective=view)
        best, exhausted = self._search(network, free, self._nodes)
        if not exhausted:
            raise OutOfNodes
        return best

    def _search(self, network: Network, strategy: Strategy, nodes: int) -> tuple[Ints | None, bool]:
        """The best solution that it found, and whether none is better."""
        series, best = self._series, None
        if nodes <= 0 or series.is_over(self._limits):
            raise OutOfNodes
        helper = CpuEngine(learning=True)
        search = series.solve_variant(
            network, strategy, self._limits, binding=False, nodes=nodes, helper=helper
        )
        with closing(search):
            for rows, _ in search:
                best = strategy.best(rows if best is None else np.vstack((best, rows)))
        self._nodes -= series.latest.nodes
        return best, series.latest.exhausted and not series.latest.cut

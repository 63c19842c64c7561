"""Probing at the root."""

from turbo_py.backends.cpu.tasks import Probe
from turbo_py.backends.results import Batches
from turbo_py.base.parameters import parameters
from turbo_py.portfolio.subsolver import Subsolver
from turbo_py.portfolio.workers import Workers


class Probing(Subsolver):
    """It runs ever more seldom while it finds nothing."""

    name = "probing"

    def __init__(self, weight: float, workers: Workers) -> None:
        super().__init__(weight)
        self._workers, self._usual = workers, weight

    def turn(self) -> Batches:
        result = yield from self._workers.run(self, Probe(parameters.turn_ticks // 2))
        less = max(self.weight / 2, self._usual / 16)
        self.weight = self._usual if result.spent.probed_bounds else less

"""Takes one walker on the CPU through its runs."""

from collections.abc import Iterator

from turbo_py.backends.annealing import Run
from turbo_py.backends.cpu.walker import Walker
from turbo_py.base.columns import INFINITY, Ints
from turbo_py.base.parameters import parameters
from turbo_py.portfolio.subsolvers.local.runs import runs


class Steering:
    def __init__(self, walker: Walker, *, optimises: bool, variant: int = 0) -> None:
        self.walker = walker
        #: From where the next run starts, if that is not the walker's own best.
        self._offered: Ints | None = None
        #: Walks without end, and yields the ticks of each leg: the strides of one native call.
        self.legs = self._walk(runs(walker.model, self, optimises=optimises, variant=variant))

    @property
    def best_cost(self) -> int:
        return self.walker.best_cost

    @property
    def has_found_best(self) -> bool:
        return self._offered is None

    def offer(self, solution: Ints, cost: int) -> None:
        """A better one, from another subsolver."""
        self.walker.best_cost, self._offered = cost, solution

    def _walk(self, planned: Iterator[Run]) -> Iterator[int]:
        spent = 0
        for run in planned:
            if run.restarts:
                self._return_to_best()
            before = self.best_cost
            grown = min(parameters.walker_stride_share * spent, parameters.walker_max_stride_ticks)
            leg = min(parameters.walker_leg_share * spent, parameters.walker_max_leg_ticks)
            ticks = self.walker.follow(run, leg, max(grown, parameters.walker_stride_ticks))
            spent += ticks
            if self.best_cost < before:
                self._offered = None
            yield ticks

    def _return_to_best(self) -> None:
        if self._offered is not None:
            self.walker.load(self._offered)
        elif self.best_cost < INFINITY:
            self.walker.return_to_best()

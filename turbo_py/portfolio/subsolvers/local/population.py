"""The walkers of one card. They form cohorts, each of which makes runs of its own."""

import numpy as np
from numpy.typing import NDArray

from turbo_py.backends.cuda.walkers import STAYS, WalkerGrid
from turbo_py.backends.strides import Reports
from turbo_py.base.columns import INFINITY, Ints
from turbo_py.base.parameters import parameters
from turbo_py.compile.local import LocalModel
from turbo_py.portfolio.subsolvers.local.runs import runs


class _Cohort:
    def __init__(self, model: LocalModel, variant: int, *, optimises: bool) -> None:
        self.best_cost, self.has_found_best = INFINITY, False
        self._runs = runs(model, self, optimises=optimises, variant=variant)
        self.run = next(self._runs)

    def note(self, reports: Reports) -> None:
        self.run.note(reports)
        self.run = next(self._runs)


class Population:
    """Its pool is the last few best solutions, of any subsolver, as states on the card."""

    def __init__(
        self, grid: WalkerGrid, model: LocalModel, first_state: Ints, seed: int, *, optimises: bool
    ) -> None:
        self.grid, self._random = grid, np.random.default_rng(seed)
        count = min(parameters.gpu_walker_cohorts, grid.count)
        self._cohorts = [_Cohort(model, number, optimises=optimises) for number in range(count)]
        self._pool_costs, self._newest = np.full(parameters.gpu_walker_pool, INFINITY), 0
        grid.put_start(self._newest, first_state)
        #: How the walkers have ended the last slice, if there has been one.
        self._last: Reports | None = None

    @property
    def best_cost(self) -> int:
        return int(self._pool_costs[self._newest])

    def add_to_pool(self, state: Ints, cost: int, finder: int | None = None) -> None:
        """Between slices. It is the best so far, and the finder is one of these walkers."""
        self._newest = (self._newest + 1) % len(self._pool_costs)
        self._pool_costs[self._newest] = cost
        self.grid.put_start(self._newest, state)
        for number, cohort in enumerate(self._cohorts):
            cohort.best_cost = cost
            cohort.has_found_best = finder is not None and finder % len(self._cohorts) == number

    def start_slice(self) -> None:
        if self._last is not None:
            for number, cohort in enumerate(self._cohorts):
                cohort.note(self._last.of(slice(number, None, len(self._cohorts))))
        self.grid.start_slice(
            [cohort.run.plan() for cohort in self._cohorts],
            self._origins(),
            best_cost=self.best_cost,
            seed=int(self._random.integers(2**62)),
            seconds=parameters.gpu_walker_slice_seconds,
        )

    def finish_slice(self) -> Reports:
        self._last = self.grid.finish_slice()
        return self._last

    def _origins(self) -> Ints:
        if self._last is None:
            return np.full(self.grid.count, self._newest)
        origins = np.full(self.grid.count, STAYS)
        if self.best_cost == INFINITY:
            return origins
        for number, cohort in enumerate(self._cohorts):
            members = np.arange(number, self.grid.count, len(self._cohorts))
            if cohort.run.restarts:
                origins[members] = self._newest
            else:
                self._replace_the_worst(origins, members, self._last.strides[members])
        return origins

    def _replace_the_worst(self, origins: Ints, members: Ints, ends: NDArray[np.void]) -> None:
        """Within a cohort, since a hot walker is always worse than a cold one."""
        count = self._random.binomial(len(members), parameters.gpu_walker_replaced_share)
        worst = np.lexsort((ends["cost"], ends["violations"]))[::-1][:count]
        origins[members[worst]] = self._random.choice(
            np.flatnonzero(self._pool_costs < INFINITY), count
        )

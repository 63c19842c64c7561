"""The local search as a subsolver. It is never trusted: a worker confirms each solution."""

from __future__ import annotations

from contextlib import closing
from typing import TYPE_CHECKING

from turbo_py.base.columns import INFINITY
from turbo_py.base.parameters import parameters
from turbo_py.portfolio.script import Script, Tasks
from turbo_py.portfolio.subsolver import SearchOver
from turbo_py.portfolio.subsolvers.local.models import LocalModels, is_mostly_sequences
from turbo_py.portfolio.workers import Workers

if TYPE_CHECKING:
    from turbo_py.portfolio.subsolvers.local.steering import Steering


class Walking(Script):
    name, is_local = "walker", True

    def __init__(
        self, weight: float, workers: Workers, models: LocalModels, seed: int, variant: int = 0
    ) -> None:
        network = workers.compiled.network
        super().__init__(weight, workers, workers.delay_for(network.constraint_count))
        self._models, self._seed, self._variant = models, seed, variant
        #: Whether it takes the first turn, since the others would be long in finding a solution.
        self.leads = is_mostly_sequences(network)
        self.head_start = self.leads * parameters.walker_head_start * workers.usual_delay
        #: Its ticks when any walker last beat the incumbent, and the value reached.
        self._improved_at, self._reached = 0, -INFINITY

    @property
    def delay(self) -> float:
        if self.leads:
            return 0
        if self._shared.incumbent is None:
            return super().delay * parameters.walker_delay
        return super().delay * parameters.walker_solved_delay

    def boost_after(self, idle: int) -> float:
        """Its gains come at the ends of ever longer runs. So its patience grows with the time for
        which it has been successful."""
        least = parameters.walker_least_boost
        if self._shared.incumbent is None:
            return max(1 / (1 + idle / parameters.walker_first_patience), least)
        patience = (
            parameters.walker_patience + parameters.walker_growing_patience * self._improved_at
        )
        fading = 1 / (1 + ((self.ticks - self._improved_at) / patience) ** 2)
        if self._reached >= self._shared.value:
            return max(parameters.walker_ahead_boost * fading, parameters.walker_least_ahead_boost)
        return max(parameters.walker_behind_boost * fading, least)

    def tasks(self) -> Tasks:
        """If a solution is refuted, then what was taken for a symmetry is none; or else values lie
        beyond those that a walker can take."""
        from turbo_py.backends.cpu.walker import Walker
        from turbo_py.portfolio.subsolvers.local.steering import Steering

        optimises = self._compiled.strategy.objective is not None
        for breaks_symmetries in (False, True):
            if (model := self._models.get(breaks_symmetries=breaks_symmetries)) is None:
                return
            self.ticks += parameters.walker_setup_ticks * model.size
            with closing(Walker(model, self._seed)) as walker:
                steering = Steering(walker, optimises=optimises, variant=self._variant)
                yield from self._seek(steering)
                yield from self._improve(steering)
            self._reached = -INFINITY
            if not model.set_aside:
                return

    def _walk(self, steering: Steering) -> None:
        self.ticks += next(steering.legs)
        if self._shared.stop.is_set():
            raise SearchOver

    def _seek(self, steering: Steering) -> Tasks:
        """Until there is a solution. Whenever it is nearer one than ever, a worker takes over."""
        from turbo_py.portfolio.subsolvers.local.confirmation import repairing

        walker, fewest = steering.walker, INFINITY
        while self._shared.incumbent is None:
            end = self.ticks + parameters.turn_ticks
            while self.ticks < end:
                self._walk(steering)
                if walker.best_cost < INFINITY:
                    return
            if walker.violations < fewest:
                fewest = walker.violations
                values = walker.values(self._compiled.network.variable_count)
                yield repairing(self._compiled.lowered, values)
            else:
                yield None

    def _improve(self, steering: Steering) -> Tasks:
        """Until a solution is refuted. A walker's cost is the negated objective view."""
        from turbo_py.portfolio.subsolvers.local.confirmation import confirming

        shared, walker, started = self._shared, steering.walker, self.ticks
        confirmed, cheapest, due, is_relaxed = INFINITY, INFINITY, 0, walker.model.is_relaxed
        while True:
            if -shared.value < walker.best_cost:
                confirmed, incumbent = -shared.value, self._workers.guide()
                assert incumbent is not None
                steering.offer(incumbent[: self._compiled.network.variable_count], confirmed)
                if shared.found_by_walker:
                    self._improved_at, self._reached = self.ticks, -confirmed
            elif not is_relaxed and -walker.best_cost > max(self._reached, shared.value):
                self._improved_at, self._reached = self.ticks, -walker.best_cost
            if walker.best_cost < confirmed and self.ticks >= due:
                confirmed, before = walker.best_cost, shared.value
                result = yield confirming(walker.model, walker.best, -confirmed)
                if is_relaxed and shared.value > before:
                    self._improved_at, self._reached = self.ticks, shared.value
                if result.solution is None and not is_relaxed:
                    self._workers.log("local search: a solution was not confirmed")
                    return
                # The first has also paid for setting the worker up.
                cheapest = min(cheapest, result.spent.ticks)
                gap = parameters.walker_confirmation_gap * cheapest
                due = self.ticks + min(gap, self.ticks - started)
            else:
                yield None
            self._walk(steering)

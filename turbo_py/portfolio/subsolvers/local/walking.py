"""The local search as a subsolver. It is never trusted: a worker confirms each solution."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from functools import cache
from threading import Lock
from typing import TYPE_CHECKING

from turbo_py.backends.cpu.tasks import Neighbourhood
from turbo_py.base.columns import INFINITY
from turbo_py.base.parameters import parameters
from turbo_py.constraints.kind import kinds_in
from turbo_py.constraints.targets.evaluator import TooLarge
from turbo_py.constraints.targets.expander import EmptyDomain
from turbo_py.network.literals import fixing
from turbo_py.portfolio.script import Script, Tasks
from turbo_py.portfolio.subsolver import SearchOver
from turbo_py.portfolio.workers import Workers

if TYPE_CHECKING:
    from turbo_py.compile.local import LocalModel
    from turbo_py.portfolio.subsolvers.local.steering import Steering

#: It gives None for a network that no walker can take.
LazyModel = Callable[[], "LocalModel | None"]


def lazy_model(workers: Workers) -> LazyModel:
    """For all the walkers of a search. The first that needs it compiles it."""
    lock, compiled = Lock(), workers.compiled

    @cache
    def compile_once() -> LocalModel | None:
        from turbo_py.compile.local import compile_local

        try:
            model = compile_local(compiled.network, compiled.strategy)
        except (TooLarge, EmptyDomain):
            workers.log("local search: the model is too large, or has no solution")
            return None
        workers.log(f"local search: {'; '.join(model.findings)}")
        return model

    def locked() -> LocalModel | None:
        with lock:
            return compile_once()

    return locked


class Walking(Script):
    name = "walker"

    def __init__(self, weight: float, workers: Workers, model: LazyModel, seed: int) -> None:
        super().__init__(weight, workers, workers.usual_delay)
        self._model, self._seed = model, seed
        network = self._compiled.network
        items = sum(len(kind.occurrences()[0]) for kind in kinds_in(network) if kind.HAS_SEQUENCES)
        #: Whether it builds its first solution, where the others would have to search for long.
        self.leads = items >= parameters.walker_leading_items
        #: Its ticks when it last improved the incumbent, and the value that it reached.
        self._improved_at, self._reached = 0, -INFINITY

    @property
    def delay(self) -> float:
        if self.leads:
            return 0
        if self._shared.incumbent is None:
            return super().delay * parameters.walker_delay
        return super().delay * parameters.walker_solved_delay

    def boost_after(self, idle: int) -> float:
        """Its gains come at the ends of ever longer runs. So its patience grows with the time that
        it has been successful, and is less once another subsolver has done better."""
        patience = (
            parameters.walker_patience + parameters.walker_growing_patience * self._improved_at
        )
        if self._shared.incumbent is None:
            boost = 1.0
        elif self._reached >= self._shared.value:
            boost = parameters.walker_ahead_boost
        else:
            boost = parameters.walker_behind_boost
        waited = (self.ticks - self._improved_at) / patience
        return max(boost / (1 + waited**3), parameters.walker_least_boost)

    def tasks(self) -> Tasks:
        from turbo_py.backends.cpu.walker import Walker
        from turbo_py.portfolio.subsolvers.local.steering import Steering

        if (model := self._model()) is None:
            return
        self.ticks += parameters.walker_setup_ticks * model.size
        with closing(Walker(model, self._seed)) as walker:
            optimises = self._compiled.strategy.objective is not None
            yield from self._walk(Steering(walker, optimises=optimises))

    def _walk(self, steering: Steering) -> Tasks:
        shared, walker, count = self._shared, steering.walker, self._compiled.network.variable_count
        computed, confirmed, due = walker.model.computed, INFINITY, 0
        cheapest, started = INFINITY, self.ticks
        for ticks in steering.strides():
            self.ticks += ticks
            if shared.incumbent is not None and -shared.value < walker.best_cost:
                confirmed, incumbent = -shared.value, self._workers.guide()
                assert incumbent is not None
                steering.offer(incumbent[:count], confirmed)
            elif -walker.best_cost > max(self._reached, shared.value):
                self._improved_at, self._reached = self.ticks, -walker.best_cost
            if walker.best_cost >= confirmed or self.ticks < due:
                if shared.stop.is_set():
                    raise SearchOver
                yield None
                continue
            confirmed = walker.best_cost
            result = yield Neighbourhood(
                fixing(computed, walker.best[computed]), parameters.task_conflicts
            )
            if result.solution is None:
                # Its values lie beyond those that a walker can take.
                return
            # The first has paid for setting the worker up.
            cheapest = min(cheapest, result.spent.ticks)
            due = self.ticks + min(
                parameters.walker_confirmation_gap * cheapest, self.ticks - started
            )

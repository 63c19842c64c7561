"""A first solution from the model's hints."""

from turbo_py.backends.cpu.tasks import Branching, Neighbourhood
from turbo_py.backends.results import Batches
from turbo_py.base.parameters import parameters
from turbo_py.network.literals import fixing
from turbo_py.portfolio.subsolver import AT_ONCE, Subsolver
from turbo_py.portfolio.workers import Workers


class WarmStart(Subsolver):
    """Keeps as many of the hints as will do, until there is a solution."""

    name = "warm start"

    def __init__(self, workers: Workers) -> None:
        super().__init__(AT_ONCE)
        self._workers, self._hints = workers, workers.compiled.strategy.hints
        self._kept = len(self._hints.variables)

    @property
    def is_ready(self) -> bool:
        return self._kept > 0 and self._workers.shared.incumbent is None

    def turn(self) -> Batches:
        task = Neighbourhood(
            fixed=fixing(self._hints.variables[: self._kept], self._hints.values[: self._kept]),
            conflicts=parameters.warm_start_conflicts,
            branching=Branching.FIXED,
            large_steps=False,
            yielding=True,
        )
        yield from self._workers.run(self, task)
        self._kept //= 2

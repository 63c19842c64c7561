"""The neighbourhoods of a model's `relax_and_reconstruct`."""

from random import Random

from turbo_py.backends.cpu.tasks import Branching, Neighbourhood
from turbo_py.backends.results import Batches
from turbo_py.base.draws import uniform
from turbo_py.base.parameters import parameters
from turbo_py.model.restarts import Restarts
from turbo_py.model.search import Reconstruction
from turbo_py.network.literals import fixing
from turbo_py.portfolio.subsolver import Subsolver
from turbo_py.portfolio.workers import Workers


def reconstructions(
    weight: float, workers: Workers, random: Random, *, free: bool
) -> list[Subsolver]:
    own = workers.compiled.strategy.reconstructions
    return [Reconstruct(weight, workers, each, random, free=free) for each in own]


class Reconstruct(Subsolver):
    """Unless the search is free, it branches and restarts as the model says."""

    name = "reconstruct"
    promise = 0.03

    def __init__(
        self, weight: float, workers: Workers, own: Reconstruction, random: Random, *, free: bool
    ) -> None:
        super().__init__(weight)
        self._workers, self._own, self._random, self._is_free = workers, own, random, free
        schedule = workers.compiled.strategy.restarts
        if free or schedule is None or schedule.never:
            schedule = Restarts("constant", parameters.task_conflicts)
        self._budgets = schedule.budgets()

    @property
    def is_ready(self) -> bool:
        return self._workers.shared.incumbent is not None

    def turn(self) -> Batches:
        (variables, chance), shared = self._own, self._workers.shared
        best, objective = shared.incumbent, shared.strategy.objective
        assert objective
        assert best is not None
        held = variables[uniform(len(variables), self._random) < chance]
        task = Neighbourhood(
            fixed=fixing(held, best[held]),
            conflicts=next(self._budgets),
            cutoff=objective.value(best) + 1,
            branching=Branching.ACTIVITY if self._is_free else Branching.FIXED,
            seed=self._random.getrandbits(63),
            large_steps=self._is_free,
        )
        yield from self._workers.run(self, task)

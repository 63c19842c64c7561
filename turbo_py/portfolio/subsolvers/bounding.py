"""A search from the dual bound."""

from turbo_py.backends.cpu.tasks import Assume
from turbo_py.backends.cpu.worker import Outcome
from turbo_py.backends.results import Batches
from turbo_py.base.columns import ints
from turbo_py.base.parameters import parameters
from turbo_py.network.literals import Literals
from turbo_py.portfolio.subsolver import Subsolver
from turbo_py.portfolio.workers import Workers


class Bounding(Subsolver):
    """Asks for nearly the best value that is still possible. A refutation lowers that value."""

    name = "bounding"

    def __init__(self, weight: float, workers: Workers) -> None:
        super().__init__(weight)
        self._workers, self._shared, self._step = workers, workers.shared, 1

    @property
    def is_ready(self) -> bool:
        shared = self._shared
        return shared.incumbent is None or shared.dual_bound > shared.value + 1

    def turn(self) -> Batches:
        shared, objective = self._shared, self._shared.strategy.objective
        assert objective
        self._step = max(min(self._step, (shared.dual_bound - shared.value) // 2, 2**29), 1)
        target = Literals(ints([objective.number]), ints([shared.dual_bound + 1 - self._step]))
        result = yield from self._workers.run(self, Assume(target, 2 * parameters.task_conflicts))
        self._step = 4 * self._step if result.outcome is Outcome.REFUTED else self._step // 2

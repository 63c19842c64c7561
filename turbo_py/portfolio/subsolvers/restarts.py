"""Lazy clause generation with restarts, under each way of branching."""

from math import sqrt

from turbo_py.backends.cpu.tasks import Branching, Restart
from turbo_py.backends.results import Batches
from turbo_py.base.columns import Ints
from turbo_py.base.parameters import parameters
from turbo_py.base.seeds import spawn
from turbo_py.model.restarts import Restarts
from turbo_py.portfolio.subsolver import Subsolver
from turbo_py.portfolio.subsolvers.glue import GlueEstimate
from turbo_py.portfolio.workers import Workers


class Restarting(Subsolver):
    """Runs of one style on the thread's restart search, as long as a schedule says."""

    def __init__(
        self,
        name: str,
        weight: float,
        workers: Workers,
        style: Restart,
        schedule: Restarts,
        glue: GlueEstimate | None = None,
    ) -> None:
        super().__init__(weight)
        self.name, self._workers, self._style, self._glue = name, workers, style, glue
        self._is_active = style.branching in (Branching.ACTIVITY, Branching.TARGET_PHASES)
        self._budgets = schedule.budgets()

    @property
    def boost(self) -> float:
        """Branching on the model's own variables gains less from low glue."""
        boost = self._glue.boost if self._glue else 1
        return boost if self._is_active else sqrt(boost)

    def turn(self) -> Batches:
        task = self._style._replace(conflicts=next(self._budgets), guide=self._guide())
        # A random choice depends only on the seed and the domain, so each run needs a new seed.
        self._style = self._style._replace(seed=spawn(task.seed, "restart"))
        result = yield from self._workers.run(self, task)
        if self._glue:
            self._glue.note(result.spent, by_activity=self._is_active)

    def _guide(self) -> Ints | None:
        return None


class Guided(Restarting):
    """Solution-guided search: it heads for the incumbent's values."""

    @property
    def is_ready(self) -> bool:
        return self._workers.shared.incumbent is not None

    def _guide(self) -> Ints | None:
        return self._workers.guide()


class Weighted(Restarting):
    """It is mainly for a first solution, and then follows the incumbent."""

    @property
    def boost(self) -> float:
        is_solved = self._workers.shared.incumbent is not None
        return super().boost * (parameters.weighted_solved_boost if is_solved else 1)

    def _guide(self) -> Ints | None:
        return self._workers.guide()

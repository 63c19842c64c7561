"""The search without learning, as a part of a free search."""

from turbo_py.backends.cpu.worker import WorkerKind
from turbo_py.backends.results import Batches
from turbo_py.base.parameters import parameters
from turbo_py.portfolio.subsolver import Subsolver
from turbo_py.portfolio.subsolvers.depth_first import DepthFirst
from turbo_py.portfolio.workers import Workers


class Plain(DepthFirst):
    """In a free search. Where clauses prune little, it is many times faster than learning.
    Elsewhere it starts late, and gets a small share."""

    waits = False

    def __init__(self, weight: float, workers: Workers, learning: Subsolver) -> None:
        """`learning` follows the same order on the thread's restart search."""
        self._is_optimising = bool(workers.compiled.strategy.objective)
        self._usual = weight * (1 if self._is_optimising else parameters.plain_satisfying_weight)
        super().__init__(self._usual, workers, WorkerKind.PLAIN)
        self._learning, self._explored = learning, 0.0
        #: The share of its recent turns in which it was needed, and the end seemed near.
        self.prospect = 0.0

    @property
    def _is_needed(self) -> bool:
        if not self._learning.ticks:
            return False
        return bool(self._workers.common(WorkerKind.RESTART).report["poor_clauses"])

    @property
    def delay(self) -> float:
        return 0 if self._is_needed else self._workers.usual_delay

    @property
    def boost(self) -> float:
        if self._is_needed:
            return 1
        if self._is_optimising:
            return parameters.plain_optimising_boost
        return parameters.plain_satisfying_boost

    def turn(self) -> Batches:
        before = self.ticks
        yield from super().turn()
        self._follow_progress(self.ticks - before)

    def _follow_progress(self, ticks: int) -> None:
        """It has the whole tree to search, so it gets more the nearer the end of that seems."""
        assert self._worker
        explored = self._worker.report["explored"]
        progress, self._explored = explored - self._explored, explored
        left = ticks * (1 - explored) / max(progress, 1e-30)
        near, far = parameters.plain_near_ticks, parameters.plain_far_ticks
        self.prospect += ((left < near and self._is_needed) - self.prospect) / 8
        if self._is_optimising:
            factor = 6 if left < near else 1 if left < far else 0.25
            self.weight += (factor * self._usual - self.weight) / 4


class PlainHelper(DepthFirst):
    """On another thread. It joins once the plain search seems to be the one that will finish, and
    then takes branches of its tree. It never leaves, since nobody else would search its branch."""

    waits = False

    def __init__(self, weight: float, workers: Workers, leader: Plain) -> None:
        super().__init__(weight, workers, WorkerKind.PLAIN)
        self._leader = leader

    @property
    def is_ready(self) -> bool:
        return self.ticks > 0 or self._leader.prospect > 0.5

    @property
    def boost(self) -> float:
        return max(parameters.plain_helping_boost * self._leader.prospect, 1)

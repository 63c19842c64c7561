"""Depth-first search in the strategy's order, with learning or without."""

from turbo_py.backends.cpu.tasks import Continue
from turbo_py.backends.cpu.worker import Worker, WorkerKind
from turbo_py.backends.results import Batches
from turbo_py.base.parameters import parameters
from turbo_py.constraints.targets.encoder import Style
from turbo_py.portfolio.subsolver import Subsolver
from turbo_py.portfolio.workers import Workers


class DepthFirst(Subsolver):
    """It never restarts. Several of these on different threads split the tree between them."""

    def __init__(
        self,
        weight: float,
        workers: Workers,
        kind: WorkerKind,
        *,
        donates: bool = False,
        is_alone: bool = False,
    ) -> None:
        """One that `donates` answers a subproblem's requests for a branch."""
        super().__init__(weight)
        self.name = "plain" if kind is WorkerKind.PLAIN else "model"
        self._workers, self._kind = workers, kind
        self._worker: Worker | None = None
        self._conflicts = parameters.task_conflicts
        self._subproblem = workers.shared.limits.subproblem if donates else None
        self._is_alone, self._has_asked = is_alone, False

    def turn(self) -> Batches:
        if self._worker is None:
            compiled = self._workers.compiled
            has_own = self._kind is WorkerKind.PLAIN and compiled.style is not Style.PLAIN
            self._worker = self._workers.new(self._kind, compiled.plain() if has_own else None)
        task = Continue(self._conflicts)
        result = yield from self._workers.run(self, task, self._worker, self._donate)
        fitting = self._conflicts * parameters.turn_ticks // result.spent.ticks
        self._conflicts = max(min(fitting, 4 * self._conflicts), 1)

    def _donate(self) -> None:
        """The workers give a branch up during the slice after they are asked to."""
        subproblem, native, worker = self._subproblem, self._workers.shared.native, self._worker
        if not (subproblem and native and worker):
            return
        if self._has_asked:
            branch = native.take_branch(len(subproblem.path) + worker.report["peak_depth"] + 1)
            if branch is not None:
                self._has_asked = False
                subproblem.wanted.clear()
                subproblem.give(branch, self._is_alone)
        # Until a node is visited, the subproblem itself may still be waiting to be taken.
        if subproblem.wanted.is_set() and worker.report["nodes"] and not self._has_asked:
            self._has_asked = True
            native.ask_for_branch()


class Plain(DepthFirst):
    """In a free search. Where clauses prune little, it is many times faster than learning.
    Elsewhere it starts late, and gets a small share."""

    def __init__(self, weight: float, workers: Workers, learning: Subsolver) -> None:
        """`learning` follows the same order on the thread's restart search."""
        self._is_optimising = bool(workers.compiled.strategy.objective)
        self._usual = weight * (1 if self._is_optimising else parameters.plain_satisfying_weight)
        super().__init__(self._usual, workers, WorkerKind.PLAIN)
        self._learning, self._explored = learning, 0.0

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
        if self._is_optimising:
            self._follow_progress(self.ticks - before)

    def _follow_progress(self, ticks: int) -> None:
        """It has the whole tree to search, so it gets more the nearer the end of that seems."""
        assert self._worker
        explored = self._worker.report["explored"]
        left = ticks * (1 - explored) / max(explored - self._explored, 1e-30)
        near, far = parameters.plain_near_ticks, parameters.plain_far_ticks
        factor = 6 if left < near else 1 if left < far else 0.25
        self.weight += (factor * self._usual - self.weight) / 4
        self._explored = explored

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

    #: Whether a turn lasts until it gets a branch. Else it ends after one slice without.
    waits = True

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
            self._worker = self._workers.new(self._kind, compiled.plain if has_own else None)
        task = Continue(self._conflicts, waits=self.waits)
        result = yield from self._workers.run(self, task, self._worker, self._donate)
        if result.spent.ticks <= parameters.task_ticks:
            # It has only waited.
            self.ticks += parameters.turn_ticks
            return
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

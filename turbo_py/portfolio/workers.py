"""The native workers of one search, through which its subsolvers run their tasks on the CPU."""

import time
from collections.abc import Callable, Generator
from contextlib import ExitStack, closing
from typing import NamedTuple

import numpy as np

from turbo_py.backends.cpu.compiled import CompiledModel
from turbo_py.backends.cpu.problem import Problem
from turbo_py.backends.cpu.state import NativeState
from turbo_py.backends.cpu.tasks import Neighbourhood, Task
from turbo_py.backends.cpu.worker import Counters, Outcome, Worker, WorkerKind
from turbo_py.backends.results import Batch, Progress
from turbo_py.backends.subproblem import ROOT
from turbo_py.base.columns import Ints
from turbo_py.base.errors import Logger, ignore
from turbo_py.base.parameters import parameters
from turbo_py.network.literals import fixing
from turbo_py.portfolio.shared_state import SharedState
from turbo_py.portfolio.subsolver import SearchOver, Subsolver


class Result(NamedTuple):
    outcome: Outcome
    #: The last, and best, that was found.
    solution: Ints | None = None
    #: Its ticks include Python's part.
    spent: Counters = Counters()
    #: Whether it has lowered the dual bound.
    tightened: bool = False


class Cpu:
    """What the CPU's threads have in common in one search."""

    def __init__(
        self,
        shared: SharedState,
        compiled: CompiledModel,
        nodes: int,
        restore: Callable[[Ints], Ints] | None = None,
        log: Logger = ignore,
    ) -> None:
        """`restore` is for a model that is compiled from the network's TCN."""
        self.shared, self.compiled, self.restore, self.log = shared, compiled, restore, log
        subproblem = shared.limits.subproblem
        self.native = NativeState(nodes, subproblem.path if subproblem else ROOT)
        self._workers: list[Worker] = []
        self._first_worker_at = 0.0
        shared.attach(self.native)
        shared.add_progress(self._progress)

    def new_worker(self, kind: WorkerKind, problem: Problem) -> Worker:
        worker = Worker(kind, problem, self.native, self.shared.stop, self.shared.limits.batch)
        self._first_worker_at = self._first_worker_at or time.monotonic()
        self._workers.append(worker)
        return worker

    def _progress(self) -> Progress:
        if not (shares := [worker.progress for worker in self._workers]):
            return Progress()
        total = Progress.total(shares)
        total.seconds = time.monotonic() - self._first_worker_at
        total.exhausted = any(share.exhausted for share in shares)
        return total


class Workers:
    """Those of one thread. Its subsolvers have a restart search and an LNS worker in common."""

    def __init__(self, cpu: Cpu, number: int, resources: ExitStack) -> None:
        self._cpu, self.shared, self.compiled = cpu, cpu.shared, cpu.compiled
        self.name, self.log, self._resources = f"cpu {number}", cpu.log, resources
        self._common: dict[WorkerKind, Worker] = {}

    @property
    def usual_delay(self) -> float:
        """A few times the ticks that it takes to set up one more worker."""
        return self.delay_for(self.compiled.lowered.size)

    def delay_for(self, constraints: int) -> float:
        least = parameters.eager_delay if self.shared.limits.eager else parameters.least_delay
        return least + parameters.delay_per_constraint * constraints

    def new(self, kind: WorkerKind, problem: Problem | None = None) -> Worker:
        worker = self._cpu.new_worker(kind, problem or self.compiled.problem)
        return self._resources.enter_context(closing(worker))

    def common(self, kind: WorkerKind) -> Worker:
        if kind not in self._common:
            self._common[kind] = self.new(kind)
        return self._common[kind]

    def run(
        self,
        subsolver: Subsolver,
        task: Task,
        worker: Worker | None = None,
        between_slices: Callable[[], None] | None = None,
    ) -> Generator[Batch, None, Result]:
        """On the subsolver's account, and by default on the common worker that can do the task."""
        usual = WorkerKind.LNS if isinstance(task, Neighbourhood) else WorkerKind.RESTART
        worker, packed = worker or self.common(usual), task.packed()
        if "large-steps" in self.compiled.without:
            packed["large_steps"] = False
        name, before = f"{self.name}, {subsolver.name}", worker.counters
        solution, tightened = None, False
        for solutions in worker.run(packed):
            if len(solutions):
                solutions = self._in_shared_terms(solutions)
                solution = solutions[-1]
                yield Batch(solutions, name)
            tightened |= self.shared.tighten(worker.report["dual_bound"], name)
            if between_slices:
                between_slices()
        if worker.is_finished:
            raise SearchOver
        spent = worker.counters - before
        spent = spent._replace(ticks=spent.ticks + parameters.task_ticks)
        subsolver.ticks += spent.ticks
        return Result(worker.outcome, solution, spent, tightened)

    def guide(self) -> Ints | None:
        """The incumbent, with a value for each variable of the encodings."""
        incumbent = self.shared.incumbent
        if incumbent is None or len(incumbent) >= self.compiled.width:
            return incumbent
        whole = self._completed(incumbent)
        self.shared.extend_incumbent(incumbent, whole)
        return whole

    def _in_shared_terms(self, solutions: Ints) -> Ints:
        if self._cpu.restore:
            return self._cpu.restore(solutions)
        if (lacking := self.compiled.width - solutions.shape[1]) <= 0:
            return solutions
        # Only the last can become the incumbent.
        whole = np.pad(solutions, ((0, 0), (0, lacking)))
        whole[-1] = self._completed(solutions[-1])
        return whole

    def _completed(self, solution: Ints) -> Ints:
        """If propagation does not soon find the other values, they are the least: it only
        guides."""
        whole = np.append(solution, self.compiled.lowered.store[2 * len(solution) :: 2])
        task = Neighbourhood(fixing(np.arange(len(solution)), solution), parameters.task_conflicts)
        for solutions in self.common(WorkerKind.LNS).run(task.packed()):
            whole = solutions[-1] if len(solutions) else whole
        return whole

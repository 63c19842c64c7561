"""The tasks by which a worker confirms a walker's solution, or repairs what is nearly one."""

from __future__ import annotations

from collections.abc import Callable
from threading import Event
from typing import TYPE_CHECKING

import numpy as np

from turbo_py.backends.cpu.compiled import CompiledModel
from turbo_py.backends.cpu.state import NativeState
from turbo_py.backends.cpu.tasks import Neighbourhood
from turbo_py.backends.cpu.worker import Worker, WorkerKind
from turbo_py.backends.results import NO_NODE_LIMIT
from turbo_py.base.columns import INFINITY, Ints, distinct
from turbo_py.base.parameters import parameters
from turbo_py.compile.cpu import Lowered
from turbo_py.constraints.targets.expander import EmptyDomain
from turbo_py.network.literals import NO_LITERALS, fixing

if TYPE_CHECKING:
    from turbo_py.compile.local import LocalModel


def confirming(model: LocalModel, solution: Ints, cutoff: int) -> Neighbourhood:
    """Where it has ignored the breaking of symmetries, the worker gets a symmetric image of those
    constraints' variables, and must find the others that reach the cutoff."""
    values, held = solution.copy(), model.computed
    for _ in range(parameters.restoring_rounds):
        changes = [each.restore(values) for each in model.set_aside]
        if not any(changes):
            break
    if not np.array_equal(values, solution):
        held = distinct(np.concatenate([x for each in model.set_aside for x in each.occurrences()]))
    cutoff = -INFINITY if model.is_relaxed else cutoff
    return Neighbourhood(fixing(held, values[held]), parameters.task_conflicts, cutoff)


def repairing(lowered: Lowered, values: Ints) -> Neighbourhood:
    """The values of the network's variables only guide it."""
    guide = np.append(values, lowered.store[2 * len(values) :: 2])
    x, value, booleans = lowered.indicators.all()
    guide[booleans] = guide[x] == value
    return Neighbourhood(NO_LITERALS, parameters.task_conflicts, guide=guide)


class Confirmer:
    """A worker for the GPU's thread. It shares nothing with the CPU's, whose proof would not wait
    for its solution. Nor does it heed the end of the run, lest that solution be lost."""

    def __init__(self, compiled: Callable[[], CompiledModel]) -> None:
        self._compiled = compiled
        self._worker: Worker | None = None

    def close(self) -> None:
        if self._worker:
            self._worker.close()

    def confirmed(self, model: LocalModel, values: Ints, cost: int) -> Ints | None:
        """Rows of solutions, of which the last costs no more."""
        try:
            return self._run(confirming(model, values, -cost))
        except EmptyDomain:
            return None

    def completed(self, solution: Ints) -> Ints | None:
        """With a value for each of the network's variables, if propagation soon finds them."""
        count = self._compiled().network.variable_count
        if len(solution) >= count:
            return solution[:count]
        fixed = fixing(np.arange(len(solution)), solution)
        found = self._run(Neighbourhood(fixed, parameters.task_conflicts))
        return None if found is None else found[-1, :count]

    def _run(self, task: Neighbourhood) -> Ints | None:
        if not self._worker:
            problem = self._compiled().problem
            self._worker = Worker(WorkerKind.LNS, problem, NativeState(NO_NODE_LIMIT), Event())
        found = [solutions for solutions in self._worker.run(task.packed()) if len(solutions)]
        return found[-1] if found else None

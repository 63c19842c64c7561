"""The tasks by which a worker confirms a walker's solution, or repairs what is nearly one."""

import numpy as np

from turbo_py.backends.cpu.tasks import Neighbourhood
from turbo_py.base.columns import Ints, distinct
from turbo_py.base.parameters import parameters
from turbo_py.compile.cpu import Lowered
from turbo_py.compile.local import LocalModel
from turbo_py.network.literals import NO_LITERALS, fixing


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
    return Neighbourhood(fixing(held, values[held]), parameters.task_conflicts, cutoff)


def repairing(lowered: Lowered, values: Ints) -> Neighbourhood:
    """The values of the network's variables only guide it."""
    guide = np.append(values, lowered.store[2 * len(values) :: 2])
    x, value, booleans = lowered.indicators.all()
    guide[booleans] = guide[x] == value
    return Neighbourhood(NO_LITERALS, parameters.task_conflicts, guide=guide)

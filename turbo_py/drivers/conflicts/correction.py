"""A smallest correction set: members without which the others can hold. It must hit every core, so
the smallest set that hits all known cores either is one, or leaves a new core."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import Ints, ints, marked
from turbo_py.base.parameters import parameters
from turbo_py.base.status import Status
from turbo_py.drivers.conflicts.oracle import Answer, Oracle
from turbo_py.drivers.conflicts.shrink import shrink


class Correction(NamedTuple):
    members: Ints
    smallest: bool


class _TooManySteps(Exception):
    pass


def corrections(oracle: Oracle, count: int, core: Ints) -> Iterator[Correction]:
    """Ever smaller ones, for so many members, among which is this core."""
    cores = [core.tolist()]

    def status_without(removed: list[int], ask: Callable[[Ints], Answer]) -> Status:
        answer = ask(np.flatnonzero(~marked(ints(removed), count)))
        if answer.status is Status.UNSATISFIABLE:
            *_, smaller = shrink(oracle, answer.core)
            cores.append(smaller.members.tolist())
        return answer.status

    # The last member of a core is as a rule the most specific, and the easiest to give up.
    best, status = [], Status.UNSATISFIABLE
    while status is Status.UNSATISFIABLE and cores[-1]:
        best.append(cores[-1][-1])
        status = status_without(best, oracle.insist)
    if status in (Status.UNSATISFIABLE, Status.UNKNOWN):
        return
    yield Correction(ints(sorted(best)), len(best) == 1)
    # A smaller one is worth about as much effort as all before it.
    briefly = partial(oracle.ask, nodes=oracle.budget.first_nodes)
    most = 2 * oracle.granted + parameters.assumption_least_nodes
    for _ in range(parameters.correction_rounds):
        if oracle.granted > most:
            return
        try:
            fewer = _hitting_set(cores, len(best) - 1, iter(range(parameters.correction_steps)))
        except _TooManySteps:
            return
        if fewer is None:
            yield Correction(ints(sorted(best)), True)
            return
        if (status := status_without(fewer, briefly)) is Status.UNKNOWN:
            return
        if status is not Status.UNSATISFIABLE:
            yield Correction(ints(sorted(best := fewer)), False)


def _hitting_set(cores: list[list[int]], most: int, steps: Iterator[int]) -> list[int] | None:
    """Of at most so many members, if there is one."""
    if not cores:
        return []
    if next(steps, None) is None:
        raise _TooManySteps
    cores = sorted(cores, key=len)
    if _disjoint_count(cores) > most:
        return None
    for member in sorted(cores[0], key=lambda each: -sum(each in core for core in cores)):
        others = [core for core in cores if member not in core]
        if (rest := _hitting_set(others, most - 1, steps)) is not None:
            return [member, *rest]
    return None


def _disjoint_count(cores: list[list[int]]) -> int:
    """So many members are needed at least."""
    taken, count = set[int](), 0
    for core in cores:
        if taken.isdisjoint(core):
            taken.update(core)
            count += 1
    return count

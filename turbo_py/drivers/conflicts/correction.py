"""A smallest correction set: members without which the others can hold. It must hit every core, so
the smallest set that hits all known cores either is one, or leaves a new core."""

from collections.abc import Iterator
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
    cores, first_nodes = [core.tolist()], oracle.budget.first_nodes

    def others(removed: list[int]) -> Ints:
        return np.flatnonzero(~marked(ints(removed), count))

    def note(refutation: Answer) -> list[int]:
        *_, smaller = shrink(oracle, refutation.core)
        cores.append(smaller.members.tolist())
        return cores[-1]

    # Whole cores go until the rest can hold.
    best = core.tolist()
    while cores[-1] and (answer := oracle.insist(others(best))).status is Status.UNSATISFIABLE:
        best += note(answer)
    if not cores[-1] or answer.status is Status.UNKNOWN:
        return
    # Each member that can then comes back. So the later ones in the model stay out, which are as a
    # rule the more specific.
    for member in sorted(best):
        yield Correction(ints(sorted(best)), False)
        if _holds(oracle.ask(others(fewer := [x for x in best if x != member]), first_nodes)):
            best = fewer

    # A smaller one is worth about as much effort as all before it.
    most = 2 * oracle.granted + parameters.assumption_least_nodes
    for _ in range(parameters.correction_rounds):
        try:
            hitting = _hitting_set(cores, len(best) - 1, iter(range(parameters.correction_steps)))
        except _TooManySteps:
            break
        yield Correction(ints(sorted(best)), hitting is None)
        if hitting is None or oracle.granted > most:
            return
        if _holds(answer := oracle.ask(others(hitting), first_nodes)):
            best = hitting
        elif answer.status is Status.UNKNOWN:
            return
        else:
            note(answer)
    yield Correction(ints(sorted(best)), False)


def _holds(answer: Answer) -> bool:
    return answer.status in (Status.SATISFIED, Status.COMPLETE)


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

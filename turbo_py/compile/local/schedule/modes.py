"""What each task needs in each of its modes."""

from math import inf
from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import Mask, ints
from turbo_py.compile.local.schedule.tasks import Task, Tasks


class Mode(NamedTuple):
    #: The longest on any cumulative resource, for which it holds them all.
    duration: int
    #: By resource.
    amounts: dict[int, int]
    #: The duration on each machine.
    machines: dict[int, int]
    is_possible: bool
    #: The shares of the resources that it takes, times the durations.
    work: float


def machines_among(tasks: Tasks, capacities: list[int]) -> Mask:
    """The resources on which tasks can simply follow one another: they run one at a time, and none
    is fixed so late that another might come before it."""
    earliest, last_fixed = [inf] * len(capacities), [-inf] * len(capacities)
    for task in tasks.all:
        low = tasks.formulas.graph.lows.item(task.start)
        for use in task.uses:
            earliest[use.resource] = min(earliest[use.resource], low)
            if not tasks.is_open(task.start):
                last_fixed[use.resource] = max(last_fixed[use.resource], low)
    return (ints(capacities) == 1) & (np.array(last_fixed) <= earliest)


def modes_of(tasks: Tasks, task: Task, capacities: list[int], is_machine: Mask) -> list[Mode]:
    allowed = [True]
    if task.choice >= 0:
        values = tasks.formulas.values(task.choice)
        allowed = tasks.draft.net.contain(np.full_like(values, task.choice), values).tolist()
    return [_mode(task, rank, capacities, is_machine, each) for rank, each in enumerate(allowed)]


def _mode(
    task: Task, rank: int, capacities: list[int], is_machine: Mask, is_possible: bool
) -> Mode:
    """One that is not possible is cut down to the capacities, so that it can still be placed."""
    longest, work, totals = 0, 0.0, dict[int, int]()
    amounts, machines = dict[int, int](), dict[int, int]()
    for resource, durations, usages in task.uses:
        duration, amount = (each.item(rank % len(each)) for each in (durations, usages))
        if duration <= 0 or amount <= 0:
            continue
        totals[resource] = totals.get(resource, 0) + amount
        is_possible &= totals[resource] <= capacities[resource]
        work += duration * amount / max(capacities[resource], 1)
        if is_machine[resource]:
            machines[resource] = duration
        else:
            amounts[resource] = min(totals[resource], capacities[resource])
            longest = max(longest, duration)
    return Mode(longest, amounts, machines, is_possible, work)

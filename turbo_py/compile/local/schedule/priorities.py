"""The first list of the tasks."""

import heapq
from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import Floats, Mask
from turbo_py.base.parameters import parameters
from turbo_py.compile.local.schedule.tasks import Task, Tasks

#: The objective is sampled at so many starts of a task.
_SAMPLES = 256


class _Milestone(NamedTuple):
    #: Its place in the list.
    task: int
    #: The last start that costs least, and what each later unit of time adds.
    due: float
    weight: float


def first_list(tasks: Tasks, works: dict[Task, float]) -> list[Task]:
    """The fixed tasks, and then the others, each after its predecessors: by the milestones that
    they lead to, and else by their windows. A work is in time for which all resources are full."""
    graph = tasks.formulas.graph
    windows = {each: float(graph.lows[each.start] + graph.highs[each.start]) for each in tasks.all}
    order = _sorted(tasks, windows)
    milestones = _milestones(tasks, order)
    if not 1 < len(milestones) <= (parameters.milestone_steps / len(order)) ** 0.5:
        return order
    ranks = _ranks(
        _ancestors(order, milestones), milestones, np.array([works[each] for each in order])
    )
    return _sorted(
        tasks,
        {
            each: rank * len(order) + place
            for place, (each, rank) in enumerate(zip(order, ranks, strict=True))
        },
    )


def _milestones(tasks: Tasks, order: list[Task]) -> list[_Milestone]:
    """The tasks for whose start alone the objective has a term that rises."""
    formulas, found = tasks.formulas, []
    terms = formulas.terms_by_key(tasks.draft.cost)
    for place, task in enumerate(order):
        if task.start in terms:
            window = formulas.graph.highs[task.start], formulas.graph.lows[task.start]
            grid = {task.start: (times := np.linspace(*window, _SAMPLES).astype(np.int64))}
            costs = np.sum(
                [a * formulas.evaluate(x, grid) for x, a in terms[task.start].items()], axis=0
            )
            if best := int(np.argmin(costs)):
                found.append(
                    _Milestone(
                        place, times[best], (costs[0] - costs[best]) / (times[0] - times[best])
                    )
                )
    return found


def _ancestors(order: list[Task], milestones: list[_Milestone]) -> Mask:
    """For each milestone, the tasks that lead to it."""
    places = {task: place for place, task in enumerate(order)}
    leads = np.zeros((len(order), len(milestones)), dtype=bool)
    leads[[each.task for each in milestones], np.arange(len(milestones))] = True
    for task in reversed(order):
        for earlier, _ in task.predecessors:
            leads[places[earlier]] |= leads[places[task]]
    return leads.T


def _ranks(ancestors: Mask, milestones: list[_Milestone], works: Floats) -> Floats:
    """Next come all that lead to the milestone that settles most weight for the least work (Sidney,
    1975). A weight counts less while there is slack (Vepsalainen and Morton, 1987)."""
    places, dues, weights = map(np.array, zip(*milestones, strict=True))
    ranks, time = np.full(len(works), np.inf), 0.0
    while (is_open := np.isinf(ranks[places])).any():
        needs = ancestors @ np.where(np.isinf(ranks), works, 0) + 1e-9
        slacks = np.maximum(dues - time - needs, 0) / (
            parameters.milestone_look_ahead * needs[is_open].mean()
        )
        settled = ancestors[:, places] @ (is_open * weights / (1 + slacks) ** 2)
        best = np.argmax(np.where(is_open, settled / needs, -1))
        ranks[ancestors[best] & np.isinf(ranks)] = (~is_open).sum()
        time += needs[best]
    return np.minimum(ranks, len(milestones))


def _sorted(tasks: Tasks, priorities: dict[Task, float]) -> list[Task]:
    """Where precedences form a cycle, one of them is passed over."""
    keys = {
        each: (tasks.is_open(each.start), priorities[each], number)
        for number, each in enumerate(tasks.all)
    }
    missing = {each: len(each.predecessors) for each in tasks.all}
    followers: dict[Task, list[Task]] = {each: [] for each in tasks.all}
    for task in tasks.all:
        for earlier, _ in task.predecessors:
            followers[earlier].append(task)
    ready = sorted(key for task, key in keys.items() if not missing[task])
    rest, placed = sorted(keys.values(), reverse=True), dict[Task, None]()
    while len(placed) < len(keys):
        task = tasks.all[(heapq.heappop(ready) if ready else rest.pop())[2]]
        for follower in followers.pop(task, ()):
            missing[follower] -= 1
            if not missing[follower]:
                heapq.heappush(ready, keys[follower])
        placed[task] = None
    return list(placed)

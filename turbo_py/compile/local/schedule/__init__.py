"""Recognises a schedule, and packs it as native/local/schedule.h takes it."""

from collections.abc import Iterable, Sequence
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from turbo_py.base.columns import Mask, ints
from turbo_py.base.parameters import parameters
from turbo_py.compile.local.draft import Draft, Owner
from turbo_py.compile.local.schedule.modes import Mode, machines_among, modes_of
from turbo_py.compile.local.schedule.priorities import first_list
from turbo_py.compile.local.schedule.resources import Resource, add_resource, resources_of
from turbo_py.compile.local.schedule.setups import Setup, find_setups
from turbo_py.compile.local.schedule.tasks import Task, Tasks
from turbo_py.native.structs import Struct, dtype_of


def find_schedule(draft: Draft) -> Struct | None:
    candidates, resources = resources_of(draft), list[Resource]()
    tasks = Tasks(draft, [entry.start for each in candidates for entry in each.entries])
    for each in candidates:
        if add_resource(tasks, each, len(resources)):
            resources.append(each)
    setups = find_setups(tasks)
    if sum(tasks.is_open(each.start) for each in tasks.all) < 3:
        return None
    tasks.add_precedences()
    capacities = [each.capacity for each in resources]
    is_machine = machines_among(tasks, capacities)
    modes = {task: modes_of(tasks, task, capacities, is_machine) for task in tasks.all}
    works = {
        task: min(each.work for each in own) / max(len(resources), 1) for task, own in modes.items()
    }
    modes = {task: modes[task] for task in first_list(tasks, works)}
    mode_count = sum(map(len, modes.values()))
    if setups and mode_count**2 > parameters.task_max_setups:
        return None

    for each in resources:
        draft.take(each.table)
    draft.absorbed += setups
    draft.findings.append(
        f"schedule ({len(modes)} tasks, {mode_count} modes, {len(resources)} resources,"
        f" {sum(len(each.predecessors) for each in modes)} precedences, {len(setups)} pairs)"
    )
    packed = Struct(
        "ScheduleModel",
        count=len(modes),
        pinned=sum(not tasks.is_open(each.start) for each in modes),
        mode_count=mode_count,
        machines=is_machine.sum(),
        overrun=draft.overrun(Owner.SCHEDULE),
    )
    _pack_tasks(packed, tasks, modes)
    packed["is_makespan"] = tasks.formulas.is_maximum(draft.cost)
    matrix = _setup_matrix(modes, [each for pair in setups.values() for each in pair])
    all_modes = [each for own in modes.values() for each in own]
    _pack_modes(packed, all_modes, is_machine, matrix)
    _pack_demands(
        packed,
        all_modes,
        {number: capacities[number] for number in np.flatnonzero(~is_machine).tolist()},
    )
    return packed


def _records(name: str, rows: Iterable[tuple[int, ...]]) -> NDArray[np.void]:
    return np.array(list(rows), dtype=dtype_of(name))


def _pack_tasks(packed: Struct, tasks: Tasks, modes: dict[Task, list[Mode]]) -> None:
    """The schedule becomes the owner of their sources. Each starts in the mode with least work."""
    draft, graph = tasks.draft, tasks.formulas.graph
    numbers = {task: number for number, task in enumerate(modes)}
    rows, predecessors, lags, first_mode = [], list[tuple[int, int]](), list[int](), 0
    for number, (task, own) in enumerate(modes.items()):
        first = len(predecessors)
        for earlier, lengths in task.predecessors:
            if numbers[earlier] < number:
                predecessors.append((numbers[earlier], len(lags)))
                lags += lengths.tolist() * (len(modes[earlier]) // len(lengths))
        window = graph.lows[task.start], graph.highs[task.start]
        nodes = [draft.own(each, Owner.SCHEDULE, number) for each in (task.start, task.choice)]
        rows.append((*window, *nodes, first_mode, first, len(predecessors) - first))
        first_mode += len(own)
        if task.choice >= 0:
            best = min(own, key=lambda mode: (not mode.is_possible, mode.work))
            draft.first_values[task.choice] = graph.lows[task.choice] + own.index(best)
    packed["tasks"], packed["lags"] = _records("Operation", rows), ints(lags)
    packed["precedences"] = _records("Predecessor", predecessors)


def _setup_matrix(
    modes: dict[Task, list[Mode]], setups: Sequence[Setup]
) -> NDArray[np.int32] | None:
    if not setups:
        return None
    ends = list(accumulate(map(len, modes.values())))
    spans = {
        task: slice(end - len(modes[task]), end) for task, end in zip(modes, ends, strict=True)
    }
    matrix = np.full((ends[-1], ends[-1]), -1, dtype=np.int32)
    for earlier, later, lengths in setups:
        block = matrix[spans[later], spans[earlier]]
        np.maximum(block, lengths.T, out=block, casting="unsafe")
    return matrix


def _pack_modes(
    packed: Struct, modes: list[Mode], is_machine: Mask, setups: NDArray[np.int32] | None
) -> None:
    numbers = np.cumsum(is_machine) - 1
    longest_setups = [0] * len(modes) if setups is None else setups.max(axis=1).tolist()
    rows, bookings = [], list[tuple[int, int]]()
    for mode, longest_setup in zip(modes, longest_setups, strict=True):
        rows.append(
            (mode.duration, longest_setup, len(bookings), len(mode.machines), mode.is_possible)
        )
        bookings += [(duration, numbers[machine]) for machine, duration in mode.machines.items()]
    packed["modes"], packed["bookings"] = _records("Mode", rows), _records("Booking", bookings)
    packed["setups"] = setups


def _pack_demands(packed: Struct, modes: list[Mode], capacities: dict[int, int]) -> None:
    """Into words, as native/local/timeline.h describes."""
    places, words, used = dict[int, tuple[int, int]](), 0, 64
    for resource, capacity in capacities.items():
        if used + capacity.bit_length() >= 64:
            words, used = words + 1, 0
        places[resource] = words - 1, used
        used += capacity.bit_length() + 1

    def in_words(amounts: dict[int, int]) -> list[int]:
        row = [0] * words
        for resource, amount in amounts.items():
            row[places[resource][0]] += amount << places[resource][1]
        return row

    guards = np.array(
        in_words({each: 1 << capacities[each].bit_length() for each in capacities}), dtype=np.uint64
    )
    packed["guards"], packed["words"] = guards, words
    packed["capacities"] = guards + np.array(in_words(capacities), dtype=np.uint64)
    packed["demands"] = np.array([in_words(each.amounts) for each in modes], dtype=np.uint64)

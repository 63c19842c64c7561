"""Reads `disjunctive` and `cumulative` as resources that tasks use, by their modes."""

from typing import NamedTuple

import numpy as np

from turbo_py.compile.local.draft import Draft
from turbo_py.compile.local.schedule.tasks import Tasks, Use
from turbo_py.constraints.scheduling.cumulative import Cumulative
from turbo_py.constraints.scheduling.disjunctive import Disjunctive
from turbo_py.network.network import ConstraintTable


class _Entry(NamedTuple):
    start: int
    duration: int
    amount: int
    #: For a part of an `alternative`, whether the start is really its own; else the amount again.
    presence: int


class Resource(NamedTuple):
    table: ConstraintTable
    entries: list[_Entry]
    capacity: int
    #: 1 if a task of no duration must still keep clear of the others.
    shortest: int


def resources_of(draft: Draft) -> list[Resource]:
    """Those with a fixed capacity."""

    def entries(*columns: np.ndarray) -> list[_Entry]:
        found = []
        for start, duration, amount in zip(*(each.tolist() for each in columns), strict=True):
            whole, presence = draft.net.aliases.get(start, (start, amount))
            found.append(_Entry(whole, duration, amount, presence))
        return found

    machines = [
        Resource(
            each,
            entries(each.starts[0], each.durations[0], each.present[0]),
            1,
            int(each.strict[0] != 0),
        )
        for each in draft.deferred(Disjunctive)
    ]
    return machines + [
        Resource(
            each,
            entries(each.starts[0], each.durations[0], each.usages[0]),
            int(draft.net.low(each.capacity)[0]),
            0,
        )
        for each in draft.deferred(Cumulative)
        if draft.is_fixed(each.capacity[0])
    ]


def add_resource(tasks: Tasks, resource: Resource, number: int) -> bool:
    """False if a schedule could not keep it true."""
    formulas, entries = tasks.formulas, resource.entries
    starts = [each.start for each in entries]
    if any(each in tasks.draft.owners for each in starts) or 2 * sum(
        map(tasks.is_open, starts)
    ) < len(starts):
        return False
    choices, known = [], dict[int, int]()
    for entry in entries:
        choice = tasks.choice(entry.start, entry[1:])
        if (
            choice is None
            or (formulas.table(entry.amount) * (formulas.table(entry.presence) == 0)).any()
        ):
            return False
        if (
            choice >= 0
            and tasks.is_open(entry.start)
            and known.setdefault(entry.start, choice) != choice
        ):
            return False
        choices.append(choice)
    for entry, choice in zip(entries, choices, strict=True):
        durations = np.maximum(formulas.table(entry.duration), resource.shortest)
        tasks.at(entry.start, choice).uses.append(
            Use(number, durations, formulas.table(entry.amount))
        )
    return True

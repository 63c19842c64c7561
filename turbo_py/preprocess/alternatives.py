"""For a free search: on a machine, a part of an `alternative` gets the start of its task. The two
are equal whenever the machine sees the part, and only the task's has useful bounds before that."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from turbo_py.constraints.scheduling.disjunctive import Disjunctive
from turbo_py.constraints.scheduling.span import Alternative
from turbo_py.network.network import Network


class Whole(NamedTuple):
    """The task of a part."""

    start: int
    duration: int
    #: The number of its parts, or 0 if it may be absent.
    parts: int
    #: It tells two tasks apart that agree in all else.
    number: int


#: By the start, the duration and the presence of a task on a machine.
Wholes = dict[tuple[int, ...], Whole]


def with_whole_starts(network: Network) -> tuple[Network, Wholes]:
    """An equivalent network, or itself; and the tasks of the parts in that."""
    wholes: Wholes = {}
    count = 0
    for own in (each for each in network.tables if isinstance(each, Alternative)):
        sizes, numbers = own.starts.sizes * network.lows[own.occurs], count + np.arange(len(own))
        tasks = np.column_stack((own.start, own.duration, sizes, numbers))[own.starts.rows]
        parts, count = np.column_stack(own.occurrences()[3:]), count + len(own)
        wholes.update(
            zip(map(tuple, parts.tolist()), map(Whole._make, tasks.tolist()), strict=True)
        )
    if not wholes:
        return network, wholes
    changed = network.copy()
    for place, table in enumerate(network.tables):
        if isinstance(table, Disjunctive):
            tasks = np.column_stack(table.occurrences())
            starts = [wholes.get(tuple(each), each)[0] for each in tasks.tolist()]
            changed.tables[place] = replace(
                table, starts=table.starts.like(np.array(starts, dtype=np.int64))
            )
    return changed, {(whole.start, *part[1:]): whole for part, whole in wholes.items()}

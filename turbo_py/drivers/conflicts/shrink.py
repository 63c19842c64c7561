"""A minimal core, by halving. Parts are left out on trial, and each refutation keeps only the
members that it blames."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import Ints, among, ints
from turbo_py.base.status import Status
from turbo_py.drivers.conflicts.oracle import Oracle


class Core(NamedTuple):
    #: They cannot hold together. In ascending order.
    members: Ints
    minimal: bool = False


def shrink(oracle: Oracle, core: Ints, groups: Ints | None = None) -> Iterator[Core]:
    """Ever smaller ones. If members are in groups, whole groups are tried before their parts."""
    yield Core(core)
    steps = oracle.budget.steps()
    if (answer := oracle.ask(core, steps[0])).status is Status.UNSATISFIABLE:
        yield Core(core := answer.core)
    doubtful = [core]
    for nodes in steps:
        pending, doubtful = deque(doubtful), []
        while pending:
            if oracle.budget.stop.is_set():
                return
            part = pending.popleft()
            if not (part := part[among(part, core)]).size:
                continue
            answer = oracle.ask(core[~among(core, part)], nodes)
            if answer.status is Status.UNSATISFIABLE:
                yield Core(core := answer.core)
            elif groups is not None and len(own := np.unique(groups[part])) > 1:
                is_early = groups[part] < own[len(own) // 2]
                pending.extendleft([part[is_early], part[~is_early]])
            elif len(part) > 1:
                pending.extend(np.array_split(part, 2))
            elif answer.status is Status.UNKNOWN:
                doubtful.append(part)
    yield Core(core, not among(np.concatenate([ints([]), *doubtful]), core).any())

"""Finds the disjunctive constraints that reached the solver as pairs: either task is done first."""

import numpy as np

from turbo_py.base.cliques import cliques
from turbo_py.base.columns import Ints, ints, marked
from turbo_py.base.parameters import parameters
from turbo_py.constraints.kind import MAX_MAGNITUDE
from turbo_py.constraints.targets.encoder import Encoder, Inequalities


def add_machines(net: Encoder) -> None:
    """A task lasts for the least of its distances to the others on its machine."""
    orderings = np.concatenate(
        [ints([]).reshape(0, 4), *(_orderings(net, p) for p in net.inequalities)]
    )
    if (
        not parameters.machine_least_tasks * (parameters.machine_least_tasks - 1)
        <= len(orderings)
        <= parameters.machine_max_orderings
    ):
        return
    from turbo_py.constraints.scheduling.cumulative import limit_load

    distances = _alternatives(net, orderings)
    first, second = ints(list(distances)).reshape(-1, 2).T
    room = len(distances)
    for tasks in cliques(first, second):
        if parameters.machine_least_tasks <= len(tasks) <= room:
            room -= len(tasks) ** 2 // 4
            names = tasks.tolist()
            lengths = ints([min(distances[a, b] for b in names if b != a) for a in names])
            one = net.constant(1, len(tasks))
            limit_load(net, tasks, net.constants(lengths), one, one[:1], redundant=True)


def _orderings(net: Encoder, sums: Inequalities) -> Ints:
    """Rows (view, x, y, d): where the view of a Boolean of the model holds, x + d <= y."""
    guards, views, coefficients, limits = sums
    booleans = guards.view // 2
    free = (
        (booleans < net.source.variable_count)
        & (net.low(booleans) == 0)
        & (net.high(booleans) == 1)
    )
    rows = np.flatnonzero(free & (views.sizes == 2) & (limits < 0) & (limits > -MAX_MAGNITUDE))
    at = views.offsets[rows] + np.arange(2)[:, None]
    pair = views.values[at]
    x, y = np.where(pair[0] % 2, pair[::-1], pair) // 2
    small = np.maximum(-net.low(pair // 2), net.high(pair // 2)) <= MAX_MAGNITUDE
    fitting = (
        (small & (coefficients[at] == 1)).all(axis=0) & (pair[0] % 2 != pair[1] % 2) & (x != y)
    )
    fitting &= guards.bound[rows] == 1 - guards.view[rows] % 2
    return np.column_stack((guards.view[rows], x, y, -limits[rows]))[fitting]


def _alternatives(net: Encoder, orderings: Ints) -> dict[tuple[int, int], int]:
    """The distances of the pairs that must be in one order or the other."""
    either = _binary_clauses(net, orderings[:, 0])
    ways: dict[tuple[int, int], list[tuple[int, int]]] = {}
    for view, x, y, distance in orderings.tolist():
        ways.setdefault((x, y), []).append((view, distance))
    distances: dict[tuple[int, int], int] = {}
    for (x, y), forth in ways.items():
        back = ways.get((y, x), []) if x < y else []
        choices = [
            (d + e, d, e)
            for p, d in forth[: parameters.machine_max_ways]
            for q, e in back[: parameters.machine_max_ways]
            if p == q ^ 1 or (min(p, q), max(p, q)) in either
        ]
        if choices:
            _, distances[x, y], distances[y, x] = max(choices)
    return distances


def _binary_clauses(net: Encoder, guards: Ints) -> set[tuple[int, int]]:
    """Those between these views of Booleans, the lesser first."""
    wanted = marked(guards, len(store := net.store()))
    found: set[tuple[int, int]] = set()
    for clauses in net.clauses:
        sizes, views, _ = clauses.open_in(store)
        pairs = np.sort(views[np.repeat(sizes == 2, sizes)].reshape(-1, 2))
        found.update(map(tuple, pairs[wanted[pairs].all(axis=1)].tolist()))
    return found

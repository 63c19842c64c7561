"""Neighbourhoods of schedules: some tasks are placed again, and the rest keep only the precedences
that their resources need (Godard, Laborie and Nuijten, 2005)."""

import numpy as np

from turbo_py.backends.cpu.tasks import (
    Neighbourhood,
)
from turbo_py.base.columns import Ints, Mask, Ragged, among, distinct, marked, spans
from turbo_py.base.draws import ascending, shuffled, uniform
from turbo_py.base.parameters import parameters
from turbo_py.constraints.kind import Resources, kinds_in
from turbo_py.network.literals import fixing
from turbo_py.network.network import Network
from turbo_py.portfolio.subsolvers.lns.adaptive import Lns, StructuredLns


def resources_in(network: Network, solution: Ints) -> Resources:
    """With only the tasks that use them in the solution."""
    parts = [each for table in kinds_in(network) if (each := table.resources(solution)) is not None]
    starts, durations, usages = map(Ragged.stacked, zip(*(each[:3] for each in parts), strict=True))
    capacities = np.concatenate([each.capacities for each in parts])
    used = (solution[durations.values] > 0) & (solution[usages.values] > 0)
    return Resources(starts, durations, usages, capacities).where(used)


def chains(resources: Resources, solution: Ints) -> Ints:
    """Rows of an earlier start, a later one and the least time between them, in order of time. No
    schedule that keeps them overloads a resource.

    Each task takes the units that have been idle longest. So the units are handed on in the order
    in which they were given back, and two running totals tell who gets whose."""
    x, owners = resources.starts.values, resources.starts.rows
    start, duration, usage = (solution[each.values] for each in resources[:3])
    takers, givers = np.lexsort((start, owners)), np.lexsort((start + duration, owners))
    taken, given = np.cumsum(usage[takers]), np.cumsum(usage[givers])
    # Where each task's units lie among those that its resource has got back.
    base = np.append(0, taken)[resources.starts.offsets[owners]]
    end = taken - resources.capacities[owners]
    first = np.searchsorted(given, np.maximum(end - usage[takers], base), "right")
    counts = np.where(end > base, np.searchsorted(given, end) - first + 1, 0)
    earlier, later = givers[spans(first, counts)], np.repeat(takers, counts)
    precedences = np.column_stack((x[earlier], x[later], duration[earlier]))
    return precedences[np.argsort(start[earlier], kind="stable")]


def reschedules(weight: float, lns: Lns, network: Network) -> list["Reschedule"]:
    return [
        Reschedule(weight, lns, network, window=True, drifts=False),
        Reschedule(weight, lns, network, window=False, drifts=False),
        Reschedule(weight, lns, network, window=True, drifts=True),
    ]


class Reschedule(StructuredLns):
    """Frees a window of time, before which nothing moves; or else scattered tasks, or those of
    whole machines. All are then
    placed as early as they can be, in their old order but for the free ones."""

    name = "schedules"
    promise = 0.1

    def __init__(
        self, weight: float, lns: Lns, network: Network, *, window: bool, drifts: bool
    ) -> None:
        super().__init__(weight, lns, drifts=drifts)
        self._network, self._window = network, window

    @property
    def delay(self) -> float:
        """A makespan has so many plateaus that drifting pays at once."""
        return 0

    def neighbourhood(self) -> Neighbourhood:
        lns, current = self._lns, self._lns.current
        resources = resources_in(self._network, current)
        tasks = distinct(resources.starts.values)
        tasks = tasks[ascending(current[tasks], lns.random)]
        early, free, ranks = self._split(tasks, resources)

        def used_by(which: Mask) -> Resources:
            return resources.where(marked(tasks[which], len(current))[resources.starts.values])

        kept = used_by(~free)
        held = np.concatenate((tasks[early], kept.durations.values, kept.usages.values))
        held = held[~self._network.fixed[held]]
        usual = lns.neighbourhood(fixing(held, current[held]))
        self.ticks += 8000 + 10 * len(resources.starts.values)
        return usual._replace(
            conflicts=parameters.schedules_conflicts,
            precedences=chains(used_by(~free & ~early), current),
            order=tasks[np.argsort(ranks, kind="stable")],
            cutoff=usual.cutoff - self._drifts,
        )

    def _split(self, tasks: Ints, resources: Resources) -> tuple[Mask, Mask, Ints]:
        """Of the tasks in order of time: those that stay, the free ones, and each one's turn."""
        random, total, places = self._lns.random, len(tasks), np.arange(len(tasks))
        fewest = random.randint(parameters.schedules_fewest_tasks, parameters.schedules_few_tasks)
        count = min(max(round(self.free * total), fewest), total)
        if not self._window:
            free = marked(shuffled(total, random)[:count], total)
            if len(resources.starts) > 2 and random.random() < parameters.schedules_machine_share:
                by_machine = resources.starts.take(shuffled(len(resources.starts), random))
                free = among(tasks, by_machine.values[:count])
            moves = (uniform(total, random) - 0.7) * total / 4
            return places < 0, free, places + free * moves.astype(np.int64)
        first = min(max(random.randint(-count // 2, total - count // 2), 0), total - count)
        ranks = places.copy()
        ranks[first : first + count] = first + shuffled(count, random)
        return places < first, (first <= places) & (places < first + count), ranks

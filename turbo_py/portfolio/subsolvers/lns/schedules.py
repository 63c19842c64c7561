"""Neighbourhoods of schedules. native/cpu/search/rescheduler.h picks them."""

import numpy as np

from turbo_py.base.columns import Ints, Ragged, distinct
from turbo_py.base.parameters import parameters
from turbo_py.constraints.kind import Resources, kinds_in
from turbo_py.native.structs import Struct
from turbo_py.network.network import Network
from turbo_py.portfolio.subsolvers.lns.current import Lns
from turbo_py.portfolio.subsolvers.lns.series import Selection, SeriesLns


def resources_in(network: Network, solution: Ints) -> Resources:
    """With only the tasks that use them in the solution."""
    parts = [each for table in kinds_in(network) if (each := table.resources(solution)) is not None]
    starts, durations, usages = map(Ragged.stacked, zip(*(each[:3] for each in parts), strict=True))
    capacities = np.concatenate([each.capacities for each in parts])
    used = (solution[durations.values] > 0) & (solution[usages.values] > 0)
    return Resources(starts, durations, usages, capacities).where(used)


def packed(resources: Resources, tasks: Ints) -> Struct:
    """`tasks` has each start once, in order."""
    starts, durations, usages = (each.values for each in resources[:3])
    return Struct(
        "ResourceTable",
        demands=np.column_stack((np.searchsorted(tasks, starts), starts, durations, usages)),
        offsets=resources.starts.offsets,
        capacities=resources.capacities,
        count=len(resources.capacities),
    )


def reschedules(weight: float, lns: Lns) -> list["Reschedule"]:
    """A makespan has so many plateaus that drifting pays at once."""
    return [
        Reschedule(weight, lns, Selection.WINDOW, drifts=False),
        Reschedule(weight, lns, Selection.TASKS, drifts=False),
        Reschedule(weight, lns, Selection.WINDOW, drifts=True),
    ]


class Reschedule(SeriesLns):
    name = "schedules"
    promise = 0.1

    @property
    def conflicts(self) -> int:
        return parameters.schedules_conflicts

    def describe(self, series: Struct, solution: Ints) -> Ints:
        resources = resources_in(self._lns.workers.compiled.network, solution)
        tasks = distinct(resources.starts.values)
        series["resources"] = packed(resources, tasks)
        series["machine_share"] = parameters.schedules_machine_share
        series["fewest_tasks"] = parameters.schedules_fewest_tasks
        series["few_tasks"] = parameters.schedules_few_tasks
        self.ticks += 2000 + len(resources.starts.values)
        return tasks

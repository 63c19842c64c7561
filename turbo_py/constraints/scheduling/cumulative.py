"""Tasks never use more of a resource than its capacity."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from turbo_py.base.columns import Ints, Mask, Ragged, batches, spans
from turbo_py.base.parameters import parameters
from turbo_py.constraints.kind import MAX_MAGNITUDE, Global, Resources
from turbo_py.constraints.linear import sums
from turbo_py.constraints.targets.encoder import Encoder, Native
from turbo_py.constraints.targets.evaluator import Evaluator
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network import terms
from turbo_py.network.builder import Builder, Vars
from turbo_py.network.literals import at_least
from turbo_py.network.network import Op

if TYPE_CHECKING:
    from turbo_py.constraints.targets.relaxer import Relaxer

#: Beyond this, loads and times are not added up here, but only in the network.
_LARGE = 2**31


class _Tasks(NamedTuple):
    start: Vars
    duration: Vars
    usage: Vars
    end: Vars


@dataclass(frozen=True, eq=False, repr=False)
class Cumulative(Global):
    VARIABLES = "starts", "durations", "usages", "capacity"

    starts: Ragged
    durations: Ragged
    usages: Ragged
    capacity: Vars

    @staticmethod
    def meaning(starts: Ints, durations: Ints, usages: Ints, capacity: Ints) -> Mask:
        """Sweeps over the starts and ends in time order, ends first."""
        change = usages * (durations > 0)
        if np.abs(change).max(initial=0) > MAX_MAGNITUDE:
            change = change.astype(object)
        # Less one, an end cannot overflow.
        order = np.argsort(np.hstack((starts - 1 + durations, starts - 1)), axis=1, kind="stable")
        loads = np.take_along_axis(np.hstack((-change, change)), order, axis=1).cumsum(axis=1)
        natural = ((durations >= 0) & (usages >= 0)).all(axis=1)
        return natural & (loads.max(axis=1, initial=0) <= capacity)

    def post(self, net: Builder) -> None:
        for never_negative in self.occurrences()[1:]:
            net.narrow(never_negative, low=0)
        net.add(self)

    def resources(self, values: Ints) -> Resources:
        return Resources(self.starts, self.durations, self.usages, values[self.capacity])

    def _each(self, net: Builder) -> Iterator[tuple[Vars, Vars, Vars, Vars]]:
        """For each constraint, the tasks that may use anything, and the capacity."""
        real = (net.high(self.durations.values) > 0) & (net.high(self.usages.values) > 0)
        columns = [each.where(real) for each in (self.starts, self.durations, self.usages)]
        for row in np.flatnonzero(columns[0].sizes):
            yield columns[0][row], columns[1][row], columns[2][row], self.capacity[row : row + 1]

    def expand(self, net: Expander) -> None:
        """Limits the load at every time step, which propagates like a timetable, or, when the
        horizon is long for the number of tasks, at the start of every task."""
        for start, duration, usage, capacity in self._each(net):
            end = net.apply(Op.ADD, start, duration)
            _limit(net, _Tasks(start, duration, usage, end), int(capacity[0]))

    def encode(self, net: Encoder) -> None:
        for tasks in self._each(net):
            limit_load(net, *tasks)

    def sequenced(self) -> Ints:
        return self.starts.values

    def evaluate(self, net: Evaluator) -> None:
        net.defer(self)

    def relax(self, net: Relaxer) -> None:
        from turbo_py.constraints.scheduling.energy import limit_energy

        for tasks in self._each(net):
            limit_energy(net, *tasks)


def limit_load(
    net: Encoder, start: Vars, duration: Vars, usage: Vars, capacity: Vars, redundant: bool = False
) -> None:
    """Posts the native propagators of one resource."""
    net.differences(at_least(duration, 1), usage, np.repeat(capacity, len(usage)), 0)
    net.native(Native.TIMETABLE, start, duration, usage, capacity, redundant=redundant)
    horizon = float((net.high(start) + net.high(duration)).max() - net.low(start).min())
    if len(start) > 2 and horizon * float(net.high(np.append(usage, capacity)).sum()) < 2.0**60:
        net.native(Native.EDGE_FINDING, start, duration, usage, capacity, redundant=True)


def _limit(net: Builder, tasks: _Tasks, capacity: int) -> None:
    count = len(tasks.start)
    # Clipping only merges far-off times, so tasks that can meet still seem to.
    first = net.low(tasks.start).clip(-_LARGE, _LARGE)
    latest = net.high(tasks.start).clip(-_LARGE, _LARGE)
    last = latest + net.high(tasks.duration).clip(1, 2 * _LARGE + 1) - 1
    steps = last - first + 1
    affordable = min(
        max(parameters.cumulative_few_steps, parameters.cumulative_time_overhead * count**2),
        parameters.cumulative_many_steps,
    )
    bounded = first.min() > -_LARGE and last.max() < _LARGE
    if bounded and steps.min() > 0 and steps.sum() <= affordable:
        time, task = spans(first, steps), np.repeat(np.arange(count), steps)
        order = np.argsort(time, kind="stable")
        sizes = np.diff(np.flatnonzero(np.diff(time[order], prepend=-_LARGE, append=_LARGE)))
        present, times = Ragged(task[order], sizes), Ragged(time[order], sizes)
        for batch in batches(sizes):
            rows = present.take(batch)
            idle = _idle_at_times(net, tasks, rows.values, times.take(batch).values)
            _limit_load(net, tasks, rows, idle, capacity)
        return
    for batch in batches(np.full(count, count)):
        other, task = np.nonzero((first <= latest[batch, None]) & (first[batch, None] <= last))
        rows = Ragged(task, np.bincount(other, minlength=len(batch)))
        _limit_load(net, tasks, rows, _idle_at_starts(net, tasks, task, batch[other]), capacity)


def _idle_at_times(net: Builder, tasks: _Tasks, task: Ints, time: Ints) -> Vars:
    """A task is idle if its having started implies its having ended."""
    start, duration = tasks.start[task], tasks.duration[task]
    # With a fixed duration, "has ended" is "has started" of an earlier step, and shares it.
    fixed = net.low(duration) == net.high(duration)
    subject, limit = np.where(fixed, start, tasks.end[task]), time - fixed * net.low(duration)
    started = net.apply(Op.LE, start, net.constants(time))
    return net.apply(Op.LE, started, net.apply(Op.LE, subject, net.constants(limit)))


def _idle_at_starts(net: Builder, tasks: _Tasks, task: Ints, other: Ints) -> Vars:
    start, moment, own = tasks.start[task], tasks.start[other], task == other
    started = net.apply(Op.LE, start, moment)
    # Intervals cannot tell that one of two tasks starts first, nor that s + d <= s means d = 0.
    pair = task < other
    converse = net.apply(Op.LE, moment[pair], start[pair])
    net.post(net.constant(1, len(converse)), Op.MAX, started[pair], converse)
    subject = np.where(own, tasks.duration[task], tasks.end[task])
    ended = net.apply(Op.LE, subject, np.where(own, net.constant(0, 1), moment))
    return net.apply(Op.LE, started, ended)


def _limit_load(net: Builder, tasks: _Tasks, present: Ragged, idle: Vars, capacity: int) -> None:
    """For each moment, the load of the tasks that may be present is within the capacity."""
    usage = tasks.usage[present.values]
    # A fixed usage r loads r - r * idle, which needs neither a product nor a negation.
    amount = net.low(usage)
    fixed = (amount == net.high(usage)) & (amount < _LARGE)
    loads = idle.copy()
    loads[~fixed] = net.apply(Op.MUL, usage[~fixed], terms.logical_not(net, idle[~fixed]))
    ends = present.offsets[1:]
    coefficients = Ragged(np.insert(np.where(fixed, -amount, 1), ends, -1), present.sizes + 1)
    limit = -present.like(amount * fixed).reduce(np.add)
    sums.require(net, Op.LE, coefficients, np.insert(loads, ends, capacity), limit)

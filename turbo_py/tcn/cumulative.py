"""Tasks never use more of a resource than its capacity.

The load is limited at a set of moments: at every time step, which propagates like a timetable, or,
when the horizon is long for the number of tasks, at the start of every task.
"""

from typing import NamedTuple

import numpy as np

from turbo_py.columns import Ints, Ragged, batches, spans
from turbo_py.tcn import linear, terms
from turbo_py.tcn.builder import Builder, Vars
from turbo_py.tcn.network import Op

#: Time steps propagate more. The pairs of a task and a step may outnumber the pairs of tasks by
#: this factor; FEW_STEPS of them are always affordable, and more than MANY_STEPS never are.
MAX_TIME_OVERHEAD, FEW_STEPS, MANY_STEPS = 10, 100_000, 1_000_000
#: Beyond this, loads and times are not added up here, but only in the network.
_LARGE = 2**31


class _Tasks(NamedTuple):
    start: Vars
    duration: Vars
    usage: Vars
    end: Vars


def cumulative(
    net: Builder, starts: Ragged, durations: Ragged, usages: Ragged, capacity: Vars
) -> None:
    for never_negative in (durations.values, usages.values, capacity):
        net.narrow(never_negative, low=0)
    for call, limit in enumerate(capacity.tolist()):
        part = slice(*starts.offsets[call : call + 2])
        start, duration, usage = (each.values[part] for each in (starts, durations, usages))
        real = (net.high(duration) > 0) & (net.high(usage) > 0)
        if real.any():
            end = net.apply(Op.ADD, start[real], duration[real])
            _limit(net, _Tasks(start[real], duration[real], usage[real], end), limit)


def _limit(net: Builder, tasks: _Tasks, capacity: int) -> None:
    count = len(tasks.start)
    # Clipping only merges far-off times, so tasks that can meet still seem to.
    first = net.low(tasks.start).clip(-_LARGE, _LARGE)
    latest = net.high(tasks.start).clip(-_LARGE, _LARGE)
    last = latest + net.high(tasks.duration).clip(1, 2 * _LARGE + 1) - 1
    steps = last - first + 1
    affordable = min(max(FEW_STEPS, MAX_TIME_OVERHEAD * count**2), MANY_STEPS)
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
    true = net.constant(1, len(present))
    linear.compare(net, Op.LE, coefficients, np.insert(loads, ends, capacity), limit, true)

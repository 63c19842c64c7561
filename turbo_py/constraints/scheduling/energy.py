"""Rows and cuts from the energy of tasks, duration times usage, on one resource."""

import numpy as np

from turbo_py.base.columns import Floats, Ints, Ragged, distinct, ints
from turbo_py.base.parameters import parameters
from turbo_py.constraints.targets.relaxer import Relaxer, Separator
from turbo_py.network.builder import Vars
from turbo_py.network.rows import MAX_ROW_MAGNITUDE, LinearRows

_NO_ROWS = LinearRows.stacked([])


def limit_energy(net: Relaxer, start: Vars, duration: Vars, usage: Vars, capacity: Vars) -> None:
    sizes = net.box.magnitudes
    horizon = (sizes[start] + sizes[duration]).max(initial=1)
    if (
        len(start) < 2
        or 8 * horizon**2 * sizes[np.append(usage, capacity)].sum() > MAX_ROW_MAGNITUDE
    ):
        return
    _fill_windows(net, start, duration, usage, capacity)
    length, load = net.low(duration), net.low(usage)
    real = (length > 0) & (load > 0)
    if real.sum() > 1 and (most := int(net.high(capacity)[0])) > 0:
        net.separators.append(_by_midpoints(net, start[real], length[real], load[real], most))


def _some(times: Ints) -> Ints:
    ordered = distinct(times)
    return ordered[
        distinct(
            np.arange(parameters.energy_times) * (len(ordered) - 1) // (parameters.energy_times - 1)
        )
    ]


def _fill_windows(net: Relaxer, start: Vars, duration: Vars, usage: Vars, capacity: Vars) -> None:
    """The tasks that lie within a window fit into it. Each energy is at least a linear term."""
    first, last = net.low(start), net.high(start) + net.high(duration)
    opens, closes = (each.ravel() for each in np.meshgrid(_some(first), _some(last)))
    opens, closes = opens[opens < closes], closes[opens < closes]
    window, task = np.nonzero((opens[:, None] <= first) & (last <= closes[:, None]))
    tasks = Ragged(task, np.bincount(window, minlength=len(opens)))
    length, load = net.low(duration[task]), net.low(usage[task])
    a = Ragged.beside(tasks.like(length), tasks.like(load), opens - closes)
    x = tasks.like(usage[task]), tasks.like(duration[task]), np.repeat(capacity, len(opens))
    net.row(a, Ragged.beside(*x).values, tasks.reduce(np.add, of=length * load), lazy=True)


def _by_midpoints(net: Relaxer, start: Vars, length: Ints, load: Ints, capacity: int) -> Separator:
    """The centre of some tasks' energy is no earlier than if they filled the resource from their
    release on (Queyranne, 1993); and the same backward from their deadline."""
    energy = length * load
    # A line for each side and time. Twice the midpoint is sign * (2 * start + length).
    releases = np.stack((net.low(start), -net.high(start) - length))
    sides, times = ints([(n, time) for n in (0, 1) for time in _some(releases[n])]).T
    signs, is_released = 1 - 2 * sides, releases[sides] >= times[:, None]

    def separate(values: Floats) -> LinearRows:
        middles = np.outer((1, -1), 2 * values + length)
        orders = np.argsort(middles, axis=1)[sides]
        energies = np.take_along_axis(is_released * energy.astype(float), orders, axis=1)
        totals = energies.cumsum(axis=1)
        lacks = (2 * times[:, None] + totals / capacity) * totals
        lacks -= (energies * middles[sides[:, None], orders]).cumsum(axis=1)
        lacks /= np.sqrt(np.maximum((energies**2).cumsum(axis=1), 1))
        cuts = []
        for line in np.flatnonzero(lacks.max(axis=1) > 0).tolist():
            tasks = orders[line, : lacks[line].argmax() + 1]
            tasks, sign = tasks[is_released[line, tasks]], int(signs[line])
            whole = int(energy[tasks].sum())
            limit = sign * int(energy[tasks] @ length[tasks]) - 2 * int(times[line]) * whole
            a = Ragged(-2 * sign * energy[tasks], ints([len(tasks)]))
            cuts.append((a, tasks, limit + -(whole**2) // capacity))
        fitting = [cut for cut in cuts if abs(cut[2]) < MAX_ROW_MAGNITUDE]
        return LinearRows.stacked([LinearRows.of(*cut) for cut in fitting]) if fitting else _NO_ROWS

    return Separator(start, separate)

"""Rectangles do not overlap. Unless it is `strict`, one without area may lie within another."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from turbo_py.base.columns import Ints, Mask, Ragged, batches, cheapest, pairs
from turbo_py.base.parameters import parameters
from turbo_py.constraints.kind import MAX_MAGNITUDE, Global, Resources
from turbo_py.constraints.linear import sums
from turbo_py.constraints.linear.clauses import require
from turbo_py.constraints.scheduling.cumulative import limit_load
from turbo_py.constraints.scheduling.disjunctive import Disjunctive
from turbo_py.constraints.targets.encoder import Encoder, Native
from turbo_py.constraints.targets.evaluator import Evaluator
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.builder import Vars
from turbo_py.network.network import Network

if TYPE_CHECKING:
    from turbo_py.constraints.targets.relaxer import Relaxer


@dataclass(frozen=True, eq=False, repr=False)
class Diffn(Global):
    VARIABLES = "x", "y", "width", "height"

    x: Ragged
    y: Ragged
    width: Ragged
    height: Ragged
    strict: Ints

    @staticmethod
    def meaning(x: Ints, y: Ints, width: Ints, height: Ints, strict: int) -> Mask:
        if max(np.abs(each).max(initial=0) for each in (x, y)) > MAX_MAGNITUDE:
            x, y = x.astype(object), y.astype(object)
        right, top, flat = x + width, y + height, ((width == 0) | (height == 0)) & (not strict)
        holds = np.ones(len(x), dtype=bool)
        for part in batches(np.full(x.shape[1], x.size)):
            own, later = np.s_[:, part, np.newaxis], np.s_[:, np.newaxis, part[0] :]
            apart = (right[own] <= x[later]) | (right[later] <= x[own]) | flat[own] | flat[later]
            apart |= (top[own] <= y[later]) | (top[later] <= y[own])
            holds &= (apart | np.eye(*apart.shape[1:], dtype=np.bool_)).all(axis=(1, 2))
        return holds

    def workloads(self, network: Network) -> Resources:
        """Along either axis, the rectangles are tasks that share the other's extent."""
        lows, highs = network.lows, network.highs
        real = (lows[self.width.values] >= 0) & (lows[self.height.values] >= 0)
        x, y, width, height = (
            each.where(real) for each in (self.x, self.y, self.width, self.height)
        )
        across, depths = Ragged.stacked([y, x]), Ragged.stacked([height, width])
        tops = across.reduce(np.maximum, of=highs[across.values] + highs[depths.values])
        extents = tops - across.reduce(np.minimum, of=lows[across.values])
        return Resources(Ragged.stacked([x, y]), Ragged.stacked([width, height]), depths, extents)

    def expand(self, net: Expander) -> None:
        """Of each two that can meet, one is left of, or below, the other."""
        x, y, width, height = self.occurrences()
        lenient = np.flatnonzero((self.strict == 0)[self.x.rows])
        excuses = [net.constant(0, len(x)) for _ in "wh"]
        for excuse, size in zip(excuses, (width, height), strict=True):
            excuse[lenient] = net.indicator(size[lenient], np.zeros_like(lenient))
        for i, j in pairs(self.x.sizes):
            sides = [
                (at, size, a, b)
                for at, size in ((x, width), (y, height))
                for a, b in ((i, j), (j, i))
            ]
            meet = ~np.any(
                [_precedes(net, at[a], size[a], at[b]) for at, size, a, b in sides], axis=0
            )
            apart = [
                sums.precedes(net, at[a[meet]], size[a[meet]], at[b[meet]])
                for at, size, a, b in sides
            ]
            apart += [excuse[each[meet]] for excuse in excuses for each in (i, j)]
            require(net, *(2 * each for each in apart))

    def encode(self, net: Encoder) -> None:
        """By Booleans for each pair or, for very many, by a propagator. Also, along either axis,
        the rectangles are tasks that share the other's extent, and a sweep finds the first place
        at which each fits."""
        is_negative = (net.low(self.width.values) < 0) | (net.low(self.height.values) < 0)
        paired = cheapest(self.x.sizes**2 // 2, parameters.diffn_pairs)
        paired |= self.x.where(is_negative).sizes > 0
        self.take(paired).expand(net)
        for row in np.flatnonzero(~paired):
            rectangles = self.x[row], self.y[row], self.width[row], self.height[row]
            net.native(Native.NON_OVERLAP, *rectangles, self.strict[row, None])
        for tasks in self._resources(net):
            limit_load(net, *tasks, redundant=True)
        for rectangles, strict in zip(self._natural(net), self.strict, strict=True):
            if len(rectangles[0]) > 2:
                net.native(Native.SWEEP, *rectangles, strict[None], redundant=True)
            for start, length in _stacks(net, *rectangles):
                one = net.constant(1, len(start))
                net.native(Native.EDGE_FINDING, start, length, one, one[:1], redundant=True)

    def sequenced(self) -> Ints:
        return self.x.values

    def evaluate(self, net: Evaluator) -> None:
        """Rectangles that are all one unit thick are tasks, and their rows are machines."""
        is_packing = np.ones(len(self), dtype=bool)
        for row, (x, y, width, height) in enumerate(
            zip(self.x, self.y, self.width, self.height, strict=True)
        ):
            for start, duration, machine, depth in ((x, width, y, height), (y, height, x, width)):
                is_thin = (
                    (net.low(depth) == 1) & (net.high(depth) == 1) & (net.low(duration) > 0)
                ).all()
                if (
                    is_packing[row]
                    and len(x) > 2
                    and is_thin
                    and net.high(machine).max() - net.low(machine).min() < parameters.task_max_modes
                ):
                    is_packing[row] = False
                    net.add(_as_machines(net, start, duration, machine))
        net.defer(self.take(is_packing))

    def relax(self, net: Relaxer) -> None:
        from turbo_py.constraints.scheduling.energy import limit_energy

        for tasks in self._resources(net):
            limit_energy(net, *tasks)

    def _natural(self, net: Expander) -> Iterator[tuple[Vars, Vars, Vars, Vars]]:
        """For each constraint, the rectangles whose sizes cannot be negative."""
        for x, y, width, height in zip(self.x, self.y, self.width, self.height, strict=True):
            real = (net.low(width) >= 0) & (net.low(height) >= 0)
            yield x[real], y[real], width[real], height[real]

    def _resources(self, net: Expander) -> Iterator[tuple[Vars, Vars, Vars, Vars]]:
        for x, y, width, height in self._natural(net):
            for at, size, across, depth in ((x, width, y, height), (y, height, x, width)):
                if len(at) > 2:
                    extent = (net.high(across) + net.high(depth)).max() - net.low(across).min()
                    yield at, size, depth, net.constant(int(extent), 1)


def _stacks(
    net: Expander, x: Vars, y: Vars, width: Vars, height: Vars
) -> Iterator[tuple[Vars, Vars]]:
    """The rectangles that are sure to cross one line follow each other along it. These are their
    starts and lengths, on the fullest lines."""
    for at, size, across, depth in ((x, width, y, height), (y, height, x, width)):
        sure = (net.high(at) < net.low(at) + net.low(size)) & (net.high(depth) > 0)
        begins, ends = net.high(at[sure]), net.low(at[sure]) + net.low(size[sure])
        across, depth = across[sure], depth[sure]
        order = np.argsort(np.append(ends, begins), kind="stable")
        signs, times = np.where(order < len(ends), -1, 1), np.append(ends, begins)[order]
        counts = np.cumsum(signs)
        loads = np.cumsum(signs * np.tile(net.low(depth), 2)[order])
        # A line that no other has all the rectangles of comes just before an end.
        lines = np.flatnonzero((signs[:-1] > signs[1:]) & (counts[:-1] > 2))
        lines = lines[np.argsort(-loads[lines], kind="stable")]
        for time in times[lines[np.cumsum(counts[lines]) <= parameters.diffn_stacked * len(x)]]:
            crossing = (begins <= time) & (time < ends)
            yield across[crossing], depth[crossing]


def _as_machines(net: Expander, start: Vars, duration: Vars, machine: Vars) -> Disjunctive:
    values = net.values(machine)
    numbers = values.values - values.values.min()
    tasks = Ragged.grouped(numbers, values.rows, numbers.max() + 1)
    present = net.indicator(machine[tasks.values], tasks.rows + values.values.min())
    starts, durations = tasks.like(start[tasks.values]), tasks.like(duration[tasks.values])
    machines = Disjunctive(starts, durations, tasks.like(present), np.zeros_like(tasks.sizes))
    return machines.take(tasks.sizes > 1)


def _precedes(net: Expander, start: Vars, size: Vars, later: Vars) -> Mask:
    """Whatever values they take."""
    ends, sizes, starts = net.high(start), net.high(size), net.low(later)
    return (np.abs([ends, sizes, starts]).max(axis=0) <= MAX_MAGNITUDE) & (ends + sizes <= starts)

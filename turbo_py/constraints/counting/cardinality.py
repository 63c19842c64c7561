"""global_cardinality: so many of the variables take each value of the cover."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from turbo_py.base.columns import (
    Arrays,
    Ints,
    Mask,
    Ragged,
    Sets,
    batches,
    cheapest,
    distinct,
    product,
    sorting_order,
)
from turbo_py.base.parameters import parameters
from turbo_py.constraints.counting.assignments import Assignments, repeated
from turbo_py.constraints.kind import Global
from turbo_py.constraints.linear import sums
from turbo_py.constraints.targets.encoder import Encoder, Native
from turbo_py.constraints.targets.evaluator import MAX_VALUE, Evaluator
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.builder import Builder, Vars
from turbo_py.network.network import Op

if TYPE_CHECKING:
    from turbo_py.constraints.targets.relaxer import Relaxer


@dataclass(frozen=True, eq=False, repr=False)
class Cardinality(Global):
    VARIABLES = "xs", "counts"
    SYMMETRIC = True

    xs: Ragged
    cover: Arrays
    counts: Ragged

    @staticmethod
    def meaning(xs: Ints, cover: Ints, counts: Ints) -> Mask:
        holds = np.ones(len(xs), dtype=bool)
        for part in batches(np.full(len(cover), xs.size)):
            takers = (xs[:, np.newaxis] == cover[part, np.newaxis]).sum(axis=2)
            holds &= (takers == counts[:, part]).all(axis=1)
        return holds

    def post(self, net: Builder) -> None:
        net.narrow(self.counts.values, 0, self.xs.sizes[self.counts.rows])
        net.add(self)

    def expand(self, net: Expander) -> None:
        """A sum for each value of the cover."""
        cover = self.cover.gather()
        _, place, entry = product(cover.sizes, self.xs.sizes)
        possible = net.contain(self.xs.values[entry], cover.values[place])
        place, x = place[possible], self.xs.values[entry[possible]]
        takers = Ragged(x, np.bincount(place, minlength=len(cover.values)))
        taken = net.indicator(x, cover.values[place])
        sums.bind(net, Op.EQ, takers.ones(), taken, self.counts.values)

    def encode(self, net: Encoder) -> None:
        """Also the total of the counts, and Hall sets."""
        self.expand(net)
        cover = self.cover.gather()
        once = ~repeated(cover)
        cover, counts = cover.where(once), self.counts.where(once)
        self._meet_demands(net, cover, counts.like(net.low(counts.values)))
        order = sorting_order(cover.rows, cover.values)
        covered = Sets.of_values(cover.rows, cover.values[order], len(cover))

        # A variable with more values than the cover always has a way out.
        sizes = net.counts(self.xs.values)
        narrow = sizes <= 2 * cover.sizes[self.xs.rows]
        each = Assignments(net, self.xs.where(narrow))
        inside = covered.contain(each.rows, each.values)
        is_closed = np.zeros(len(sizes), dtype=bool)
        is_closed[narrow] = each.domains.where(~inside).sizes == 0
        self._add_up(net, counts, covered, is_closed)

        binding = counts.where(net.high(counts.values) < self.xs.sizes[counts.rows]).sizes > 0
        long = self.xs.sizes >= parameters.counting_interval_size
        for row in np.flatnonzero(binding & long):
            _find_hall_intervals(net, self.xs[row], cover[row], counts[row])
        matched = cheapest(
            np.bincount(each.rows, minlength=len(self)),
            parameters.all_different_values,
            among=binding,
        )
        each = Assignments(net, self.xs.where(narrow & matched[self.xs.rows]))
        capacities = net.constants(each.groups.sizes + 1)
        limited = covered.contain(each.group_rows, each.group_values)
        taken = Sets.of_values(each.group_rows, each.group_values, len(self))
        capacities[limited] = counts.values[order][taken.contain(cover.rows, cover.values[order])]
        each.match(net, capacities)

    def evaluate(self, net: Evaluator) -> None:
        """By a count for each value, unless the domains are too wide."""
        lows, widths = net.value_ranges(self.xs)
        counted = cheapest(widths, parameters.tally_values, among=self.xs.sizes > 0)
        part, lows = self.take(counted), lows[counted]
        counts, cover = (
            net.tally(part.xs, part.xs.ones().values, lows, widths[counted]),
            part.cover.gather(),
        )
        values = np.clip(cover.values, -2 * MAX_VALUE, 2 * MAX_VALUE)
        places, takers = values - lows[cover.rows], net.constant(0, len(values))
        inside = (places >= 0) & (places < counts.sizes[cover.rows])
        takers[inside] = counts.values[(counts.offsets[cover.rows] + places)[inside]]
        net.equate(takers, part.counts.values)
        if not counted.all():
            Global.evaluate(self.take(~counted), net)

    def relax(self, net: Relaxer) -> None:
        net.afford((self.cover.sizes * self.xs.sizes).sum())
        self.expand(net)

    def _add_up(self, net: Encoder, counts: Ragged, covered: Sets, is_closed: Mask) -> None:
        """The counts add up to the number of variables in the cover. A closed one surely is."""
        several = counts.sizes > 1
        others = self.xs.where(~is_closed).take(several)
        inside = net.within(others.values, covered.take(np.flatnonzero(several)[others.rows]))
        counts = counts.take(several)
        signs = Ragged.beside(counts.ones(), others.like(np.full(len(inside), -1)))
        terms = Ragged.beside(counts, others.like(inside)).values
        sums.require(net, Op.EQ, signs, terms, self.xs.sizes[several] - others.sizes)

    def _meet_demands(self, net: Encoder, covers: Ragged, demands: Ragged) -> None:
        """Hall sets of the least counts: each place that must be filled needs its own variable."""
        several = demands.where(demands.values > 0).sizes > 1
        costs = demands.reduce(np.add) * self.xs.sizes
        for row in np.flatnonzero(cheapest(costs, parameters.all_different_values, among=several)):
            x, places = self.xs[row], np.repeat(covers[row], demands[row])
            place, taker = np.divmod(np.arange(len(places) * len(x)), len(x))
            possible = net.contain(x[taker], places[place])
            place, taker = place[possible], taker[possible]
            # The places act as the matching's variables. They have no bounds, and none is spare.
            net.native(
                Native.MATCHING,
                net.constant(0, len(places)),
                np.bincount(place, minlength=len(places)),
                np.zeros_like(place),
                taker,
                net.equals(x[taker], places[place]),
                net.constant(1, len(x)),
                net.constant(0, 1),
                redundant=True,
            )


def _find_hall_intervals(net: Encoder, x: Vars, cover: Ints, counts: Vars) -> None:
    """Over cells: the values of the cover, and the gaps around them, which can hold anything."""
    low, high = net.low(x).min(), net.high(x).max()
    reached = (low <= cover) & (cover <= high)
    cover, counts = cover[reached], counts[reached]
    ends = distinct(np.concatenate((cover, cover + 1, [low, high + 1])))
    capacities = net.constant(len(x) + 1, len(ends) - 1)
    capacities[np.searchsorted(ends, cover)] = counts
    net.native(Native.COUNTED_CELLS, x, ends[:-1], ends[1:] - 1, capacities, redundant=True)

"""No two variables are equal, unless their value is excepted."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import numpy as np

from turbo_py.base.columns import Ints, Mask, Ragged, Sets, cheapest, pairs
from turbo_py.base.parameters import parameters
from turbo_py.constraints.counting.assignments import Assignments, repeated
from turbo_py.constraints.kind import Global
from turbo_py.constraints.linear import sums
from turbo_py.constraints.linear.membership import member, restrict
from turbo_py.constraints.targets.encoder import Encoder, Native, Style
from turbo_py.constraints.targets.evaluator import Evaluator
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.builder import Builder
from turbo_py.network.network import Op

if TYPE_CHECKING:
    from turbo_py.constraints.targets.relaxer import Relaxer

#: The difference of two such offsets fits a store of 32 bits.
_MAX_SHIFT = 2**29


def all_different(scopes: Ragged) -> AllDifferent:
    none = Ragged(scopes.values[:0], np.zeros_like(scopes.sizes))
    return AllDifferent(scopes, Sets(none, none))


@dataclass(frozen=True, eq=False, repr=False)
class AllDifferent(Global):
    VARIABLES = ("xs",)
    SYMMETRIC = True
    ENCODED_LAST = True

    xs: Ragged
    excepted: Sets

    @staticmethod
    def meaning(xs: Ints, excepted: tuple[Ints, Ints]) -> Mask:
        (lows, highs), ordered = excepted, np.sort(xs)
        allowed = np.searchsorted(lows, ordered, "right") > np.searchsorted(highs, ordered)
        return ((ordered[:, 1:] != ordered[:, :-1]) | allowed[:, 1:]).all(axis=1)

    def simplified(self, net: Builder) -> Self:
        """A variable that stands twice must take an excepted value."""
        again = repeated(self.xs)
        if not again.any():
            return self
        restrict(net, self.xs.values[again], self.excepted.take(self.xs.rows[again]))
        return replace(self, xs=self.xs.where(~again))

    def expand(self, net: Expander) -> None:
        """A disequality for each pair. With exceptions, a sum for each value if that is smaller."""
        values = self.xs.like(net.counts(self.xs.values)).reduce(np.add)
        by_value = (self.excepted.lows.sizes > 0) & (values < self.xs.sizes**2)
        self.take(by_value)._count_values(net)
        self.take(~by_value)._compare_pairs(net)

    def _count_values(self, net: Expander) -> None:
        each = Assignments(net, self.xs)
        limited = ~self.excepted.contain(each.group_rows, each.group_values)
        groups = each.groups.take(limited & (each.groups.sizes > 1))
        taken = net.indicator(each.x[groups.values], each.values[groups.values])
        sums.require(net, Op.LE, groups.ones(), taken, np.ones_like(groups.sizes))

    def _compare_pairs(self, net: Expander) -> None:
        x, lenient = self.xs.values, (self.excepted.lows.sizes > 0)[self.xs.rows]
        may_repeat = net.constant(0, len(x))
        may_repeat[lenient] = member(net, x[lenient], self.excepted.take(self.xs.rows[lenient]))
        for i, j in _meeting_pairs(net, self.xs):
            strict = ~lenient[i]
            net.post(may_repeat[i[strict]], Op.EQ, x[i[strict]], x[j[strict]])
            i, j = i[~strict], j[~strict]
            net.post(net.constant(1, len(i)), Op.LE, net.apply(Op.EQ, x[i], x[j]), may_repeat[i])

    def encode(self, net: Encoder) -> None:
        """By literals where domains are small, else by marks, else by bounds alone."""
        self = self.simplified(net)
        xs, strict = self.xs, self.excepted.lows.sizes == 0
        counts = xs.like(net.counts(xs.values))
        small = (
            counts.reduce(np.maximum)
            <= parameters.all_different_few_values
            + parameters.all_different_values_per_variable * xs.sizes
        )
        small &= ~strict | self._wants_holes(net, counts)
        by_value = cheapest(counts.reduce(np.add), parameters.all_different_values, among=small)
        self.take(by_value).encode_values(net)

        markable = net.markable(xs.values) | (counts.values == 1)
        marks = (
            strict
            & ~by_value
            & ((xs.where(~markable).sizes == 0) | (xs.sizes < parameters.least_hall_size))
        )
        by_pairs = cheapest(xs.sizes**2 // 2, parameters.all_different_pairs, among=marks)
        _mark_pairs(net, xs.take(by_pairs))

        covered = by_value | by_pairs
        for row in np.flatnonzero(~covered | (xs.sizes >= parameters.least_hall_size)):
            net.native(Native.HALL_INTERVALS, xs[row], *self.excepted[row], redundant=covered[row])

    def _wants_holes(self, net: Encoder, counts: Ragged) -> Mask | bool:
        """Marks are twice as fast as literals, but other constraints cannot read them. So under a
        model's own search, literals serve only where domains have many holes, or can get some."""
        if net.style is not Style.LEARNING:
            return net.style is Style.FREE
        x = self.xs.values
        holey = 4 * counts.values <= 3 * (net.high(x) - net.low(x) + 1)
        known = np.sort(net.indicators.all()[0])
        tested = np.searchsorted(known, x, "right") > np.searchsorted(known, x) + 1
        return 2 * self.xs.where(holey | tested).sizes >= self.xs.sizes

    def encode_values(self, net: Encoder) -> None:
        """Each value is taken at most once and, where there is none to spare, at least once."""
        each = Assignments(net, self.xs)
        literals = net.equals(each.x, each.values)
        excepted = self.excepted.contain(each.group_rows, each.group_values)
        groups = each.groups.take(~excepted)
        net.at_most_one(groups.sizes, literals[groups.values])

        groups = each.groups.take((each.tight & (self.excepted.lows.sizes == 0))[each.group_rows])
        net.any_of(groups.sizes, literals[groups.values])
        each.match(net, net.constants(np.where(excepted, each.groups.sizes + 1, 1)))

    def sequenced(self) -> Ints:
        return self.xs[self.xs.sizes.argmax()] if len(self) else self.xs.values

    def evaluate(self, net: Evaluator) -> None:
        """By a count for each value, unless the domains are too wide."""
        lows, widths = net.value_ranges(self.xs)
        counted = cheapest(widths, parameters.tally_values, among=self.xs.sizes > 2)
        xs, lows = self.xs.take(counted), lows[counted]
        counts = net.tally(xs, xs.ones().values, lows, widths[counted])
        excepted = self.excepted.take(counted)
        is_limited = ~excepted.contain(counts.rows, lows[counts.rows] + counts.positions)
        net.narrow(counts.values[is_limited], high=1)
        net.cliques.append(xs.take(excepted.lows.sizes == 0))
        if not counted.all():
            Global.evaluate(self.take(~counted), net)

    def relax(self, net: Relaxer) -> None:
        """Each value is taken at most once. Without literals, only the total is bounded."""
        by_value = self.xs.where(~net.has_literals(self.xs.values)).sizes == 0
        xs = self.xs.take(~by_value & (self.excepted.lows.sizes == 0))
        for sign, ends in ((1, net.high(xs.values)), (-1, -net.low(xs.values))):
            most = xs.sizes * xs.reduce(np.maximum, of=ends) - xs.sizes * (xs.sizes - 1) // 2
            net.row(xs.like(np.full(len(ends), sign)), xs.values, most, lazy=True)

        self = self.take(by_value)
        each = Assignments(net, self.xs)
        limited = ~self.excepted.contain(each.group_rows, each.group_values)
        takers = each.groups.like(net.indicator(each.x, each.values)[each.groups.values])
        needed = (each.tight & (self.excepted.lows.sizes == 0))[each.group_rows]
        net.count(takers.take(limited), 1, equal=needed[limited])


def _mark_pairs(net: Encoder, xs: Ragged) -> None:
    """MiniZinc gives `q + 1` a variable of its own. Its marks go on q, where first_fail counts
    them."""
    x = xs.values
    bases, offsets = net.unshifted(x)
    is_markable = net.markable(bases) & net.markable(x) & (np.abs(offsets) < _MAX_SHIFT)
    is_markable &= net.style is Style.LEARNING
    for i, j in _meeting_pairs(net, xs):
        moved = is_markable[i] & is_markable[j] & (bases[i] != bases[j])
        rows = np.column_stack((bases[i], bases[j], offsets[j] - offsets[i]))
        net.disequalities.append(rows[moved])
        net.differ(x[i[~moved]], x[j[~moved]])


def _meeting_pairs(net: Builder, xs: Ragged) -> Iterator[tuple[Ints, Ints]]:
    low, high = net.low(xs.values), net.high(xs.values)
    for i, j in pairs(xs.sizes):
        meet = (low[i] <= high[j]) & (low[j] <= high[i])
        yield i[meet], j[meet]

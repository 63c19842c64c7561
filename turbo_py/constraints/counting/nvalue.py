"""The variables take exactly `count` different values."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from turbo_py.base.columns import Ints, Mask, Ragged, cheapest, product
from turbo_py.base.parameters import parameters
from turbo_py.constraints.counting.assignments import Assignments
from turbo_py.constraints.kind import Global
from turbo_py.constraints.linear import sums
from turbo_py.constraints.linear.clauses import any_of
from turbo_py.constraints.targets.encoder import Encoder, Native
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.builder import Builder, Vars
from turbo_py.network.network import Op

if TYPE_CHECKING:
    from turbo_py.constraints.targets.relaxer import Relaxer


@dataclass(frozen=True, eq=False, repr=False)
class NValue(Global):
    VARIABLES = "count", "xs"
    SYMMETRIC = True

    count: Vars
    xs: Ragged

    @staticmethod
    def meaning(count: Ints, xs: Ints) -> Mask:
        ordered = np.sort(xs)
        return (ordered[:, 1:] != ordered[:, :-1]).sum(axis=1) + (xs.shape[1] > 0) == count

    def post(self, net: Builder) -> None:
        net.narrow(self.count, np.minimum(self.xs.sizes, 1), self.xs.sizes)
        net.add(self)

    def _by_value(self, net: Expander, values_per_pair: int) -> Mask:
        values = self.xs.like(net.counts(self.xs.values)).reduce(np.add)
        return values <= values_per_pair * self.xs.sizes**2 // 2

    def expand(self, net: Expander) -> None:
        """Counts the values that are taken, or the variables that repeat an earlier one."""
        by_value = self._by_value(net, 1)
        self.take(by_value)._count_values(net)
        self.take(~by_value)._count_repeats(net)

    def _count_values(self, net: Expander) -> Assignments:
        each = Assignments(net, self.xs)
        takers = net.indicator(each.x, each.values)[each.groups.values]
        taken = any_of(net, each.groups.like(2 * takers))
        rows = Ragged(taken, np.bincount(each.group_rows, minlength=len(self)))
        sums.bind(net, Op.EQ, rows.ones(), taken, self.count)
        return each

    def _count_repeats(self, net: Expander) -> None:
        _, later, earlier = product(self.xs.sizes, self.xs.sizes)
        x, before = self.xs.values, earlier < later
        equal = net.apply(Op.EQ, x[earlier[before]], x[later[before]])
        repeats = self.xs.like(any_of(net, Ragged(2 * equal, self.xs.positions)))
        terms = Ragged.beside(repeats, self.count)
        sums.require(net, Op.EQ, terms.ones(), terms.values, self.xs.sizes)

    def encode(self, net: Encoder) -> None:
        """Disjoint intervals bound the count from below, and repeats from above. That is all
        for a large one. The others are also counted by literals, and bounded by a matching."""
        x, sizes = self.xs.values, self.xs.sizes
        by_value = self._by_value(net, parameters.nvalue_values_per_pair)
        values = self.xs.like(net.counts(x)).reduce(np.add)
        pairs = max(parameters.nvalue_values_per_pair, 1) * sizes**2 // 2
        small = cheapest(np.minimum(values, pairs), parameters.nvalue_literals)
        self.take(small & ~by_value)._count_repeats(net)
        dense = self.take(small & by_value)
        each = dense._count_values(net)
        spare = net.extend(len(dense), 0, dense.xs.sizes)
        net.post(net.constants(dense.xs.sizes), Op.ADD, spare, dense.count)
        each.match(net, net.constant(1, len(each.groups)), spare)
        for row, xs in enumerate(self.xs):
            is_optional = small[row] and len(xs) < parameters.counting_interval_size
            for kind in (Native.DISJOINT_INTERVALS, Native.REPEATS) if len(xs) else ():
                net.native(kind, xs, self.count[row, None], redundant=is_optional)

    def relax(self, net: Relaxer) -> None:
        self.take(self._by_value(net, parameters.nvalue_values_per_pair))._count_values(net)

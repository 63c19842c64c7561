"""f[i] = j exactly where g[j] = i. The arrays' indices start at `f_first` and `g_first`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from turbo_py.base.columns import Ints, Mask, Ragged, Sets, cheapest
from turbo_py.base.parameters import parameters
from turbo_py.constraints.counting.all_different import all_different
from turbo_py.constraints.counting.assignments import Assignments
from turbo_py.constraints.kind import Global
from turbo_py.constraints.linear.membership import restrict
from turbo_py.constraints.targets.encoder import Encoder, Native
from turbo_py.constraints.targets.evaluator import Evaluator
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.builder import Builder, Vars
from turbo_py.network.network import Op

if TYPE_CHECKING:
    from turbo_py.constraints.targets.relaxer import Relaxer


@dataclass(frozen=True, eq=False, repr=False)
class Inverse(Global):
    VARIABLES = "f", "g"

    f: Ragged
    f_first: Ints
    g: Ragged
    g_first: Ints

    @staticmethod
    def meaning(f: Ints, f_first: int, g: Ints, g_first: int) -> Mask:
        if f.shape != g.shape:
            return np.zeros(len(f), dtype=bool)
        places = np.arange(f.shape[1])
        is_permutation = (np.sort(f) == places + g_first).all(axis=1)
        return is_permutation & (np.argsort(f) + f_first == g).all(axis=1)

    def post(self, net: Builder) -> None:
        for own, other, first in ((self.f, self.g, self.g_first), (self.g, self.f, self.f_first)):
            last = np.where(own.sizes == other.sizes, first + other.sizes, first) - 1
            net.narrow(own.values, first[own.rows], last[own.rows])
        net.add(self)

    def _links(self, net: Expander) -> tuple[Vars, Ints, Vars, Ints]:
        """Each f[i], j, g[j] and i that both domains allow. Other values are removed."""
        values = net.values(self.f.values)
        i, row = values.rows, self.f.rows[values.rows]
        j = self.g.offsets[row] + values.values - self.g_first[row]
        back = self.f.positions[i] + self.f_first[row]
        both = net.contain(self.g.values[j], back)
        i, forth, j, back = i[both], values.values[both], j[both], back[both]
        restrict(net, self.f.values, Sets.of_values(i, forth, len(self.f.values)))
        order = np.argsort(j, kind="stable")
        restrict(net, self.g.values, Sets.of_values(j[order], back[order], len(self.g.values)))
        return self.f.values[i], forth, self.g.values[j], back

    def expand(self, net: Expander) -> None:
        f, forth, g, back = self._links(net)
        net.equate(net.indicator(f, forth), net.indicator(g, back))

    def encode(self, net: Encoder) -> None:
        """One literal for both sides of each link or, for large arrays, a propagator on bounds."""
        small = cheapest(
            self.f.like(net.counts(self.f.values)).reduce(np.add), parameters.all_different_values
        )
        linked = self.take(small)
        f, forth, g, back = linked._links(net)
        net.share(g, back, net.equals(f, forth))
        each = Assignments(net, linked.f)
        each.match(net, net.constant(1, len(each.groups)))

        large = self.take(~small)
        for f, g, *firsts in zip(large.f, large.g, large.f_first, large.g_first, strict=True):
            net.native(Native.INVERSE, f, g, np.array(firsts))
            net.native(Native.INVERSE, g, f, np.array(firsts[::-1]))
        net.add(all_different(Ragged.stacked([large.f, large.g])))

    def evaluate(self, net: Evaluator) -> None:
        """g[j] is the total of the i with f[i] = j, of which there is one."""
        self = self.take(self.f.sizes > 0)
        net.add(all_different(self.f))
        net.tally_into(
            self.f, self.f.positions + self.f_first[self.f.rows], self.g_first, self.g, Op.EQ
        )

    def relax(self, net: Relaxer) -> None:
        self.expand(net)

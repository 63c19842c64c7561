"""Present tasks do not overlap. Unless it is `strict`, one of no duration may lie in another."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from turbo_py.base.columns import Ints, Mask, Ragged, cheapest, pairs
from turbo_py.base.parameters import parameters
from turbo_py.constraints.kind import Global, Resources
from turbo_py.constraints.linear import sums
from turbo_py.constraints.linear.clauses import require
from turbo_py.constraints.scheduling.cumulative import limit_load
from turbo_py.constraints.targets.encoder import Encoder, Native
from turbo_py.constraints.targets.evaluator import Evaluator
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.builder import Builder, Vars
from turbo_py.network.literals import of_booleans
from turbo_py.network.network import Op

if TYPE_CHECKING:
    from turbo_py.constraints.targets.relaxer import Relaxer


@dataclass(frozen=True, eq=False, repr=False)
class Disjunctive(Global):
    VARIABLES = "starts", "durations", "present"

    starts: Ragged
    durations: Ragged
    present: Ragged
    strict: Ints

    @staticmethod
    def meaning(starts: Ints, durations: Ints, present: Ints, strict: int) -> Mask:
        ignored = (present == 0) | ((durations == 0) & (not strict))
        order = np.lexsort((durations, starts, ignored))
        start, duration, ignored = (
            np.take_along_axis(a, order, 1) for a in (starts, durations, ignored)
        )
        # Less one, an end cannot overflow.
        in_turn = (start - 1 + duration)[:, :-1] < start[:, 1:]
        return (durations >= 0).all(axis=1) & (in_turn | ignored[:, 1:]).all(axis=1)

    def post(self, net: Builder) -> None:
        net.narrow(self.durations.values, low=0)
        net.add(self)

    def resources(self, values: Ints) -> Resources:
        return Resources(self.starts, self.durations, self.present, np.ones_like(self.strict))

    def _excuses(self, net: Expander) -> Vars:
        """For each task, the view of a Boolean that says that it may lie anywhere."""
        durations, present = self.durations.values, self.present.values.copy()
        may_vanish = (self.strict == 0)[self.starts.rows] & (net.low(durations) == 0)
        lasts = net.apply(Op.LE, net.constant(1, int(may_vanish.sum())), durations[may_vanish])
        present[may_vanish] = net.apply(Op.MIN, present[may_vanish], lasts)
        return 2 * present + 1

    def _order(self, net: Expander, i: Ints, j: Ints, excuses: Ints) -> tuple[Vars, Vars]:
        """Booleans for i before j, and for j before i."""
        start, duration = self.starts.values, self.durations.values
        forth = sums.precedes(net, start[i], duration[i], start[j])
        back = sums.precedes(net, start[j], duration[j], start[i])
        require(net, 2 * forth, 2 * back, excuses[i], excuses[j])
        return forth, back

    def expand(self, net: Expander) -> None:
        excuses = self._excuses(net)
        for i, j in pairs(self.starts.sizes):
            self._order(net, i, j, excuses)

    def encode(self, net: Encoder) -> None:
        """Booleans for the order of each pair or, for very many tasks, a timetable."""
        small = cheapest(self.starts.sizes**2 // 2, parameters.disjunctive_pairs)
        self.take(small)._encode_orders(net)
        large = self.take(~small)
        for tasks in zip(large.starts, large.durations, large.present, strict=True):
            limit_load(net, *tasks, net.constant(1, 1))
        # A timetable does not see a task of no duration.
        instant = (large.strict != 0)[large.starts.rows] & (net.low(large.durations.values) == 0)
        excuses = large._excuses(net)
        for i, j in pairs(large.starts.sizes) if instant.any() else ():
            large._order(net, i[instant[i] | instant[j]], j[instant[i] | instant[j]], excuses)

    def sequenced(self) -> Ints:
        return self.starts.values

    def evaluate(self, net: Evaluator) -> None:
        net.defer(self)

    def relax(self, net: Relaxer) -> None:
        from turbo_py.constraints.scheduling.energy import limit_energy

        for tasks in zip(self.starts, self.durations, self.present, strict=True):
            limit_energy(net, *tasks, net.constant(1, 1))

    def _encode_orders(self, net: Encoder) -> None:
        start, duration, present = self.occurrences()
        excuses, place, sizes = self._excuses(net), self.starts.positions, self.starts.sizes
        matrices = Ragged(2 * net.constant(0, int((sizes**2).sum())), sizes**2)
        row_of = matrices.offsets[self.starts.rows] + place * sizes[self.starts.rows]
        solid = (net.low(present) == 1) & (net.low(duration) > 0)
        for i, j in pairs(sizes):
            # Of two tasks that surely take time, exactly one comes first.
            sure = solid[i] & solid[j]
            forth = np.empty_like(i)
            forth[sure] = 2 * net.extend(int(sure.sum()), 0, 1)
            back = forth ^ 1
            for views, a, b in ((forth[sure], i[sure], j[sure]), (back[sure], j[sure], i[sure])):
                signs, terms = sums.overruns(start[a], duration[a], start[b])
                net.at_most(of_booleans(views), signs, terms, np.zeros_like(a))
            forth[~sure], back[~sure] = (
                2 * b for b in self._order(net, i[~sure], j[~sure], excuses)
            )
            matrices.values[row_of[i] + place[j]], matrices.values[row_of[j] + place[i]] = (
                forth,
                back,
            )

        for row in np.flatnonzero(sizes > 2):
            tasks = self.starts[row], self.durations[row], self.present[row]
            net.native(
                Native.DETECTABLE_PRECEDENCES, *tasks, of_booleans(matrices[row]), redundant=True
            )
            net.native(Native.EDGE_FINDING, *tasks, net.constant(1, 1), redundant=True)

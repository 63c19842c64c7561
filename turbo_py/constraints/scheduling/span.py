"""An optional task that reaches from the first to the last of its present parts. Of an
`alternative`, only one part is present. An absent task has no duration, and its start is free."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from turbo_py.base.columns import INFINITY, Ints, Mask, Ragged
from turbo_py.constraints.kind import Global
from turbo_py.constraints.linear import clauses, sums
from turbo_py.constraints.targets.encoder import Encoder
from turbo_py.constraints.targets.evaluator import Evaluator, Function
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.builder import Builder, Vars
from turbo_py.network.literals import true
from turbo_py.network.network import Op

if TYPE_CHECKING:
    from turbo_py.constraints.targets.relaxer import Relaxer


@dataclass(frozen=True, eq=False, repr=False)
class Span(Global):
    VARIABLES = "start", "duration", "occurs", "starts", "durations", "present"

    start: Vars
    duration: Vars
    occurs: Vars
    starts: Ragged
    durations: Ragged
    present: Ragged

    @staticmethod
    def meaning(
        start: Ints, duration: Ints, occurs: Ints, starts: Ints, durations: Ints, present: Ints
    ) -> Mask:
        ends = np.where(present == 1, starts.astype(object) + durations, -2 * INFINITY)
        first = np.where(present == 1, starts, INFINITY).min(axis=1, initial=INFINITY)
        fits = (start == first) & (
            start.astype(object) + duration == ends.max(axis=1, initial=-2 * INFINITY)
        )
        return (present.any(axis=1) == occurs) & np.where(occurs == 1, fits, duration == 0)

    def expand(self, net: Expander) -> None:
        """Each present part is within the task, and one is at either end."""
        rows, present = self.starts.rows, self.present.values
        clauses.any_of(net, self.present.like(2 * present), self.occurs)
        self._rest_if_absent(net)
        signs = Ragged.of_matrix(np.tile([1, 1, -1, -1], (len(rows), 1)))
        columns = self.starts.values, self.durations.values, self.start[rows], self.duration[rows]
        terms, zeros = np.column_stack(columns).ravel(), np.zeros_like(rows)
        ends = (
            sums.compare(net, Op.LE, signs, terms, zeros),
            sums.compare(net, Op.LE, signs.like(-signs.values), terms, zeros),
        )
        starts = (
            net.apply(Op.LE, self.start[rows], self.starts.values),
            net.apply(Op.LE, self.starts.values, self.start[rows]),
        )
        for within, reaches in (starts, ends):
            clauses.require(net, 2 * present + 1, 2 * within)
            clauses.require(
                net, 2 * self.occurs + 1, self.present.like(2 * net.apply(Op.MIN, present, reaches))
            )

    def _rest_if_absent(self, net: Builder) -> None:
        optional = net.low(self.occurs) == 0
        rests = net.indicator(self.duration[optional], np.zeros_like(self.duration[optional]))
        clauses.require(net, 2 * self.occurs[optional], 2 * rests)

    def evaluate(self, net: Evaluator) -> None:
        """A task that surely occurs follows from its parts."""
        sure = self.take((net.low(self.occurs) == 1) & (self.starts.sizes > 0))
        rows, present = sure.starts.rows, sure.present.values
        ends = net.sums(
            Ragged.beside(sure.starts.values, sure.durations.values),
            np.ones(2 * len(rows), dtype=np.int64),
        )
        extremes = []
        for op, times, idle in (
            (Op.MIN, sure.starts.values, net.high(sure.start)),
            (Op.MAX, ends, net.low(sure.start) + net.low(sure.duration)),
        ):
            idle = net.constants(idle[rows])
            counted = net.extend(
                len(rows),
                np.minimum(net.low(times), net.low(idle)),
                np.maximum(net.high(times), net.high(idle)),
            )
            net.invariants(Function.ELEMENT, counted, Ragged.beside(present, idle, times))
            extremes.append(net.fold(op, sure.starts.like(counted), 0))
        net.invariants(Function.SUM, sure.start, Ragged.beside(extremes[0]), optional=True)
        net.invariants(
            Function.SUM,
            sure.duration,
            Ragged.beside(*extremes),
            0,
            np.tile([-1, 1], len(sure)),
            optional=True,
        )
        self.expand(net)

    def relax(self, net: Relaxer) -> None:
        net.any_of(Ragged.beside(self.present.like(2 * self.present.values), 2 * self.occurs + 1))


@dataclass(frozen=True, eq=False, repr=False)
class Alternative(Span):
    @staticmethod
    def meaning(
        start: Ints, duration: Ints, occurs: Ints, starts: Ints, durations: Ints, present: Ints
    ) -> Mask:
        return Span.meaning(start, duration, occurs, starts, durations, present) & (
            present.sum(axis=1) <= 1
        )

    def post(self, net: Builder) -> None:
        """One part is present, and its duration is the task's. Both are linear if the parts'
        durations are fixed, and the bounds on the work of the machines rest on that."""
        present, durations = self.present.values, self.durations.values
        sums.bind(net, Op.EQ, self.present.ones(), present, self.occurs)
        rigid = self._is_rigid(net)
        weights = self.durations.like(net.low(durations)).take(rigid)
        sums.bind(net, Op.EQ, weights, self.present.take(rigid).values, self.duration[rigid])
        shortest = self.durations.reduce(np.minimum, of=net.low(durations))
        is_sure = net.low(self.occurs) == 1
        net.narrow(self.duration[is_sure], low=shortest[is_sure])
        net.add(self)

    def _is_rigid(self, net: Builder) -> Mask:
        durations = self.durations.values
        return (
            self.durations.where(
                (net.low(durations) < net.high(durations)) | (np.abs(net.low(durations)) > 2**40)
            ).sizes
            == 0
        )

    def _equal_if_present(self) -> tuple[Vars, Vars, Vars]:
        """A Boolean, and the two variables that it makes equal."""
        rows = self.starts.rows
        return (
            np.tile(self.present.values, 2),
            np.append(self.starts.values, self.durations.values),
            np.append(self.start[rows], self.duration[rows]),
        )

    def expand(self, net: Expander) -> None:
        self._require_equal(net, np.ones(2 * len(self.present.values), dtype=bool))

    def _require_equal(self, net: Expander, wanted: Mask) -> None:
        guards, parts, wholes = (each[wanted] for each in self._equal_if_present())
        clauses.require(net, 2 * guards + 1, 2 * net.apply(Op.EQ, parts, wholes))
        self._rest_if_absent(net)

    def encode(self, net: Encoder) -> None:
        guards, parts, wholes = self._equal_if_present()
        net.differences(true(guards), parts, wholes, 0)
        net.differences(true(guards), wholes, parts, 0)
        self._rest_if_absent(net)

    def evaluate(self, net: Evaluator) -> None:
        """A part starts with the task if it is present, and else as near 0 as it can."""
        rows, starts, present = self.starts.rows, self.starts.values, self.present.values
        follows = (starts != self.start[rows]) & (net.low(starts) < net.high(starts))
        parts = np.flatnonzero(follows)
        idle = net.constants(np.clip(0, net.low(starts[parts]), net.high(starts[parts])))
        inputs = Ragged.beside(present[parts], idle, self.start[rows[parts]])
        net.invariants(Function.ELEMENT, starts[parts], inputs)
        wholes = zip(self.start[rows[parts]].tolist(), present[parts].tolist(), strict=True)
        net.aliases.update(zip(starts[parts].tolist(), wholes, strict=True))
        self._require_equal(net, np.append(~follows, ~self._is_rigid(net)[rows]))

    def relax(self, net: Relaxer) -> None:
        """`post` has given the linear rows."""

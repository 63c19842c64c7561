"""Items go into bins, numbered from `first`. The weight in a bin is its load, or at most that."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from turbo_py.base.columns import Arrays, Ints, Mask, Ragged
from turbo_py.constraints.kind import MAX_MAGNITUDE, Global
from turbo_py.constraints.linear import sums
from turbo_py.constraints.targets.encoder import Encoder, Native
from turbo_py.constraints.targets.evaluator import Evaluator
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.builder import Builder, Vars
from turbo_py.network.network import Op

if TYPE_CHECKING:
    from turbo_py.constraints.targets.relaxer import Relaxer


@dataclass(frozen=True, eq=False, repr=False)
class BinPacking(Global):
    VARIABLES = "loads", "bins"
    SYMMETRIC = True

    loads: Ragged
    bins: Ragged
    weights: Arrays
    first: Ints
    exact: Ints

    @staticmethod
    def meaning(loads: Ints, bins: Ints, weights: Ints, first: int, exact: int) -> Mask:
        inside = (first <= bins) & (bins < first + loads.shape[1])
        small = np.abs(weights, dtype=float).sum() < MAX_MAGNITUDE
        held = np.zeros(loads.shape, dtype=np.int64 if small else object)
        row, item = np.nonzero(inside)
        np.add.at(held, (row, bins[inside] - first), weights.astype(held.dtype)[item])
        return inside.all(axis=1) & (held == loads if exact else held <= loads).all(axis=1)

    def post(self, net: Builder) -> None:
        rows = self.bins.rows
        net.narrow(self.bins.values, self.first[rows], (self.first + self.loads.sizes - 1)[rows])
        known = ((self.exact != 0) & ~self._is_heavy())[self.loads.rows]
        net.narrow(self.loads.values[known], *(bound[known] for bound in self._load_bounds()))
        net.add(self)

    def _load_bounds(self) -> tuple[Ints, ...]:
        weights = self.weights.gather()
        parts = np.minimum(weights.values, 0), np.maximum(weights.values, 0)
        return tuple(weights.like(part).reduce(np.add)[self.loads.rows] for part in parts)

    def _is_heavy(self) -> Mask:
        weights = self.weights.gather()
        return weights.like(np.abs(weights.values, dtype=float)).reduce(np.add) > MAX_MAGNITUDE

    def oversized(self, magnitudes: Ints) -> Mask:
        return super().oversized(magnitudes) | self._is_heavy()

    def expand(self, net: Expander) -> None:
        for op, rows in ((Op.EQ, self.exact != 0), (Op.LE, self.exact == 0)):
            part = self.take(rows)
            part._add_up(net, op, part.loads.values)

    def evaluate(self, net: Evaluator) -> None:
        for op, rows in ((Op.EQ, self.exact != 0), (Op.LE, self.exact == 0)):
            part = self.take(rows & (self.loads.sizes > 0))
            net.tally_into(part.bins, part.weights.gather().values, part.first, part.loads, op)

    def relax(self, net: Relaxer) -> None:
        self.expand(net)

    def _add_up(self, net: Expander, op: Op, loads: Vars) -> None:
        values = net.values(self.bins.values)
        item, row = values.rows, self.bins.rows[values.rows]
        place = self.loads.offsets[row] + values.values - self.first[row]
        contents = Ragged.grouped(place, np.arange(len(place)), len(loads))
        inside = net.indicator(self.bins.values[item], values.values)[contents.values]
        weights = self.weights.gather().values[item[contents.values]]
        sums.bind(net, op, contents.like(weights), inside, loads)

    def encode(self, net: Encoder) -> None:
        """A variable for each load, and their total. A propagator finds what cannot fit."""
        loads, limited = self.loads.values.copy(), (self.exact == 0)[self.loads.rows]
        capacities = loads[limited]
        low, high = (bound[limited] for bound in self._load_bounds())
        loads[limited] = net.extend(len(low), low, np.minimum(high, net.high(capacities)))
        net.differences(net.always(len(low)), loads[limited], capacities, 0)
        self._add_up(net, Op.EQ, loads)
        sums.require(net, Op.EQ, self.loads.ones(), loads, self.weights.gather().reduce(np.add))
        columns = self.loads.like(loads), self.bins, self.weights.gather(), self.first
        for row_loads, bins, weights, first in zip(*columns, strict=True):
            if len(row_loads) > 1 and len(bins) > 2 and weights.min() >= 0:
                _pack(net, row_loads, bins, weights, first)


def _pack(net: Encoder, loads: Vars, bins: Vars, weights: Ints, first: int) -> None:
    order = np.argsort(weights, kind="stable")[np.count_nonzero(weights == 0) :]
    values = net.values(bins[order])
    entries = Ragged.grouped(values.values - first, np.arange(len(values.values)), len(loads))
    items = values.rows[entries.values]
    inside = net.equals(bins[order[items]], values.values[entries.values])
    net.native(Native.PACKING, loads, weights[order], entries.sizes, items, inside, redundant=True)

"""The variables take one of the listed tuples."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from turbo_py.base.columns import Arrays, Ints, Mask, Ragged, distinct
from turbo_py.constraints.extensional.element import ConstantElements
from turbo_py.constraints.extensional.tuples import Tuples
from turbo_py.constraints.kind import Global
from turbo_py.constraints.linear import clauses
from turbo_py.constraints.targets.encoder import Encoder
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.builder import Builder, Vars

if TYPE_CHECKING:
    from turbo_py.constraints.targets.relaxer import Relaxer


@dataclass(frozen=True, eq=False, repr=False)
class Table(Global):
    VARIABLES = ("xs",)

    xs: Ragged
    #: Tuple after tuple.
    cells: Arrays

    @staticmethod
    def meaning(xs: Ints, cells: Ints) -> Mask:
        def keys(rows: Ints) -> np.ndarray:
            return np.ascontiguousarray(rows).view(f"V{8 * xs.shape[1]}").ravel()

        known, wanted = np.sort(keys(cells.reshape(-1, xs.shape[1]))), keys(xs)
        return np.searchsorted(known, wanted) < np.searchsorted(known, wanted, "right")

    def post(self, net: Builder) -> None:
        self = replace(self, cells=self.cells.compacted())
        for x, tuples in Tuples(self.xs, self.cells).by_table():
            if len(tuples):
                net.narrow(x.ravel(), *(np.tile(b, len(x)) for b in (tuples.min(0), tuples.max(0))))
            else:
                net.narrow(x.ravel(), 1, 0)
        net.add(self)

    def expand(self, net: Expander) -> None:
        """An element for each column, with a common index."""
        for x, call, tuples in Tuples(self.xs, self.cells).by_arity(net):
            counts, arity = np.bincount(call, minlength=len(x)), x.shape[1]
            columns = Arrays(Ragged(tuples.T.ravel(), np.tile(counts, arity)), np.arange(x.size))
            index = np.tile(net.extend(len(x), 1, counts), arity)
            net.add(ConstantElements(index, columns, x.T.ravel()))

    def encode(self, net: Encoder) -> None:
        Tuples(self.xs, self.cells).encode(net)

    def relax(self, net: Relaxer) -> None:
        Tuples(self.xs, self.cells).relax(net)


@dataclass(frozen=True, eq=False, repr=False)
class ReifiedTable(Global):
    VARIABLES = "xs", "holds"

    xs: Ragged
    cells: Arrays
    holds: Vars

    @staticmethod
    def meaning(xs: Ints, cells: Ints, holds: Ints) -> Mask:
        return Table.meaning(xs, cells) == holds

    def expand(self, net: Expander) -> None:
        """A conjunction for each tuple."""
        for arity in distinct(self.xs.sizes).tolist():
            part = self.take(self.xs.sizes == arity)
            for x, call, tuples in Tuples(part.xs, part.cells).by_arity(net):
                takes = net.indicator(x[call].ravel(), tuples.ravel()).reshape(-1, arity)
                matches = clauses.all_of(net, Ragged.of_matrix(2 * takes))
                rows = Ragged(2 * matches, np.bincount(call, minlength=len(x)))
                clauses.any_of(net, rows, part.holds)

    def relax(self, net: Relaxer) -> None:
        net.afford(self.cells.sizes.sum())
        self.expand(net)

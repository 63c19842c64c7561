"""One array is lexicographically less than another of the same length, or else equal to it."""

from dataclasses import dataclass

import numpy as np

from turbo_py.base.columns import Ints, Mask, Ragged
from turbo_py.constraints.linear import clauses
from turbo_py.constraints.ordering.breaking import Breaking
from turbo_py.network.builder import Builder
from turbo_py.network.network import Op


@dataclass(frozen=True, eq=False, repr=False)
class Lex(Breaking):
    VARIABLES = "xs", "ys"

    xs: Ragged
    ys: Ragged
    strict: Ints

    @staticmethod
    def meaning(is_tagged: int, xs: Ints, ys: Ints, strict: int) -> Mask:
        signs = np.column_stack((1 * (xs > ys) - (xs < ys), np.full(len(xs), 1 if strict else -1)))
        return signs[np.arange(len(xs)), (signs != 0).argmax(axis=1)] < 0

    def expand(self, net: Builder) -> None:
        """A Boolean for each place says that the order holds from there on."""
        differ = self.xs.values != self.ys.values
        xs, y, ties = (
            self.xs.where(differ),
            self.ys.values[differ],
            net.constants(1 * (self.strict == 0)),
        )
        is_empty = xs.sizes == 0
        net.equate(ties[is_empty], net.constant(1, int(is_empty.sum())))
        holds = net.extend(len(y), 1 * (xs.positions == 0), 1)
        later = np.roll(holds, -1)
        later[xs.offsets[1:][~is_empty] - 1] = ties[~is_empty]
        at_most, at_least = net.apply(Op.LE, xs.values, y), net.apply(Op.LE, y, xs.values)
        decided = clauses.any_of(net, Ragged.beside(2 * at_least + 1, 2 * later))
        clauses.all_of(net, Ragged.beside(2 * at_most, 2 * decided), holds)

    def restore(self, values: Ints) -> bool:
        """The first array takes the values of the second. The rest of that takes the first's."""
        has_changed = False
        for x, y in zip(self.xs, self.ys, strict=True):
            own, other = values[x], values[y]
            place = (own != other).argmax() if len(x) else None
            if place is not None and own[place] > other[place]:
                values[y], values[x], has_changed = own, other, True
        return has_changed

"""What an element's index stands for. MiniZinc makes one of any expression, by a linear equation,
and holes do not pass through that."""

from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import Ints, Mask
from turbo_py.base.parameters import parameters
from turbo_py.constraints.linear.sums import Sums
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.builder import Vars


class Indices(NamedTuple):
    """index = first_step * first + second_step * second + offset. `second` is -1 for none."""

    first: Vars
    first_step: Ints
    second: Vars
    second_step: Ints
    offset: Ints

    def take(self, rows: Ints | Mask) -> "Indices":
        return Indices(*(column[rows] for column in self))

    def choices(self, net: Expander, index: Vars) -> tuple[Ints, Ints, Ints]:
        """For each value of `first` that the index allows: its row, that value, and the index's."""
        values = net.values(self.first)
        row = values.rows
        position = self.first_step[row] * values.values + self.offset[row]
        allowed = net.contain(index[row], position)
        return row[allowed], values.values[allowed], position[allowed]


def resolve(net: Expander, index: Vars, *, planar: bool = True) -> Indices:
    """In terms of one earlier variable or, if `planar`, of a row and a column; else itself."""
    zeros = np.zeros_like(index)
    indices = Indices(index.copy(), zeros + 1, zeros - 1, zeros.copy(), zeros)
    for sums in (table for table in net.source.tables if isinstance(table, Sums)):
        sizes, last = sums.terms.sizes, sums.terms.offsets[1:] - 1
        x, a = sums.terms.values, sums.coefficients.values
        usable = sums.equal & (net.low(sums.holds) == 1) & (sizes <= 2 + planar)
        rows = np.flatnonzero(usable & (np.abs(a[last]) == 1))
        definition = np.full(net.variable_count, -1)
        definition[x[last[rows]]] = rows
        calls = np.flatnonzero(definition[index] >= 0)
        rows = definition[index[calls]]
        at, sign, two = sums.terms.offsets[rows], a[last[rows]], sizes[rows] == 3

        # Two parts must each have their own stride, or there are more pairs than positions.
        widths = [net.high(v) - net.low(v) + 1.0 for v in (x[at], x[at + 1], index[calls])]
        good = widths[0] * np.where(two, widths[1], 1) <= parameters.index_max_sparsity * widths[2]
        found = x[at], -sign * a[at], np.where(two, x[at + 1], -1), -sign * a[at + 1] * two
        for column, values in zip(indices, (*found, sign * sums.limits[rows]), strict=True):
            column[calls[good]] = values[good]
    return indices

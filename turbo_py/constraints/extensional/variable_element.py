"""result = array[index], where the array has variables."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from turbo_py.base.columns import (
    INFINITY,
    LIMIT,
    Ints,
    Mask,
    Ragged,
    batches,
    cheapest,
    product,
)
from turbo_py.base.parameters import parameters
from turbo_py.constraints.extensional.indices import Indices, resolve
from turbo_py.constraints.extensional.selection import encode_large, hull
from turbo_py.constraints.kind import ConstraintKind
from turbo_py.constraints.targets.encoder import Encoder, Native, Style
from turbo_py.constraints.targets.evaluator import Evaluator, Function
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.builder import Builder, Vars
from turbo_py.network.literals import Literals
from turbo_py.network.network import Op

if TYPE_CHECKING:
    from turbo_py.constraints.targets.relaxer import Relaxer


@dataclass(frozen=True, eq=False, repr=False)
class VariableElements(ConstraintKind):
    """A row has the entries from position `first` on, and the index's bounds are within those."""

    VARIABLES = "index", "entries", "result"

    index: Vars
    entries: Ragged
    first: Ints
    result: Vars

    def _at(self, calls: Ints | Mask, positions: Ints) -> Vars:
        return self.entries.values[self.entries.offsets[:-1][calls] + positions - self.first[calls]]

    def simplified(self, net: Builder) -> Self:
        open_ended = (net.low(self.result) == -INFINITY) | (net.high(self.result) == INFINITY)
        net.narrow(self.result[open_ended], *hull(net, self.entries.take(open_ended)))
        position = net.low(self.index)
        fixed = position == net.high(self.index)
        if not fixed.any():
            return self
        net.equate(self.result[fixed], self._at(fixed, position[fixed]))
        return self.take(~fixed)

    def expand(self, net: Expander) -> None:
        for calls in batches(self.entries.sizes):
            positions = net.values(self.index[calls])
            entries = positions.like(self._at(calls[positions.rows], positions.values))
            selected = net.indicator(self.index[calls[positions.rows]], positions.values)
            _by_cases(net, selected, entries, self.result[calls])

    def encode(self, net: Encoder) -> None:
        indices = resolve(net, self.index, planar=False)
        every = np.ones(len(self), dtype=bool)
        large = encode_large(net, self.index, indices, self.result, self._at, every)
        if not large.all():
            self.take(~large)._encode_positions(net, indices.take(~large))

    def _encode_positions(self, net: Encoder, indices: Indices) -> None:
        """Where an entry is selected, two differences make the result equal to it."""
        call, choice, position = indices.choices(net, self.index)
        entries = Ragged(self._at(call, position), np.bincount(call, minlength=len(self)))
        net.confine(indices.first, entries.like(choice))
        chosen, entry, result = net.equals(indices.first[call], choice), entries.values, self.result
        low, high = hull(net, entries)
        net.narrow(result, low, high)

        fixed = net.low(entry) == net.high(entry)
        net.clause(~chosen[fixed], net.equals(result[call[fixed]], net.low(entry[fixed])))
        for batch in batches(1 * ~fixed):
            at = batch[~fixed[batch]]
            net.differences(chosen[at], entry[at], result[call[at]], 0)
            net.differences(chosen[at], result[call[at]], entry[at], 0)

        counts = net.counts(result)
        narrow = (
            (counts <= parameters.element_supported_values)
            & (high - low > 1)
            & (net.style is not Style.PLAIN)
        )
        narrow = cheapest(counts * entries.sizes, parameters.element_values, among=narrow)
        _support_values(net, chosen[narrow[call]], entries.take(narrow), result[narrow])
        for row in np.flatnonzero(~narrow & (counts > 1)):
            own = chosen[slice(*entries.offsets[row : row + 2])]
            redundant = high[row] - low[row] <= parameters.element_narrow_width
            net.native(
                Native.ELEMENT_BOUNDS, own, entries[row], result[row : row + 1], redundant=redundant
            )

    def evaluate(self, net: Evaluator) -> None:
        net.narrow(self.index, self.first, self.first + self.entries.sizes - 1)
        inputs = Ragged.beside(self.index, self.entries)
        net.invariants(Function.ELEMENT, self.result, inputs, self.first)

    def relax(self, net: Relaxer) -> None:
        """The result is within the bounds of the selected entry, and equal to it by a big M."""
        indices = resolve(net, self.index, planar=False)
        call, choice, position = indices.choices(net, self.index)
        entries = Ragged(self._at(call, position), np.bincount(call, minlength=len(self)))
        chosen, entry = net.indicator(indices.first[call], choice), entries.values
        terms = Ragged.beside(entries.like(chosen), self.result).values
        for sign, end in ((1, net.low), (-1, net.high)):
            a = Ragged.beside(entries.like(sign * end(entry)), np.full(len(self), -sign))
            net.row(a, terms, 0, lazy=True)
        net.differences(2 * chosen, entry, self.result[call], 0)
        net.differences(2 * chosen, self.result[call], entry, 0)


def _support_values(net: Encoder, chosen: Literals, entries: Ragged, result: Vars) -> None:
    values = net.values(result)
    takes = net.equals(result[values.rows], values.values)
    _, entry, value = product(entries.sizes, values.sizes)
    offers = net.equals(entries.values[entry], values.values[value])
    net.clause(~chosen[entry], ~offers, takes[value])
    net.clause(~chosen[entry], offers, ~takes[value])
    cells = Ragged(entry, entries.sizes * values.sizes)
    for row in range(len(result)):
        parts = zip((chosen, takes, offers), (entries, values, cells), strict=True)
        own = (each[slice(*rows.offsets[row : row + 2])] for each, rows in parts)
        net.native(Native.ELEMENT_VALUES, *own, redundant=True)


def _by_cases(net: Builder, selected: Vars, rows: Ragged, result: Vars) -> None:
    low, high = hull(net, rows)
    net.narrow(result, low, high)
    wide = (
        (low < high - parameters.element_narrow_width) & (low > -LIMIT // 2) & (high < LIMIT // 2)
    )
    if wide.any():
        chosen = rows.like(selected).take(wide).values
        _between_extremes(net, chosen, rows.take(wide), result[wide], low[wide], high[wide])
    # Where the index selects an entry, the result equals that entry.
    narrow = ~wide[rows.rows]
    agrees = net.apply(Op.EQ, result[rows.rows[narrow]], rows.values[narrow])
    net.post(net.constant(1, len(agrees)), Op.LE, selected[narrow], agrees)


def _between_extremes(
    net: Builder, selected: Vars, entries: Ragged, result: Vars, low: Ints, high: Ints
) -> None:
    """The result is as far above `low`, and as far below `high`, as the selected entry. Stated as
    two maxima, this keeps it between the bounds of the entries that can still be selected."""

    def distance(x: Vars, sign: int, origin: Ints) -> Vars:
        signed = net.apply(Op.MUL, x, net.constant(sign, len(x)))
        return net.apply(Op.ADD, signed, net.constants(-sign * origin))

    for sign, origin in ((1, low), (-1, high)):
        reach = net.apply(Op.MUL, selected, distance(entries.values, sign, origin[entries.rows]))
        net.fold(Op.MAX, entries.like(reach), 0, distance(result, sign, origin))

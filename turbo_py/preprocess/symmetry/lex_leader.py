"""Lex-leader clauses (Crawford, Ginsberg, Luks and Roy, 1996).

Solutions are ranked by one fixed list of literals, the *atoms*. No symmetry may raise a solution's
rank, and the first of each orbit passes that test.
"""

import numpy as np

from turbo_py.base.columns import Ints, Ragged, spans
from turbo_py.base.parameters import parameters
from turbo_py.constraints.targets.encoder import Rows
from turbo_py.network.literals import Indicators, Literals, at_least, true
from turbo_py.network.network import Network
from turbo_py.preprocess.symmetry.graph import Drawing


class Atoms:
    """For each decision in turn: that it takes each of its names, or reaches each threshold."""

    def __init__(
        self, network: Network, decisions: Ints, drawing: Drawing, indicators: Indicators
    ) -> None:
        self._network, self._drawing, self._indicators = network, drawing, indicators
        names = drawing.names.take(decisions)
        lows, highs = network.lows[decisions], network.highs[decisions]
        strides = np.maximum(
            highs // parameters.symmetry_max_thresholds
            - lows // parameters.symmetry_max_thresholds,
            1,
        )
        steps = np.minimum(highs // strides - lows // strides, parameters.symmetry_max_thresholds)
        sizes = np.where(names.sizes > 0, names.sizes, steps)
        atoms = Ragged(spans(np.zeros_like(sizes), sizes), sizes)
        self._x, self._named = decisions[atoms.rows], (names.sizes > 0)[atoms.rows]
        self._thresholds = highs[atoms.rows] - atoms.values * strides[atoms.rows]
        self._names = np.zeros_like(self._x)
        self._names[self._named] = names.values
        #: The nodes that they speak of, in their order.
        self.nodes = Ragged.beside(names, decisions).values

    def __len__(self) -> int:
        return len(self._x)

    def moved(self, image: Ints) -> Ints:
        """Those that an automorphism changes."""
        x, names = self._x, self._names
        return np.flatnonzero((image[x] != x) | (self._named & (image[names] != names)))

    def compared(self, image: Ints) -> tuple[Literals, Literals]:
        """The first atoms that an automorphism moves, and their images. They end before one that
        has no literal."""
        moved = self.moved(image)[: parameters.symmetry_max_compared]
        x, names = self._x[moved], self._names[moved]
        own, other = self._literals(moved, x, names), self._literals(moved, image[x], image[names])
        known = np.logical_and.accumulate((own.view >= 0) & (other.view >= 0))
        return own[known], other[known]

    def _literals(self, atoms: Ints, x: Ints, names: Ints) -> Literals:
        literals, named = at_least(x, self._thresholds[atoms]), np.flatnonzero(self._named[atoms])
        x, values = x[named], self._drawing.values[names[named]]
        lowest, highest = values == self._network.lows[x], values == self._network.highs[x]
        booleans = self._indicators.look_up(x, values)
        literals.view[named] = np.select([lowest, highest], [2 * x + 1, 2 * x], 2 * booleans)
        literals.bound[named] = np.select([lowest, highest], [-values, values], 1)
        return literals


def lex_leader(own: Literals, other: Literals, first_spare: int) -> Rows:
    """`own` is lexicographically at least `other`. It takes a spare Boolean for each literal, which
    is true if all before that one are tied. Nothing needs to decide those."""
    tied = true(first_spare + np.arange(len(own)))
    rows = (
        (tied[:1],),
        (~tied, own, ~other),
        (~tied[:-1], own[:-1], tied[1:]),
        (~tied[:-1], ~other[:-1], tied[1:]),
    )
    return Rows(
        np.concatenate([np.full(len(row[0]), len(row)) for row in rows]),
        np.concatenate([np.column_stack([each.view for each in row]).ravel() for row in rows]),
        np.concatenate([np.column_stack([each.bound for each in row]).ravel() for row in rows]),
    )

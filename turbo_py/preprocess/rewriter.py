"""The machinery of the algebraic rules: patterns are masks, and each case acts on its matches."""

from __future__ import annotations

import numpy as np

from turbo_py.base.columns import INFINITY, Ints, Mask, ints
from turbo_py.network.network import Network, Op


class Operand:
    """One place of many constraints: its variables and their domains."""

    def __init__(self, variables: Ints, network: Network) -> None:
        self.variables = variables
        self.low, self.high = network.lows[variables], network.highs[variables]
        self.fixed = (self.low == self.high) & (np.abs(self.low) < INFINITY)

    @property
    def boolean(self) -> Mask:
        return (self.low >= 0) & (self.high <= 1)

    def same(self, other: Operand) -> Mask:
        return self.variables == other.variables

    def equals(self, value: int) -> Mask:
        return self.fixed & (self.low == value)

    def at_most(self, other: Operand) -> Mask:
        """Whatever values the two take."""
        return (self.high < other.low) | ((self.high == other.low) & (abs(self.high) < INFINITY))


class Rewriter:
    """Collects the effects of the rules on one network."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.dropped = np.zeros(network.constraints.size, dtype=bool)
        self.equal: list[tuple[Ints, Ints]] = []
        self.changed = False
        self._constants: dict[int, int] = {}

    def constant(self, value: int) -> int:
        """A new variable. The next round merges it with its equals."""
        network = self.network
        if value not in self._constants:
            self._constants[value] = network.variable_count
            network.lows = np.append(network.lows, value)
            network.highs = np.append(network.highs, value)
        return self._constants[value]


class Cases:
    """The constraints of one operator. Each is rewritten by the first case that it matches."""

    def __init__(self, rewriter: Rewriter, rows: Ints) -> None:
        self._rewriter, self._rows = rewriter, rows
        self._unmatched = np.ones(len(rows), dtype=bool)

    def __call__(self, pattern: Mask) -> Match:
        places = np.flatnonzero(pattern & self._unmatched)
        self._unmatched[places] = False
        return Match(self._rewriter, places, self._rows[places])


class Match:
    def __init__(self, rewriter: Rewriter, places: Ints, rows: Ints) -> None:
        self._rewriter, self._places, self._rows = rewriter, places, rows

    def narrow(self, x: Operand, low: Ints | int = -INFINITY, high: Ints | int = INFINITY) -> Match:
        if self._rows.size:
            network, variables = self._rewriter.network, x.variables[self._places]
            low, high = (np.broadcast_to(ints(b), x.low.shape)[self._places] for b in (low, high))
            tighter = (low > network.lows[variables]) | (high < network.highs[variables])
            self._rewriter.changed |= bool(tighter.any())
            np.maximum.at(network.lows, variables, low)
            np.minimum.at(network.highs, variables, high)
        return self

    def fix(self, x: Operand, value: Ints | int) -> Match:
        return self.narrow(x, value, value)

    def fail(self, x: Operand) -> None:
        self.narrow(x, 1, 0)

    def drop(self) -> None:
        self._rewriter.dropped[self._rows] = True

    def merge(self, x: Operand, y: Operand) -> None:
        """Replaces the constraint by x = y."""
        self._rewriter.equal.append((x.variables[self._places], y.variables[self._places]))
        self.drop()

    def become(self, x: Operand | int, op: Op, y: Operand | int, z: Operand | int) -> None:
        if not self._rows.size:
            return
        rewriter = self._rewriter
        rewriter.changed = True
        rewriter.network.constraints.op[self._rows] = op
        for column, new in zip(rewriter.network.constraints[1:], (x, y, z), strict=True):
            column[self._rows] = (
                rewriter.constant(new) if isinstance(new, int) else new.variables[self._places]
            )

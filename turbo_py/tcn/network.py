"""A ternary constraint network: interval domains, and constraints x = y op z."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from turbo_py.columns import INFINITY, Ints, Mask, marked


class Op(IntEnum):
    """As in kernels/rules.h. EQ and LE give 0 or 1. DIV truncates; MOD has the dividend's sign."""

    ADD = 0
    MUL = 1
    DIV = 2
    MOD = 3
    MIN = 4
    MAX = 5
    EQ = 6
    LE = 7


class Constraints(NamedTuple):
    """Entry i is the constraint x[i] = y[i] op[i] z[i]."""

    op: Ints
    x: Ints
    y: Ints
    z: Ints

    @property
    def size(self) -> int:
        return len(self.op)

    @property
    def scopes(self) -> Ints:
        """Every occurrence of a variable."""
        return np.concatenate((self.x, self.y, self.z))

    def take(self, which: Ints | Mask) -> Constraints:
        rows = np.flatnonzero(which) if which.dtype == bool else which
        return Constraints(*(column[rows] for column in self))

    def renamed(self, names: Ints) -> Constraints:
        return Constraints(self.op, names[self.x], names[self.y], names[self.z])

    def packed(self) -> NDArray[np.int32]:
        """As the kernels read them: 16 bytes each, aligned."""
        padded = np.empty(4 * self.size + 3, dtype=np.int32)
        table = padded[-padded.ctypes.data % 16 // 4 :][: 4 * self.size].reshape(-1, 4)
        for place, column in enumerate(self):
            table[:, place] = column
        return table


@dataclass
class Network:
    """Variables are numbers. A solution is reported on the first `observed`, which determine the
    rest: after decomposition, those are the model's variables."""

    lows: Ints
    highs: Ints
    constraints: Constraints
    observed: int

    @property
    def variable_count(self) -> int:
        return len(self.lows)

    @property
    def failed(self) -> bool:
        return bool((self.lows > self.highs).any())

    @property
    def fixed(self) -> Mask:
        return (self.lows == self.highs) & (np.abs(self.lows) < INFINITY)

    @property
    def finite(self) -> bool:
        return bool((self.lows > -INFINITY).all() and (self.highs < INFINITY).all())

    @property
    def boolean(self) -> Mask:
        return (self.lows >= 0) & (self.highs <= 1)

    @property
    def bits(self) -> int:
        """The narrowest integers in which the engines are exact on this network."""
        return 32 if (self.lows > -(2**30)).all() and (self.highs < 2**30).all() else 64

    def degrees(self) -> Ints:
        """How often each variable occurs."""
        x, y, z = (np.bincount(c, minlength=self.variable_count) for c in self.constraints[1:])
        return x + y + z

    def remove(self, rows: Ints) -> None:
        """Removes constraints. Each old column is freed before the next new one is made."""
        if rows.size:
            keep = ~marked(rows, self.constraints.size)
            columns = list(self.constraints)
            del self.constraints
            self.constraints = Constraints(*(columns.pop(0)[keep] for _ in Constraints._fields))

    def store(self) -> Ints:
        """The lower bound of each view: 2v is the variable v, and 2v + 1 is its negation."""
        return np.column_stack((self.lows, -self.highs)).ravel()

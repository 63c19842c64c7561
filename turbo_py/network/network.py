"""A constraint network: interval domains, ternary constraints x = y op z, and n-ary constraints.

Without n-ary constraints, it is the paper's ternary constraint network (TCN).
"""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from enum import IntEnum
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from turbo_py.base.columns import INFINITY, Ints, Mask, Ragged, bits_for, marked
from turbo_py.base.views import View


class Op(IntEnum):
    """As in native/rules.h. EQ and LE give 0 or 1. DIV truncates; MOD has the dividend's sign."""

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

    def copy(self) -> Constraints:
        return Constraints(*(column.copy() for column in self))

    def renamed(self, names: Ints) -> Constraints:
        return Constraints(self.op, names[self.x], names[self.y], names[self.z])

    def packed(self) -> NDArray[np.int32]:
        """As the kernels read them: 16 bytes each, aligned."""
        padded = np.empty(4 * self.size + 3, dtype=np.int32)
        table = padded[-padded.ctypes.data % 16 // 4 :][: 4 * self.size].reshape(-1, 4)
        for place, column in enumerate(self):
            table[:, place] = column
        return table


@dataclass(frozen=True, eq=False, repr=False)
class ConstraintTable:
    """N-ary constraints of one kind. Each field is a column, with a row for each constraint.
    constraints/kind.py says what else a kind must have."""

    #: The fields that hold variables: one in each row, or a Ragged of them.
    VARIABLES: ClassVar[tuple[str, ...]]
    #: Whether a network keeps all of this kind in one table.
    JOINS: ClassVar[bool] = False

    def __len__(self) -> int:
        return len(getattr(self, self.VARIABLES[0]))

    def take(self, rows: Ints | Mask) -> Self:
        def part(column: Any) -> Any:
            return column[rows] if isinstance(column, np.ndarray) else column.take(rows)

        return replace(self, **{f.name: part(getattr(self, f.name)) for f in fields(self)})

    def renamed(self, names: Ints) -> Self:
        def rename(column: Ragged | Ints) -> Any:
            return (
                column.like(names[column.values]) if isinstance(column, Ragged) else names[column]
            )

        return replace(self, **{name: rename(getattr(self, name)) for name in self.VARIABLES})

    def variables(self) -> list[Ragged | Ints]:
        return [getattr(self, name) for name in self.VARIABLES]

    def occurrences(self) -> list[Ints]:
        return [each.values if isinstance(each, Ragged) else each for each in self.variables()]

    def scopes(self) -> Ragged:
        return Ragged.beside(*self.variables())

    def joined(self, others: list[Self]) -> Self:
        """With the rows of others. Only for a kind whose fields are arrays and Raggeds."""

        def join(name: str) -> Any:
            parts = [getattr(each, name) for each in (self, *others)]
            return Ragged.stacked(parts) if isinstance(parts[0], Ragged) else np.concatenate(parts)

        return replace(self, **{f.name: join(f.name) for f in fields(self)}) if others else self


Table = TypeVar("Table", bound=ConstraintTable)


@dataclass(eq=False, repr=False)
class Network:
    """Variables are numbers. A solution is reported on the first `observed`, which determine the
    rest: after decomposition, those are the model's variables."""

    lows: Ints
    highs: Ints
    constraints: Constraints
    observed: int
    #: The n-ary constraints.
    tables: list[ConstraintTable] = field(default_factory=list)

    @property
    def constraint_count(self) -> int:
        return self.constraints.size + sum(map(len, self.tables))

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
        return not self.open_ended.any()

    @property
    def open_ended(self) -> Mask:
        """The variables that lack a bound."""
        return (self.lows == -INFINITY) | (self.highs == INFINITY)

    @property
    def open_ends(self) -> int:
        """How many bounds are lacking."""
        return int((self.lows == -INFINITY).sum() + (self.highs == INFINITY).sum())

    @property
    def boolean(self) -> Mask:
        return (self.lows >= 0) & (self.highs <= 1)

    @property
    def bits(self) -> int:
        return bits_for(self.store())

    def table(self, kind: type[Table]) -> Table | None:
        """For a kind that is all in one table."""
        return next((each for each in self.tables if isinstance(each, kind)), None)

    def degrees(self) -> Ints:
        """How often each variable occurs."""
        degrees = np.zeros(self.variable_count, dtype=np.int64)
        for column in (*self.constraints[1:], *(c for w in self.tables for c in w.occurrences())):
            degrees += np.bincount(column, minlength=self.variable_count)
        return degrees

    def negations(self) -> Ints:
        """For each variable, the Boolean that it is the negation of, or -1."""
        op, x, y, z = self.constraints
        zero, boolean = (self.lows == 0) & (self.highs == 0), self.boolean
        negated = np.full(self.variable_count, -1)
        for operand, constant in ((y, z), (z, y)):
            rows = np.flatnonzero((op == Op.EQ) & zero[constant] & boolean[operand])
            negated[x[rows]] = operand[rows]
        return negated

    def copy(self) -> Network:
        return self.within(self.store())

    def within(self, store: Ints) -> Network:
        """A copy with these lower bounds of the views."""
        lows, highs = store[::2].copy(), -store[1::2]
        return Network(lows, highs, self.constraints.copy(), self.observed, [*self.tables])

    def reaching(self, view: View, bound: int) -> Network:
        """A copy in which the view is at least this."""
        store = self.store()
        store[view.number] = max(store[view.number], bound)
        return self.within(store)

    def fail(self) -> None:
        """Empties every domain. There is at least one."""
        count = max(self.variable_count, 1)
        self.lows, self.highs = np.ones(count, dtype=np.int64), np.zeros(count, dtype=np.int64)

    def remove(self, rows: Ints) -> None:
        """Removes constraints. Each old column is freed before the next new one is made."""
        if rows.size:
            keep = ~marked(rows, self.constraints.size)
            columns = list(self.constraints)
            del self.constraints
            self.constraints = Constraints(*(columns.pop(0)[keep] for _ in Constraints._fields))

    def highest(self, view: View) -> int:
        return -int(self.lows[view.variable]) if view.negated else int(self.highs[view.variable])

    def store(self) -> Ints:
        """The lower bound of each view: 2v is the variable v, and 2v + 1 is its negation."""
        return np.column_stack((self.lows, -self.highs)).ravel()

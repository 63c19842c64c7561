"""A linear program, and how its columns relate to the engine's variables."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import Floats, Ints, Mask, first_equal, ints, marked
from turbo_py.constraints.targets.relaxer import Separator
from turbo_py.network.inequality import Inequality
from turbo_py.network.literals import Literals
from turbo_py.network.rows import Box, LinearRows


@dataclass(frozen=True, eq=False, repr=False)
class Columns:
    """Each is a view of the engine's, less a shift, and clamped to the box. Only the relaxation
    knows those whose view is -1."""

    views: Ints
    shifts: Ints
    box: Box

    def __len__(self) -> int:
        return len(self.views)

    @cached_property
    def known(self) -> Mask:
        return self.views >= 0

    @cached_property
    def _reach(self) -> Box:
        """How far the engine can raise the lower bound, and lower the upper one."""
        lows, highs = self.box
        return Box(np.where(self.known, lows, highs), np.where(self.known, highs, lows))

    def within(self, store: Ints) -> Box:
        """Their bounds, given those of the engine's views."""
        box, reach = self.box, self._reach
        lows = np.minimum(np.maximum(store[self.views] - self.shifts, box.lows), reach.highs)
        highs = np.maximum(np.minimum(-store[self.views ^ 1] - self.shifts, box.highs), reach.lows)
        return Box(lows, np.maximum(lows, highs))

    def take(self, which: Ints) -> Columns:
        return Columns(self.views[which], self.shifts[which], self.box.take(which))

    def fixing(self, columns: Ints, values: Ints) -> Literals:
        """The engine's literals that fix them, without those that the box implies."""
        views, bounds = self.views[columns], values + self.shifts[columns]
        lows, highs = self.box.take(columns)
        needed = np.column_stack((values > lows, values < highs))
        both = np.column_stack((views, views ^ 1)), np.column_stack((bounds, -bounds))
        return Literals(both[0][needed], both[1][needed])

    @cached_property
    def sides(self) -> Ints:
        """Row 2j is the term of column j with a positive coefficient; the next, a negative one."""
        lows, highs = (bounds + self.shifts for bounds in self.box)
        terms = self.views, lows * 0, lows, highs, self.views ^ 1, lows * 0, -highs, -lows
        return np.column_stack(terms).reshape(-1, 4)

    def inequality(self, x: Ints, a: Ints, limit: int) -> Inequality:
        """A row in the engine's terms. A column that it lacks counts as little as it can."""
        (lows, highs), falling = self.box.take(x), a < 0
        limit -= int(a @ np.where(falling, highs, lows))
        kept = (lows < highs) & self.known[x]
        terms = self.sides[(2 * x + falling)[kept]]
        terms[:, 1] = np.abs(a[kept])
        return Inequality(terms, limit)


def pinned(count: int, objective: int, separators: list[Separator], linked: Ints) -> Mask:
    """The columns that must stay, even if no row has them."""
    columns = [ints([objective] if objective >= 0 else []), *(each.columns for each in separators)]
    return marked(np.concatenate([*columns, linked]), count)


class Reals(NamedTuple):
    """What a program with continuous columns has besides."""

    #: Of each column.
    lows: Floats
    highs: Floats
    #: An objective that counts a continuous cost is among these.
    is_continuous: Mask
    #: For each of the first rows, by how much a proof widens it if it is an equation.
    doubts: Floats


@dataclass(frozen=True, eq=False, repr=False)
class LinearProgram:
    columns: Columns
    rows: LinearRows
    #: The rows that are needed only once they are violated.
    lazy: Mask
    separators: list[Separator]
    #: The column to optimise, or -1; and whether more of it is better, as 1 or -1.
    objective: int
    sense: int
    #: The columns of the network's continuous part.
    linked: Ints
    reals: Reals | None = None

    def simplified(self) -> tuple[LinearProgram, Ints]:
        """With tighter rows, each once, and only the columns that they need; and those columns."""
        box = self.columns.box
        eager, lazy = (self.rows.take(part).tightened(box) for part in (~self.lazy, self.lazy))
        rows = LinearRows.stacked([eager, lazy])
        tables = [rows.columns, rows.columns.like(rows.coefficients)]
        first = np.flatnonzero(first_equal(tables, rows.limits, rows.equal) == np.arange(len(rows)))
        needed = pinned(len(self.columns), self.objective, self.separators, self.linked)
        needed[rows.columns.values] = True
        names, kept = np.cumsum(needed) - 1, np.flatnonzero(needed)
        program = replace(
            self,
            columns=self.columns.take(kept),
            rows=rows.take(first).renamed(names),
            lazy=first >= len(eager),
            separators=[each._replace(columns=names[each.columns]) for each in self.separators],
            linked=names[self.linked],
            objective=int(names[self.objective]) if self.objective >= 0 else -1,
        )
        return program, kept

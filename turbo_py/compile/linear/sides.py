"""Literals of a linear program, and what is known about them.

Side 2j of column j is how far it lies above its lower bound, and side 2j + 1 how far below its
upper one. If the column has two values, its sides are literals.
"""

from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import Floats, Ints, Ragged
from turbo_py.network.rows import Box, LinearRows


class Implications(NamedTuple):
    """While a literal holds, a side is at least its gain. In order of literals, then of sides."""

    #: That from which the sides are measured.
    box: Box
    literals: Ints
    sides: Ints
    gains: Ints


def side_values(box: Box, point: Floats) -> Floats:
    return np.column_stack((point - box.lows, box.highs - point)).ravel()


def rows_of_sides(a: Ragged, sides: Ints, limit: int, box: Box) -> LinearRows:
    """The sum of a * side is at most the limit."""
    x, a = sides >> 1, a.like(a.values * (1 - 2 * (sides & 1)))
    ends = np.where(sides & 1, box.highs[x], box.lows[x])
    return LinearRows.of(a, x, limit + a.reduce(np.add, of=a.values * ends))


def exclusive_sets(rows: LinearRows, box: Box) -> Ragged:
    """Literals of which no two hold together, since a row has no room for both."""
    x, room = rows.columns.values, rows.limits - rows.extremes(box)[0]
    heavy = (box.highs - box.lows == 1)[x] & (
        2 * np.abs(rows.coefficients) > room[rows.columns.rows]
    )
    sets = rows.columns.like(2 * x + (rows.coefficients < 0)).where(heavy)
    return sets.take(sets.sizes > 1)

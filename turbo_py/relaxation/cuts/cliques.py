"""Clique cuts (Padberg, 1973): of literals that exclude one another in pairs, at most one holds."""

import numpy as np

from turbo_py.columns import Floats, Ints, Ragged, ints
from turbo_py.wide.rows import Box, LinearRows

#: Cliques are sought among so many literals, and start from so many.
MAX_LITERALS, MAX_STARTS = 1000, 100
TOLERANCE = 0.02


def clique_cuts(rows: LinearRows, box: Box, point: Floats) -> LinearRows:
    """Of a column j with two values, literal 2j is the upper one, and 2j + 1 the lower."""
    share = np.where(box.highs - box.lows == 1, point - box.lows, 0)
    values = np.column_stack((share, 1 - share)).ravel()
    literals = np.flatnonzero(np.abs(values - 0.5) < 0.5 - TOLERANCE)
    literals = literals[np.argsort(-values[literals], kind="stable")[:MAX_LITERALS]]
    neighbours, shares = _conflicts(rows, box, literals), values[literals].tolist()

    found: dict[int, Ints] = {}
    for first in range(min(len(literals), MAX_STARTS)):
        members, candidates = [first], neighbours[first]
        while candidates:
            members.append((candidates & -candidates).bit_length() - 1)
            candidates &= neighbours[members[-1]]
        if sum(shares[member] for member in members) > 1 + TOLERANCE:
            found[sum(1 << member for member in members)] = literals[members]
    cliques = Ragged(
        np.concatenate([ints([]), *found.values()]), ints(list(map(len, found.values())))
    )
    x, sign = cliques.values >> 1, 1 - 2 * (cliques.values & 1)
    false = np.where(sign > 0, box.lows[x], box.highs[x])
    return LinearRows.of(cliques.like(sign), x, 1 + cliques.reduce(np.add, of=sign * false))


def _conflicts(rows: LinearRows, box: Box, literals: Ints) -> list[int]:
    """For each literal, a bit for each that it excludes: some row has no room for both."""
    place = np.full(2 * len(box.lows), -1)
    place[literals] = np.arange(len(literals))
    room = rows.limits - rows.extremes(box)[0]
    places = place[2 * rows.columns.values + (rows.coefficients < 0)]
    heavy = (places >= 0) & (2 * np.abs(rows.coefficients) > room[rows.columns.rows])
    groups = rows.columns.like(places).where(heavy)
    neighbours = [0] * len(literals)
    for group in groups.take(groups.sizes > 1):
        members = group.tolist()
        bits = sum(1 << member for member in members)
        for member in members:
            neighbours[member] |= bits ^ (1 << member)
    return neighbours

"""Clique cuts (Padberg, 1973): of literals that exclude one another in pairs, at most one holds."""

import numpy as np

from turbo_py.base.columns import Floats, Ints, Ragged, marked
from turbo_py.base.parameters import parameters
from turbo_py.compile.linear.sides import Implications, rows_of_sides, side_values
from turbo_py.network.rows import LinearRows

TOLERANCE = 0.02


def clique_cuts(exclusive: Ragged, implications: Implications, point: Floats) -> LinearRows:
    box = implications.box
    values = side_values(box, point) * np.repeat(box.highs - box.lows == 1, 2)
    literals = np.flatnonzero(np.abs(values - 0.5) < 0.5 - TOLERANCE)
    literals = literals[
        np.argsort(-values[literals], kind="stable")[: parameters.clique_cut_literals]
    ]
    starts = min(len(literals), parameters.clique_cut_starts)
    literals = np.append(literals, _idle_rivals(implications, literals, values))[
        : parameters.clique_cut_literals
    ]
    neighbours, shares = _conflicts(exclusive, implications, literals), values[literals].tolist()

    found: dict[int, Ints] = {}
    for first in range(starts):
        members, candidates = [first], neighbours[first]
        while candidates:
            members.append((candidates & -candidates).bit_length() - 1)
            candidates &= neighbours[members[-1]]
        if sum(shares[member] for member in members) > 1 + TOLERANCE:
            found[sum(1 << member for member in members)] = literals[members]
    cliques = Ragged.of_rows(found.values())
    return rows_of_sides(cliques.ones(), cliques.values, 1, box)


def _idle_rivals(implications: Implications, literals: Ints, values: Floats) -> Ints:
    """False literals that exclude several of these. With them a cut is no deeper, but lasts."""
    box, own = implications.box, marked(literals, len(values))
    rivals = np.bincount(implications.sides[own[implications.literals]] ^ 1, minlength=len(values))
    idle = np.flatnonzero(
        np.repeat(box.highs - box.lows == 1, 2) & (values <= TOLERANCE) & (rivals > 1) & ~own
    )
    return idle[np.argsort(-rivals[idle], kind="stable")]


def _conflicts(exclusive: Ragged, implications: Implications, literals: Ints) -> list[int]:
    """For each literal, a bit for each that it excludes."""
    place = np.full(2 * len(implications.box.lows), -1)
    place[literals] = np.arange(len(literals))
    # The last row and column take all the other literals.
    matrix = np.zeros((len(literals) + 1,) * 2, dtype=bool)
    matrix[place[implications.literals], place[implications.sides ^ 1]] = True
    bits = np.packbits((matrix | matrix.T)[:-1, :-1], axis=1, bitorder="little")
    neighbours = [int.from_bytes(row.tobytes(), "little") for row in bits]
    sets = exclusive.like(place[exclusive.values]).where(place[exclusive.values] >= 0)
    for each in sets.take(sets.sizes > 1):
        members = each.tolist()
        together = sum(1 << member for member in members)
        for member in members:
            neighbours[member] |= together
    return [each & ~(1 << own) for own, each in enumerate(neighbours)]

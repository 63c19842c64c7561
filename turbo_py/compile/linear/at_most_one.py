"""Rows that keep two literals apart, merged into one row for each clique of them."""

import numpy as np

from turbo_py.base.cliques import cliques
from turbo_py.base.columns import Ints, Mask, Ragged, among, ints, pairs
from turbo_py.base.parameters import parameters
from turbo_py.compile.linear.sides import exclusive_sets, rows_of_sides
from turbo_py.network.rows import Box, LinearRows


def merge_at_most_ones(rows: LinearRows, box: Box) -> tuple[LinearRows, Mask]:
    """The rows of the cliques, and which of the given rows those imply. All must be tightened."""
    x, boolean = rows.columns.values, box.highs - box.lows == 1
    room = rows.limits - rows.extremes(box)[0]
    apart = (rows.columns.sizes == 2) & (rows.total(1 * boolean[x]) == 2) & ~rows.equal
    apart &= (rows.largest == 1) & (room == 1)
    left, right = exclusive_sets(rows.take(apart), box).values.reshape(-1, 2).T
    # Each corner of a triangle has two neighbours.
    degrees = np.bincount(np.append(left, right))
    busy = (degrees[left] > 1) & (degrees[right] > 1)
    found = (
        list(cliques(left[busy], right[busy])) if busy.sum() <= parameters.lp_merged_pairs else []
    )
    members = Ragged.of_rows(found)

    sides = members.values
    covered = [ints([]), *(_edges(sides[i], sides[j]) for i, j in pairs(members.sizes))]
    apart[apart] = among(_edges(left, right), np.concatenate(covered))
    return rows_of_sides(members.ones(), sides, 1, box).collected(), apart


def _edges(left: Ints, right: Ints) -> Ints:
    return np.minimum(left, right) << 32 | np.maximum(left, right)

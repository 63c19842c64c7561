"""The values at which the sets of a call are compared.

A constant may be far larger than the variables beside it, or infinite. Its other members are then
not listed. Instead, the line is cut wherever a run of some universe begins or ends. Each set has
all of a piece or none of it, so the first value of a piece stands for the rest.
"""

import numpy as np

from turbo_py.base.columns import Ints, Mask, Ragged, run_starts, sorting_order, spans
from turbo_py.frontend.sets.members import Members, are_variables, first_at_least


def points(members: Members, sets: Ragged, matters: Mask | bool = True) -> Ragged:
    """For each row of sets: values in order, which stand for all that those sets may have that
    matter. A few may be in none of the sets."""
    sizes, is_variable = members.sizes(sets.values), are_variables(sets.values)
    room = sets.reduce(np.maximum, of=sizes * is_variable)
    is_wide = matters & (sizes > room[sets.rows])
    is_cut = sets.reduce(np.logical_or, of=is_wide).astype(bool)[sets.rows]

    listed, cut = sets.where(np.where(is_cut, is_variable, matters)), sets.where(is_cut)
    values, runs = members.values(listed.values), members.runs(cut.values)
    run_rows = cut.rows[runs.lows.rows]
    rows = np.concatenate((listed.rows[values.rows], run_rows, run_rows))
    found = np.concatenate((values.values, runs.lows.values, runs.highs.values + 1))
    order = sorting_order(rows, found)
    rows, found = rows[order], found[order]
    is_new = run_starts(rows, found)
    return Ragged(found[is_new], np.bincount(rows[is_new], minlength=len(sets)))


def aligned(members: Members, *columns: Ints, matters: Mask | None = None) -> list[Ragged]:
    """The points of each row of these columns of sets. Then, for each column, the operands that
    say whether its set has them. `matters` has an entry for each row and column."""
    sets = Ragged.of_matrix(np.column_stack(columns))
    values = points(members, sets, True if matters is None else matters.ravel())
    operands = (values.like(members.has(each[values.rows], values.values)) for each in columns)
    return [values, *operands]


def occurrences(members: Members, sets: Ragged, values: Ragged) -> tuple[Ints, Ints]:
    """Each pair of a set and a value of its universe among the sorted values of the same row, as
    the places of the two in their tables."""
    runs = members.runs(sets.values)
    rows = sets.rows[runs.lows.rows]
    starts = first_at_least(values, rows, runs.lows.values)
    counts = first_at_least(values, rows, runs.highs.values + 1) - starts
    members.count_values(int(counts.sum()))
    return np.repeat(runs.lows.rows, counts), spans(starts, counts)

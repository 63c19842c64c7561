"""The constraints in which an integer selects: a value of a set, or a set of an array."""

import numpy as np

from turbo_py.base.columns import (
    INFINITY,
    LIMIT,
    Arrays,
    Ints,
    Ragged,
    Sets,
    cheapest,
    first_equal,
    product,
    spans,
)
from turbo_py.base.parameters import parameters
from turbo_py.frontend.sets import pointwise
from turbo_py.frontend.sets.members import are_variables
from turbo_py.frontend.sets.points import occurrences
from turbo_py.frontend.sets.writer import Writer
from turbo_py.model.flatzinc import VARIABLE


def member(out: Writer, lines: Ints, x: Ints, sets: Ints, holds: Ints | int = 1) -> None:
    """x selects one of the set's Booleans."""
    members, holds = out.members, np.broadcast_to(holds, len(x))
    is_fixed = x < VARIABLE
    out.post("bool_eq", lines[is_fixed], members.has(sets[is_fixed], x[is_fixed]), holds[is_fixed])

    lines, x, sets, holds = (column[~is_fixed] for column in (lines, x, sets, holds))
    lows, highs = out.draft.all_bounds(x)
    first, _ = members.locate(sets, lows)
    counts = np.maximum(members.locate(sets, highs + 1)[0] - first, 0)
    # The values of x can be an array's indices if over half the values between its bounds
    # may be members.
    is_dense = (lows > -LIMIT) & (highs < INFINITY) & (highs < lows + 2 * counts)
    for rows, choices in ((is_dense, _between_bounds), (~is_dense, _in_universe)):
        index, booleans = choices(out, lines[rows], x[rows], sets[rows])
        out.post("array_var_bool_element", lines[rows], index, booleans, holds[rows])


def _between_bounds(out: Writer, lines: Ints, x: Ints, sets: Ints) -> tuple[Ints, Ragged]:
    """An index, and an entry for each value between the bounds of x."""
    lows, highs = out.draft.all_bounds(x)
    sizes = np.maximum(highs, lows - 1) - lows + 1
    out.draft.count_values(int(sizes.sum()))
    booleans = out.members.has(np.repeat(sets, sizes), spans(lows, sizes))
    return _counted_from(out, lines, x, lows), Ragged(booleans, sizes)


def _in_universe(out: Writer, lines: Ints, x: Ints, sets: Ints) -> tuple[Ints, Ragged]:
    """An index, and an entry for each value of the universe that x can take. A last one, which is
    false, is for all other values. Sets with equal universes share the index."""
    values, (lows, highs) = out.members.values(sets), out.draft.all_bounds(x)
    values = values.where(
        (lows[values.rows] <= values.values) & (values.values <= highs[values.rows])
    )
    booleans = values.like(out.members.has(sets[values.rows], values.values))
    first = first_equal([values], x)
    is_first = first == np.arange(len(first))
    own, index = values.take(is_first), np.zeros_like(x)
    index[is_first] = out.integers(np.ones_like(own.sizes), own.sizes + 1)
    at = np.flatnonzero(is_first)[own.rows]
    is_taken = out.define("int_eq_reif", lines[at], x[at], own.values)
    out.post("int_eq_reif", -abs(lines[at]), index[at], own.positions + 1, is_taken)
    return index[first], Ragged.beside(booleans, np.zeros_like(x))


def _counted_from(out: Writer, lines: Ints, x: Ints, first: Ints) -> Ints:
    """x - first + 1, where `first` is 1 or the least value of x."""
    index, moves = x.copy(), first != 1
    x, first, highs = x[moves], first[moves], out.draft.all_bounds(x[moves])[1]
    index[moves] = out.integers(
        np.ones_like(x), np.where(highs < INFINITY, highs - first + 1, highs)
    )
    ones = np.ones_like(x)
    terms = Ragged.beside(ones, -ones), Ragged.beside(x, index[moves])
    out.post("int_lin_eq", -abs(lines[moves]), *terms, first - 1)
    return index


def element(out: Writer, lines: Ints, index: Ints, arrays: Arrays, result: Ints) -> None:
    """result = array[index]."""
    projected_element(out, lines, index, arrays, result, out.members.universes(result))


def projected_element(
    out: Writer, lines: Ints, index: Ints, arrays: Arrays, result: Ints, wholes: Ints, *_: Ints
) -> None:
    """array[index] lies within the whole, and agrees with a variable result on its universe.
    Only the entries within the bounds of the index count."""
    lows, highs = out.draft.all_bounds(index)
    first = np.where(lows <= np.minimum(highs, arrays.sizes), np.maximum(lows, 1), 1)
    sizes = np.where(lows <= arrays.sizes, np.minimum(highs, arrays.sizes).clip(0) - first + 1, 0)
    out.draft.count_values(int(sizes.sum()))
    pool = arrays.pool
    entries = Ragged(pool.values[spans(pool.offsets[arrays.rows] + first - 1, sizes)], sizes)
    index = _counted_from(out, lines, index, first)
    fits = _fitting(out, lines, entries, result, wholes)
    out.post("array_var_bool_element", lines, index, fits, 1)

    has_variables = entries.where(are_variables(entries.values)).sizes > 0
    costs = entries.sizes * out.members.sizes(result) * are_variables(result)
    is_dense = has_variables | cheapest(costs, parameters.set_element_entries, ~has_variables)
    for rows, rule in ((is_dense, _by_tables), (~is_dense, _by_members)):
        # For a constant result, `fits` has said everything.
        rows = rows & are_variables(result)
        rule(out, lines[rows], index[rows], entries.take(rows), result[rows])


def _fitting(out: Writer, lines: Ints, entries: Ragged, result: Ints, wholes: Ints) -> Ragged:
    """For each entry: whether it lies within the whole or, if the result is constant, equals it."""
    lines, result, fits = lines[entries.rows], result[entries.rows], entries.ones()
    wholes, is_variable = wholes[entries.rows], are_variables(result)
    may_stick_out = is_variable & ~out.members.lie_within(entries.values, wholes)
    for rows, rule in ((may_stick_out, pointwise.inclusions), (~is_variable, pointwise.agreements)):
        parts = rule(out, lines[rows], entries.values[rows], wholes[rows])
        fits.values[rows] = out.define("array_bool_and", lines[rows], parts)
    return fits


def _by_tables(out: Writer, lines: Ints, index: Ints, entries: Ragged, result: Ints) -> None:
    """An element for each value that the result may have."""
    members = out.members
    values = members.values(result)
    out.draft.count_values(int(values.sizes @ entries.sizes))
    _, points, places = product(values.sizes, entries.sizes)
    booleans = members.has(entries.values[places], values.values[points])
    arrays, rows = Ragged(booleans, entries.sizes[values.rows]), values.rows
    results = members.operands(result).values
    out.post("array_var_bool_element", lines[rows], index[rows], arrays, results)


def _by_members(out: Writer, lines: Ints, index: Ints, entries: Ragged, result: Ints) -> None:
    """For constant entries: the result has a value exactly if the index is one of those with it."""
    values = out.members.values(result)
    entry, point = occurrences(out.members, entries, values)
    order = np.argsort(point, kind="stable")
    indices = Sets.of_values(point[order], entries.positions[entry[order]] + 1, len(values.values))
    booleans = out.members.operands(result).values
    out.post("set_in_reif", lines[values.rows], index[values.rows], indices, booleans)

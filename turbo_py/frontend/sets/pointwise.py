"""The constraints that hold value by value: equality, inclusion and the four operators."""

import numpy as np

from turbo_py.base.columns import Ints, Ragged
from turbo_py.frontend.sets.points import aligned
from turbo_py.frontend.sets.writer import Writer, no_entries


def equal(out: Writer, lines: Ints, x: Ints, y: Ints) -> None:
    _, xs, ys = aligned(out.members, x, y)
    out.post("bool_eq", lines[xs.rows], xs.values, ys.values)


def agreements(out: Writer, lines: Ints, x: Ints, y: Ints) -> Ragged:
    """Booleans that are all true exactly if x = y."""
    _, xs, ys = aligned(out.members, x, y)
    return xs.like(out.define("bool_eq_reif", lines[xs.rows], xs.values, ys.values))


def equal_reified(out: Writer, lines: Ints, x: Ints, y: Ints, holds: Ints) -> None:
    out.post("array_bool_and", lines, agreements(out, lines, x, y), holds)


def differ(out: Writer, lines: Ints, x: Ints, y: Ints, holds: Ints | int = 1) -> None:
    same = agreements(out, lines, x, y)
    out.post("bool_clause_reif", lines, no_entries(len(lines)), same, holds)


def subset(out: Writer, lines: Ints, x: Ints, y: Ints) -> None:
    xs, ys = _implications(out, x, y)
    out.post("bool_le", lines[xs.rows], xs.values, ys.values)


def inclusions(out: Writer, lines: Ints, x: Ints, y: Ints) -> Ragged:
    """Booleans that are all true exactly if x is a subset of y."""
    xs, ys = _implications(out, x, y)
    return xs.like(out.define("bool_le_reif", lines[xs.rows], xs.values, ys.values))


def subset_reified(out: Writer, lines: Ints, x: Ints, y: Ints, holds: Ints) -> None:
    out.post("array_bool_and", lines, inclusions(out, lines, x, y), holds)


def _implications(out: Writer, x: Ints, y: Ints) -> tuple[Ragged, Ragged]:
    _, xs, ys = aligned(out.members, x, y, matters=np.tile((True, False), (len(x), 1)))
    is_open = (xs.values != 0) & (ys.values != 1)
    return xs.where(is_open), ys.where(is_open)


def union(out: Writer, lines: Ints, x: Ints, y: Ints, result: Ints) -> None:
    _, xs, ys, results = aligned(out.members, x, y, result)
    out.post("array_bool_or", lines[xs.rows], Ragged.beside(xs.values, ys.values), results.values)


def intersection(out: Writer, lines: Ints, x: Ints, y: Ints, result: Ints) -> None:
    is_smaller = out.members.sizes(x) <= out.members.sizes(y)
    matters = np.column_stack((is_smaller, ~is_smaller, np.ones_like(is_smaller)))
    _, xs, ys, results = aligned(out.members, x, y, result, matters=matters)
    out.post("array_bool_and", lines[xs.rows], Ragged.beside(xs.values, ys.values), results.values)


def difference(out: Writer, lines: Ints, x: Ints, y: Ints, result: Ints) -> None:
    matters = np.tile((True, False, True), (len(x), 1))
    _, xs, ys, results = aligned(out.members, x, y, result, matters=matters)
    out.post("bool_lt_reif", lines[xs.rows], ys.values, xs.values, results.values)


def symmetric_difference(out: Writer, lines: Ints, x: Ints, y: Ints, result: Ints) -> None:
    _, xs, ys, results = aligned(out.members, x, y, result)
    out.post("bool_xor", lines[xs.rows], xs.values, ys.values, results.values)

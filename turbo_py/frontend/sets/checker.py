"""Checks assignments against the constraints on sets as the file states them, with Python's sets.

Like frontend/checker.py, it uses nothing of the decomposition but the Booleans of each variable.
"""

import operator
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from turbo_py.base.columns import Ints, distinct, ints, spans
from turbo_py.frontend.checker import evaluate
from turbo_py.frontend.sets.calls import SetCalls
from turbo_py.frontend.sets.members import Members, are_variables
from turbo_py.frontend.sets.projection import PROJECTED_ELEMENT
from turbo_py.frontend.symbols import SET_VARIABLE
from turbo_py.model.flatzinc import VARIABLE, members_of
from turbo_py.model.signatures import Kind

Set = frozenset[int]


def _are_disjoint(sets: Sequence[Set]) -> bool:
    return len(Set().union(*sets)) == sum(map(len, sets))


def _are_inverse(f: Sequence[Set], f_first: int, g: Sequence[Set], g_first: int) -> bool:
    pairs = {(i, j) for i, js in enumerate(f, f_first) for j in js}
    return pairs == {(i, j) for j, each in enumerate(g, g_first) for i in each}


def _is_element(index: int, sets: Sequence[Set], result: Set) -> bool:
    return 1 <= index <= len(sets) and sets[index - 1] == result


def _is_part(index: int, sets: Sequence[Set], result: Set, whole: Set, asked: Set) -> bool:
    entry = sets[index - 1] if 1 <= index <= len(sets) else None
    return entry is not None and entry <= whole and entry & asked == result


_MEANINGS: dict[str, Callable[..., bool]] = {
    "set_in": lambda x, s: x in s,
    "set_card": lambda s, count: len(s) == count,
    "set_eq": operator.eq,
    "turbo_set_eq": operator.eq,
    "set_ne": operator.ne,
    "set_le": lambda s, t: sorted(s) <= sorted(t),
    "set_lt": lambda s, t: sorted(s) < sorted(t),
    "set_subset": operator.le,
    "set_superset": operator.ge,
    "set_union": lambda s, t, result: s | t == result,
    "set_intersect": lambda s, t, result: s & t == result,
    "set_diff": lambda s, t, result: s - t == result,
    "set_symdiff": lambda s, t, result: s ^ t == result,
    "array_set_element": _is_element,
    "array_var_set_element": _is_element,
    "array_var_set_element_nonshifted": _is_element,
    PROJECTED_ELEMENT: _is_part,
    "turbo_all_disjoint": _are_disjoint,
    "turbo_inverse_set": _are_inverse,
    "turbo_partition_set": lambda sets, whole: _are_disjoint(sets) and Set().union(*sets) == whole,
}


class SetChecker:
    """A constant may be infinite, so it keeps only the members that a call can tell apart: those
    that a variable may have, indices, the first of each run, and the value after each of those
    ranges. That changes only its cardinality, which the model has as a plain number."""

    def __init__(self, members: Members, calls: list[SetCalls]) -> None:
        self._calls = [
            each.take(np.flatnonzero(are_variables(each.arguments[0])))
            if each.predicate == "set_card"
            else each
            for each in calls
        ]
        named = np.concatenate([ints([]), *(sets for each in self._calls for sets in each.sets())])
        self._codes = distinct(named[~are_variables(named)])
        self._runs = members.runs(self._codes)
        self._values = members.values(members.variables)
        self._booleans = members.booleans.values - VARIABLE
        self.size = len(self._booleans) + len(named)

    def violated(self, assignments: Ints) -> tuple[str, int] | None:
        solutions = self._sets(assignments)
        for calls in self._calls:
            columns = [
                self._column(kind, column, assignments, solutions)
                for kind, column in zip(calls.kinds, calls.arguments, strict=True)
            ]
            expected = columns.pop() if calls.predicate.endswith("_reif") else True
            meaning = _MEANINGS[calls.predicate.removesuffix("_reif")]
            is_violated = np.fromiter(map(meaning, *columns), dtype=bool) != expected
            if is_violated.any():
                return calls.predicate, int(calls.lines[is_violated.argmax() % len(calls.lines)])
        return None

    def _sets(self, assignments: Ints) -> list[list[Set]]:
        """For each assignment: the value of each variable, and then the constants."""
        solutions = members_of(self._values, assignments[:, self._booleans])
        return [[*map(frozenset, sets), *self._constants] for sets in solutions]

    def _column(
        self, kind: Kind, column: Any, assignments: Ints, solutions: list[list[Set]]
    ) -> list[Any]:
        """The argument of each call, in one assignment after another."""
        if kind is Kind.ANY_SETS:
            pool, rows = column.pool.like(self._places(column.pool.values)), column.rows.tolist()
            places = [each.tolist() for each in pool]
            pools = ([[sets[place] for place in each] for each in places] for sets in solutions)
            return [arrays[row] for arrays in pools for row in rows]
        if kind in (Kind.SET, Kind.ANY_SET):
            singles = self._places(column).tolist()
            return [sets[place] for sets in solutions for place in singles]
        return evaluate(column, assignments).ravel().tolist()

    def _places(self, codes: Ints) -> Ints:
        constants = len(self._values) + np.searchsorted(self._codes, codes)
        return np.where(are_variables(codes), codes - SET_VARIABLE, constants)

    @cached_property
    def _constants(self) -> list[Set]:
        lows, highs = self._runs.lows, self._runs.highs
        possible = self._values.values
        marks = [possible, possible + 1, lows.values, highs.values + 1]
        for calls in self._calls:
            if calls.predicate == "turbo_inverse_set":
                f, f_first, g, g_first = calls.arguments
                marks += [spans(f_first, f.sizes), spans(g_first, g.sizes)]
                marks += [f_first + f.sizes, g_first + g.sizes]
        kept = distinct(np.concatenate(marks))
        starts, ends = np.searchsorted(kept, lows.values), np.searchsorted(kept, highs.values + 1)
        # Equal constants are common, and share one set.
        made: dict[tuple[tuple[int, int], ...], Set] = {}
        pairs = zip(starts.tolist(), ends.tolist(), strict=True)
        keys = [tuple(islice(pairs, size)) for size in lows.sizes.tolist()]
        for key in set(keys):
            made[key] = Set().union(*(kept[start:end].tolist() for start, end in key))
        return [made[key] for key in keys]

"""Shrinks the result of an element to the values that the model asks about.

For `3 in team[i]`, MiniZinc introduces the whole set `team[i]`. Each value of its universe would
take an element over the Booleans of all the teams, though only one is ever read.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from turbo_py.base.columns import Ints, Mask, Sets, ints, run_starts, sorting_order
from turbo_py.frontend.draft import Draft
from turbo_py.frontend.sets.calls import SetCalls
from turbo_py.frontend.sets.members import are_variables
from turbo_py.frontend.symbols import SET, SET_VARIABLE, are_sets
from turbo_py.model.flatzinc import VARIABLE, Annotation
from turbo_py.model.signatures import Kind

#: Its arguments are those of an element, then the result's former universe and its new one. The
#: entry lies within the former, and the result is its part in the new one.
PROJECTED_ELEMENT = "the element of an array of sets"


def project(
    draft: Draft, calls: list[SetCalls], annotations: Sequence[object], universes: Ints
) -> list[SetCalls]:
    """Changes `universes`, and returns the calls with PROJECTED_ELEMENT for some elements."""
    if not any(each.selects for each in calls):
        return calls
    asked, values = _questions(calls)
    is_projected = _are_only_asked(draft, calls, annotations, asked)
    former, keep = universes.copy(), is_projected[asked]
    universes[is_projected] = _new_universes(draft, former, asked[keep], values[keep], is_projected)

    found = []
    for each in calls:
        if not each.selects:
            found.append(each)
            continue
        changes = are_variables(each.arguments[2])
        changes[changes] = is_projected[each.arguments[2][changes] - SET_VARIABLE]
        part = each.take(np.flatnonzero(changes))
        numbers = part.arguments[2] - SET_VARIABLE
        arguments = [*part.arguments, former[numbers], universes[numbers]]
        found.append(each.take(np.flatnonzero(~changes)))
        found.append(
            SetCalls(PROJECTED_ELEMENT, arguments, part.lines, (*part.kinds, Kind.SET, Kind.SET))
        )
    return [each for each in found if each.lines.size]


def _questions(calls: list[SetCalls]) -> tuple[Ints, Ints]:
    """The variable's number and the value, for each test of a constant's membership."""
    tests = [each.arguments for each in calls if each.predicate in ("set_in", "set_in_reif")]
    values, sets = (np.concatenate([ints([]), *(each[n] for each in tests)]) for n in (0, 1))
    return sets[values < VARIABLE] - SET_VARIABLE, values[values < VARIABLE]


def _are_only_asked(
    draft: Draft, calls: list[SetCalls], annotations: Sequence[object], asked: Ints
) -> Mask:
    """For each variable: whether one element defines it, and otherwise only questions name it."""
    is_introduced = ints(draft.set_variables)[1::2] != 0

    def uses(*columns: Ints) -> Ints:
        codes = np.concatenate([ints([]), *columns])
        numbers = codes[are_sets(codes) & are_variables(codes)] - SET_VARIABLE
        return np.bincount(numbers, minlength=len(is_introduced))

    definitions = uses(*(each.arguments[2] for each in calls if each.selects))
    named = uses(
        *(sets for each in calls for sets in each.sets()),
        *(each.operands for each in draft.outputs),
        *_codes_in(list(annotations)),
    )
    return is_introduced & (definitions == 1) & (named == 1 + uses(asked + SET_VARIABLE))


def _codes_in(part: object) -> Iterator[Ints]:
    if isinstance(part, int | np.ndarray):
        yield ints(part).ravel()
    elif isinstance(part, Annotation | list):
        for each in part if isinstance(part, list) else part.arguments:
            yield from _codes_in(each)


def _new_universes(
    draft: Draft, former: Ints, asked: Ints, values: Ints, is_projected: Mask
) -> Ints:
    """The codes of the values that each is asked about, of those that it could have."""
    symbols, order = draft.symbols, sorting_order(asked, values)
    asked, values = asked[order], values[order]
    keep = run_starts(asked, values) & symbols.all_sets().contain(former[asked] - SET, values)
    rows = np.cumsum(is_projected)[asked[keep]] - 1
    return symbols.sets_of(Sets.of_values(rows, values[keep], int(is_projected.sum())))

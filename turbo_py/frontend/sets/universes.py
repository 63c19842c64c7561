"""Gives each set variable a universe that can be listed, or says why there is none."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from turbo_py.base.columns import INFINITY, Ints, Sets, ints
from turbo_py.frontend.draft import MAX_VARIABLES, Draft, Refusal
from turbo_py.frontend.sets.calls import SetCalls
from turbo_py.frontend.symbols import ARRAY, SET, SET_VARIABLE, Run, Symbols, merged
from turbo_py.model.naming import own_symbols

#: The most values that are listed for one set. Each takes a variable.
MAX_MEMBERS = 10_000_000

#: A set, and others of which one has each of its members.
Cover = tuple[int, list[int]]

#: By places among the arguments.
_COVERS = {
    "set_eq": ((0, [1]), (1, [0])),
    "set_subset": ((0, [1]),),
    "set_superset": ((1, [0]),),
    "set_union": ((0, [2]), (1, [2]), (2, [0, 1])),
    "set_intersect": ((2, [0]), (2, [1])),
    "set_diff": ((2, [0]), (0, [1, 2])),
    "set_symdiff": ((0, [1, 2]), (1, [0, 2]), (2, [0, 1])),
}


def capped_widths(sets: Sets) -> Ints:
    """The number of values in each run, or one more than can be listed."""
    lows, highs = sets.lows.values, sets.highs.values
    return np.minimum(highs, lows + MAX_MEMBERS) - lows + 1


def bounded_universes(draft: Draft, calls: list[SetCalls]) -> Ints:
    """The code of each variable's universe. Where the declared one is too large, as for
    `var set of int`, the constraints must narrow it."""
    universes = ints(draft.set_variables)[::2].copy()
    is_open = _sizes(draft.symbols, universes) > MAX_MEMBERS
    if is_open.any():
        open_codes = set((SET_VARIABLE + np.flatnonzero(is_open)).tolist())
        _narrow(draft.symbols, universes, open_codes, calls)
        if open_codes:
            raise _too_large(draft.symbols, min(open_codes), universes)
    if _sizes(draft.symbols, universes).sum() > MAX_VARIABLES:
        raise Refusal(
            f"the model is too large: its set variables have over {MAX_VARIABLES:,} possible "
            "members in all; narrow their universes"
        )
    return universes


def _sizes(symbols: Symbols, codes: Ints) -> Ints:
    sets = symbols.all_sets()
    return sets.lows.reduce(np.add, of=capped_widths(sets))[codes - SET]


def _narrow(symbols: Symbols, universes: Ints, open_codes: set[int], calls: list[SetCalls]) -> None:
    """A variable leaves `open_codes` once a cover has made its universe small enough."""
    covers = [cover for each in calls for cover in _covers(symbols, each) if cover[0] in open_codes]
    runs = symbols.runs()

    def universe(code: int) -> list[Run]:
        return runs[(universes[code - SET_VARIABLE] if code >= SET_VARIABLE else code) - SET]

    waiting: dict[int, list[int]] = defaultdict(list)
    missing = [len(open_codes.intersection(others)) for _, others in covers]
    for number, (_, others) in enumerate(covers):
        for code in open_codes.intersection(others):
            waiting[code].append(number)
    ready = [number for number, count in enumerate(missing) if not count]
    while ready:
        code, others = covers[ready.pop()]
        if code not in open_codes:
            continue
        reach = merged(run for other in others for run in universe(other))
        runs.append(narrowed := _common(universe(code), reach))
        universes[code - SET_VARIABLE] = symbols.set_of(narrowed)
        if sum(high - low + 1 for low, high in narrowed) <= MAX_MEMBERS:
            open_codes.remove(code)
            for number in waiting[code]:
                missing[number] -= 1
                ready += [number] * (not missing[number])


def _covers(symbols: Symbols, calls: SetCalls) -> Iterator[Cover]:
    for row in range(len(calls.lines)):
        arguments = [column[row].tolist() for column in calls.arguments]
        for place, others in _COVERS.get(calls.predicate, ()):
            yield arguments[place], [arguments[other] for other in others]
        if "_element" in calls.predicate:
            yield arguments[2], arguments[1]
        elif calls.predicate == "turbo_partition_set":
            yield from ((part, [arguments[1]]) for part in arguments[0])
        elif calls.predicate == "turbo_inverse_set":
            f, f_first, g, g_first = arguments
            for sets, first, count in ((f, g_first, len(g)), (g, f_first, len(f))):
                indices = symbols.set_of(merged([(first, min(first + count - 1, INFINITY))]))
                yield from ((each, [indices]) for each in sets)


def _common(some: list[Run], others: list[Run]) -> list[Run]:
    common, i, j = [], 0, 0
    while i < len(some) and j < len(others):
        common.append((max(some[i][0], others[j][0]), min(some[i][1], others[j][1])))
        i, j = (i + 1, j) if some[i][1] < others[j][1] else (i, j + 1)
    return merged(common)


def _too_large(symbols: Symbols, code: int, universes: Ints) -> Refusal:
    runs, name = symbols.runs()[universes[code - SET_VARIABLE] - SET], _name(symbols, code)
    if runs[0][0] == -INFINITY or runs[-1][1] == INFINITY:
        return Refusal(
            f"{name} has no finite universe; declare its possible members, as in `var set of 1..9`"
        )
    count = sum(high - low + 1 for low, high in runs)
    return Refusal(
        f"the universe of {name} is too large: it has {count:,} values, and the limit is "
        f"{MAX_MEMBERS:,}; declare only the values that can be members"
    )


def _name(symbols: Symbols, code: int) -> str:
    for name, other in own_symbols(symbols):
        if other == code:
            return f"the set variable '{name}'"
        if ARRAY <= other < SET and code in symbols.elements(other):
            return f"a set variable in '{name}'"
    return "a set variable"

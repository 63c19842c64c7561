"""Gives each set variable a universe that can be listed, or says why there is none."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from turbo_py.base.columns import INFINITY, LIMIT, Ints, Mask, Ragged, Sets, ints
from turbo_py.frontend.draft import MAX_VARIABLES, Draft, Refusal
from turbo_py.frontend.sets.calls import SetCalls
from turbo_py.frontend.symbols import ARRAY, SET, SET_VARIABLE, Run, Symbols, merged
from turbo_py.model.naming import own_symbols

#: The most values that are listed for one set. Each takes a variable.
MAX_MEMBERS = 10_000_000

#: Some sets, and others whose union includes each of those.
Cover = tuple[list[int], tuple[int, ...]]

#: By places among the arguments: the covers of an operator's result, and all others.
_OF_RESULTS = {
    "set_union": [(2, [0, 1])],
    "set_intersect": [(2, [0]), (2, [1])],
    "set_diff": [(2, [0])],
    "set_symdiff": [(2, [0, 1])],
}
_OF_OPERANDS = {
    "set_eq": [(0, [1]), (1, [0])],
    "turbo_set_eq": [(0, [1]), (1, [0])],
    "set_subset": [(0, [1])],
    "set_superset": [(1, [0])],
    "set_union": [(0, [2]), (1, [2])],
    "set_diff": [(0, [1, 2])],
    "set_symdiff": [(0, [1, 2]), (1, [0, 2])],
}


def capped_widths(sets: Sets) -> Ints:
    """The number of values in each run, or one more than can be listed."""
    lows, highs = sets.lows.values, sets.highs.values
    return np.minimum(highs, lows + MAX_MEMBERS) - lows + 1


def bounded_universes(draft: Draft, calls: list[SetCalls]) -> Ints:
    """The code of each variable's universe.

    For an element of an array of sets, MiniZinc declares every value between the least and the
    greatest. So the variables that it introduces are narrowed by their definitions. A universe that
    is still too large, as that of `var set of int` is, is narrowed by any constraint."""
    symbols, declared = draft.symbols, ints(draft.set_variables).reshape(-1, 2)
    universes = declared[:, 0].copy()
    if any(each.selects for each in calls):
        _narrow(symbols, universes, _wanted(_definitions(calls), declared[:, 1] != 0))
    if (is_too_large := _sizes(symbols, universes) > MAX_MEMBERS).any():
        covers = chain(_definitions(calls), _restrictions(symbols, calls))
        _narrow(symbols, universes, _wanted(covers, is_too_large))
    sizes = _sizes(symbols, universes)
    if (is_too_large := sizes > MAX_MEMBERS).any():
        raise _too_large(symbols, SET_VARIABLE + int(is_too_large.argmax()), universes)
    if sizes.sum() > MAX_VARIABLES:
        raise Refusal(
            f"the model is too large: its set variables have over {MAX_VARIABLES:,} possible "
            "members in all; narrow their universes"
        )
    return universes


def _sizes(symbols: Symbols, codes: Ints) -> Ints:
    sets = symbols.all_sets()
    return sets.lows.reduce(np.add, of=capped_widths(sets))[codes - SET]


def _narrow(symbols: Symbols, universes: Ints, covers: list[Cover]) -> None:
    """Up to a fixpoint."""
    runs, codes = symbols.runs(), universes.tolist()

    def universe(code: int) -> list[Run]:
        return runs[(codes[code - SET_VARIABLE] if code >= SET_VARIABLE else code) - SET]

    readers: dict[int, list[int]] = defaultdict(list)
    for number, (_, sources) in enumerate(covers):
        for code in sources:
            readers[code].append(number)
    queue, is_queued = deque(range(len(covers))), [True] * len(covers)
    while queue:
        targets, sources = covers[number := queue.popleft()]
        is_queued[number] = False
        reach = merged({run for code in sources for run in universe(code)})
        for code in targets:
            if (narrowed := _common(universe(code), reach)) == universe(code):
                continue
            codes[code - SET_VARIABLE] = symbols.set_of(narrowed)
            runs.append(narrowed)
            for reader in readers[code]:
                if not is_queued[reader]:
                    is_queued[reader] = True
                    queue.append(reader)
    universes[:] = codes


def _wanted(covers: Iterable[Cover], variables: Mask) -> list[Cover]:
    """Those of these variables, joined where the sources are the same."""
    codes = {*(SET_VARIABLE + np.flatnonzero(variables)).tolist()}
    targets: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for sets, sources in covers:
        if not codes.isdisjoint(sets):
            targets[sources] += filter(codes.__contains__, sets)
    return [(sets, sources) for sources, sets in targets.items()]


def _definitions(calls: list[SetCalls]) -> Iterator[Cover]:
    for each in calls:
        yield from _by_places(each, _OF_RESULTS)
        if each.selects:
            _, arrays, results = each.arguments
            by_array = Ragged.grouped(arrays.rows, results, len(arrays.pool))
            for sets, array in zip(by_array, arrays.pool, strict=True):
                yield sets.tolist(), tuple(array.tolist())


def _restrictions(symbols: Symbols, calls: list[SetCalls]) -> Iterator[Cover]:
    for each in calls:
        yield from _by_places(each, _OF_OPERANDS)
        if each.predicate == "turbo_partition_set":
            parts, wholes = each.arguments
            for row, whole in enumerate(wholes.tolist()):
                yield parts[row].tolist(), (whole,)
        elif each.predicate == "turbo_inverse_set":
            f, f_firsts, g, g_firsts = each.arguments
            for own, other, firsts in ((f, g, g_firsts), (g, f, f_firsts)):
                for row, first in enumerate(firsts.tolist()):
                    indices = merged([(first, min(first + len(other[row]) - 1, LIMIT))])
                    yield own[row].tolist(), (symbols.set_of(indices),)


def _by_places(calls: SetCalls, table: dict[str, list[tuple[int, list[int]]]]) -> Iterator[Cover]:
    for place, others in table.get(calls.predicate, ()):
        sources = zip(*(calls.arguments[other].tolist() for other in others), strict=True)
        yield from zip(calls.arguments[place][:, np.newaxis].tolist(), sources, strict=True)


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

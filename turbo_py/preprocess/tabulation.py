"""Redundant constraints for a free search: a term of a sum, as a function of one variable.

A cost is often a chain of lookups, products or conditions over one decision. Each link is relaxed
on its own, which loses most of the bound. Here the whole chain is tabulated, by propagating each
value of the decision. A short table is posted as an element, and a long one as its convex hull.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import INFINITY, Arrays, Ints, Mask, Ragged, ints, marked
from turbo_py.base.parameters import parameters
from turbo_py.constraints.extensional.element import ConstantElements
from turbo_py.constraints.linear import sums
from turbo_py.native.library import allocated, native
from turbo_py.native.structs import Struct
from turbo_py.network.builder import Builder, Vars
from turbo_py.network.network import Network, Op
from turbo_py.preprocess.propagate import packed

#: Only variables within this take part, so that no side of a hull can overflow.
MAX_VALUE = 2**28

Point = tuple[int, int]


class _Functions(NamedTuple):
    arguments: Vars
    results: Vars
    #: An entry for each value within the argument's bounds; INFINITY where it has no solution.
    tables: Ragged

    def take(self, rows: Mask) -> "_Functions":
        return _Functions(self.arguments[rows], self.results[rows], self.tables.take(rows))


def with_tabulations(network: Network) -> Network:
    """An equivalent network that has the same first variables; or itself. It must be finite."""
    integer = ~network.boolean & ~network.fixed
    integer &= np.maximum(-network.lows, network.highs) <= MAX_VALUE
    wanted = integer & _obscure_terms(network)
    if not wanted.any():
        return network
    functions = _tabulate(network, integer, wanted)
    corners = [_corners(table) for table in functions.tables]
    # A straight line says nothing new.
    counts, net = ints(list(map(len, corners))), Builder(network.lows, network.highs)
    is_short = functions.tables.sizes <= parameters.tabulation_element_values
    _post_elements(net, functions.take(is_short & (counts > 2)))
    rows = np.flatnonzero(~is_short & (counts > 2) & (counts <= parameters.tabulation_corners))
    _post_hulls(net, functions.arguments[rows], functions.results[rows], [corners[n] for n in rows])
    return net.added_to(network)


def _obscure_terms(network: Network) -> Mask:
    """The terms of long sums, but for those that one constraint computes from one variable."""
    count, fixed = network.variable_count, network.fixed
    if not (rows := network.table(sums.Sums)):
        return np.zeros(count, dtype=bool)
    _, x, y, z = network.constraints
    pairs = rows.equal & (network.lows[rows.holds] == 1) & (rows.terms.sizes == 2)
    plain = [x[fixed[y] | fixed[z] | (y == z)], rows.terms.take(pairs).values]
    plain += [each.result for each in network.tables if isinstance(each, ConstantElements)]
    long = rows.terms.take(rows.terms.sizes > parameters.tabulation_short_sum)
    return marked(long.values, count) & ~marked(np.concatenate(plain), count)


def _tabulate(network: Network, integer: Mask, wanted: Mask) -> _Functions:
    """Arguments with few values go first. Long sums would only cost time, and are left out."""
    sizes = np.where(integer, network.highs, 0) - np.where(integer, network.lows, 0) + 1
    arguments = np.flatnonzero((sizes > 2) & (sizes <= parameters.tabulation_values))
    tables = [
        each.take(each.terms.sizes <= parameters.tabulation_short_sum)
        if isinstance(each, sums.Sums)
        else each
        for each in network.tables
    ]
    local = Network(network.lows, network.highs, network.constraints, network.observed, tables)
    pairs = np.empty((int(wanted.sum()), 2), dtype=np.int64)
    entries = np.empty(parameters.tabulation_entries, dtype=np.int64)
    found = Struct(
        "Tabulation",
        arguments=arguments[np.argsort(sizes[arguments], kind="stable")],
        wanted=wanted,
        pairs=pairs,
        entries=entries,
        argument_count=len(arguments),
        entry_room=len(entries),
    )
    root, _, size = packed(local)
    _add_elements(root, [each for each in tables if isinstance(each, ConstantElements)])
    allocated(native().turbo_tabulate(root, found, parameters.tabulation_ticks + 4 * size))
    x, y = pairs[: found["function_count"]].T
    return _Functions(x, y, Ragged(entries[: sizes[x].sum()], sizes[x]))


def _add_elements(root: Struct, tables: list[ConstantElements]) -> None:
    if not tables:
        return
    pool = Ragged.stacked([each.arrays.pool for each in tables])
    firsts = np.cumsum([0, *(len(each.arrays.pool) for each in tables[:-1])])
    rows = [first + each.arrays.rows for first, each in zip(firsts, tables, strict=True)]
    root["array_starts"], root["entries"] = pool.offsets[np.concatenate(rows)], pool.values
    root["indices"] = np.concatenate([each.index for each in tables])
    root["results"] = np.concatenate([each.result for each in tables])
    root["element_count"] = sum(map(len, tables))


def _corners(table: Ints) -> list[Point]:
    """The places and entries at which its graph ends or bends."""
    places = np.flatnonzero(table < INFINITY)
    entries = table[places]
    runs, rises = np.diff(places), np.diff(entries)
    bends = np.ones(len(places), dtype=bool)
    bends[1:-1] = rises[:-1] * runs[1:] != rises[1:] * runs[:-1]
    return list(zip(places[bends].tolist(), entries[bends].tolist(), strict=True))


def _post_elements(net: Builder, functions: _Functions) -> None:
    """The network rules out the values without an entry, so any entry will do for those."""
    x, y, tables = functions
    if not len(x):
        return
    entries = np.where(tables.values < INFINITY, tables.values, net.low(y)[tables.rows])
    index, shifted = x.copy(), net.low(x) != 1
    index[shifted] = net.extend(int(shifted.sum()), 1, tables.sizes[shifted])
    net.post(index[shifted], Op.ADD, x[shifted], net.constants(1 - net.low(x[shifted])))
    net.add(ConstantElements(index, Arrays(tables.like(entries), np.arange(len(x))), y))


def _post_hulls(net: Builder, x: Vars, y: Vars, corners: list[list[Point]]) -> None:
    sides = [
        (argument, result, rise, -sign * run, rise * (low + place) - run * entry)
        for argument, result, low, points in zip(x, y, net.low(x).tolist(), corners, strict=True)
        for sign in (1, -1)
        for (place, entry), (run, rise) in _lower_hull([(p, sign * e) for p, e in points])
    ]
    if sides:
        table = ints(sides)
        sums.require(net, Op.LE, Ragged.of_matrix(table[:, 2:4]), table[:, :2].ravel(), table[:, 4])


def _lower_hull(points: list[Point]) -> Iterator[tuple[Point, Point]]:
    """Each side, as its first corner and the step to the next. The points go from left to right."""
    hull: list[Point] = []
    for x, y in points:
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (y1 - y0) * (x - x0) < (y - y0) * (x1 - x0):
                break
            hull.pop()
        hull.append((x, y))
    return (((x0, y0), (x1 - x0, y1 - y0)) for (x0, y0), (x1, y1) in pairwise(hull))

"""Cuts for b = (x = y), as in "two items share a group". A big M says next to nothing of that."""

import numpy as np

from turbo_py.base.columns import Floats, Ints, Ragged, cheapest, distinct, spans
from turbo_py.base.parameters import parameters
from turbo_py.constraints.targets.relaxer import Relaxer, Separator
from turbo_py.network.builder import Vars
from turbo_py.network.network import Constraints, Op
from turbo_py.network.rows import LinearRows

#: A cut must be violated by so much.
LEAST_EXCESS = 0.02


def link_equalities(net: Relaxer, constraints: Constraints) -> None:
    _, b, x, y = constraints.take(constraints.op == Op.EQ)
    free = net.box.lows < net.box.highs
    b, x, y = np.stack((b, x, y))[:, free[x] & free[y] & (x != y)]
    if free[b].any():
        _link_values(net, *np.stack((b, x, y))[:, free[b]])
        _link_triangles(net, b, x, y)


def _link_values(net: Relaxer, b: Vars, x: Vars, y: Vars) -> None:
    lows, highs = np.minimum(net.low(x), net.low(y)), np.maximum(net.high(x), net.high(y))
    sizes = np.minimum(highs // 2 - lows // 2, parameters.equality_cut_values) * 2
    fitting = (sizes <= parameters.equality_cut_values) & net.has_literals(x) & net.has_literals(y)
    kept = cheapest(sizes + 2, parameters.equality_cut_all_values, among=fitting)
    if not kept.any():
        return
    b, x, y, lows, sizes = b[kept], x[kept], y[kept], lows[kept], highs[kept] - lows[kept] + 1
    values = Ragged(spans(lows, sizes), sizes)
    one, other = (net.indicator(each[values.rows], values.values) for each in (x, y))
    columns = distinct(np.concatenate((b, one, other)))
    b, one, other = (np.searchsorted(columns, each) for each in (b, one, other))

    def separate(point: Floats) -> LinearRows:
        return LinearRows.stacked(
            [
                _unless_apart(b, values.like(one), other, point),
                _most_violated(one, other, b[values.rows], point),
            ]
        )

    net.separators.append(Separator(columns, separate))


def _unless_apart(b: Ints, one: Ragged, other: Ints, point: Floats) -> LinearRows:
    """If x takes one of some values and y does not, b is false."""
    surplus = point[one.values] - point[other]
    excess = point[b] - 1 + one.reduce(np.add, of=np.maximum(surplus, 0))
    rows = _deepest(excess)
    at = one.like(np.arange(len(other))).where(surplus > 0).take(rows)
    signs = np.ones_like(at.values)
    a = Ragged.beside(at.like(signs), at.like(-signs), np.ones_like(rows))
    x = Ragged.beside(at.like(one.values[at.values]), at.like(other[at.values]), b[rows])
    return LinearRows.of(a, x.values, 1)


def _link_triangles(net: Relaxer, b: Vars, x: Vars, y: Vars) -> None:
    """Equality is transitive (Grötschel and Wakabayashi, 1989)."""
    corners = distinct(np.append(x, y))
    if len(corners) > parameters.equality_cut_corners or len(b) < len(corners):
        return
    x, y = np.searchsorted(corners, x), np.searchsorted(corners, y)
    columns, edges = distinct(b), np.full((len(corners),) * 2, -1)
    edges[x, y] = edges[y, x] = np.searchsorted(columns, b)

    def separate(point: Floats) -> LinearRows:
        # One of a violated triangle's two sides is above a half. A missing edge is never part.
        plus, minus = (np.append(point, absent)[edges] for absent in (-1, 2))
        i, j = np.nonzero(plus > 0.5)
        step = len(i) * len(corners) // parameters.equality_cut_triangles + 1
        i, j = i[::step], j[::step]
        k = (plus[j] - minus[i]).argmax(axis=1)
        whole = (edges[j, k] >= 0) & (edges[i, k] >= 0)
        i, j, k = i[whole], j[whole], k[whole]
        return _most_violated(edges[i, j], edges[j, k], edges[i, k], point)

    net.separators.append(Separator(columns, separate))


def _most_violated(p: Ints, q: Ints, r: Ints, point: Floats) -> LinearRows:
    """Of the rows that say: p and q together imply r."""
    x = np.column_stack((p, q, r))[_deepest(point[p] + point[q] - point[r] - 1)]
    return LinearRows.of(Ragged.of_matrix(np.tile([1, 1, -1], (len(x), 1))), x.ravel(), 1)


def _deepest(excess: Floats) -> Ints:
    violated = np.flatnonzero(excess > LEAST_EXCESS)
    return violated[np.argsort(-excess[violated], kind="stable")[: parameters.equality_cuts]]

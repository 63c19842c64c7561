"""The anchors of a tour: stops that never move, between which its routes lie."""

import numpy as np

from turbo_py.base.columns import Ints, Mask, ints, marked
from turbo_py.compile.local.routes.tours import NO_ARC, Dimension, Rows


def find_anchors(
    fixed_heads: Ints, is_optional: Mask, dimensions: list[Dimension], rows: Rows
) -> Mask:
    """The ends of fixed arcs, and the stops at which a dimension starts over; or else any one. A
    stop whose successor is open has the head -1."""
    count = len(fixed_heads)
    tails = np.flatnonzero((fixed_heads >= 0) & (fixed_heads != np.arange(count)))
    is_anchor = marked(np.append(tails, fixed_heads[tails]), count)
    for each in dimensions:
        arcs = [rows[offset] != NO_ARC for offset in set(each.transits.tolist())]
        is_anchor |= ~(each.carries & np.any(arcs, axis=0)) & ~is_optional
    if not is_anchor.any():
        is_anchor[np.argmin(1 * is_optional + (fixed_heads >= 0))] = True
    return is_anchor


def ordered(
    is_anchor: Mask, fixed_heads: Ints, costs: Ints, dimensions: list[Dimension], rows: Rows
) -> Ints:
    """The anchors, each followed by its fixed successor or else by the one that suits it best."""
    is_head = marked(fixed_heads[fixed_heads >= 0], len(costs))
    waiting, order = is_anchor.copy(), list[int]()
    stop = int(np.argmax(2 * is_anchor - is_head))
    while waiting[stop]:
        order.append(stop)
        waiting[stop] = False
        head, own = fixed_heads[stop], rows[costs[stop]]
        if head < 0 or not waiting[head]:
            gaps = sum((_gaps(each, stop, rows) for each in dimensions), NO_ARC * (own == NO_ARC))
            head = np.lexsort((own, gaps, is_head, ~waiting))[0]
        stop = int(head)
    return ints(order)


def _gaps(own: Dimension, stop: int, rows: Rows) -> Ints:
    """By how much the arc to each stop would miss that one's bounds."""
    transits, carries = rows[own.transits[stop]], own.carries[stop]
    low = transits + own.shift[stop] + own.least[stop] + carries * own.low[stop]
    high = transits + own.shift[stop] + own.most[stop] + carries * own.high[stop]
    return np.where(transits == NO_ARC, 0, np.maximum(low - own.high, own.low - high).clip(0))

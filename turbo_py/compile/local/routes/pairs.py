"""Pairs of stops that belong together, such as a pickup and its delivery."""

from collections import Counter

import numpy as np

from turbo_py.base.columns import Mask
from turbo_py.compile.local.expressions import Expressions
from turbo_py.compile.local.routes.tours import Dimension


def find_pairs(
    formulas: Expressions, dimensions: list[Dimension], is_single: Mask
) -> list[tuple[int, int]]:
    """In the tour's order: stops that share a vehicle's variable, or of which one must come first.
    A stop with several such partners gets none, and nor does one that `is_single`."""
    ordered, together = set[tuple[int, int]](), set[tuple[int, int]]()
    times = np.zeros(len(is_single), dtype=np.int64)
    for own in dimensions:
        stops: dict[int, list[int]] = {}
        is_open = (own.node >= 0) & formulas.graph.is_free[own.node] & ~is_single
        for stop in np.flatnonzero(is_open).tolist():
            stops.setdefault(int(own.node[stop]), []).append(stop)
        together |= {(each[0], each[1]) for each in stops.values() if len(each) == 2}
        # A time rises along the tour, or falls if that follows predecessors. A load does neither.
        if direction := int(np.sign(np.sign(own.most + own.least)[own.carries].sum())):
            times = direction * own.low
            ends = (
                each[::direction] for each, lag in formulas.lags(list(stops)).items() if lag >= 0
            )
            ordered |= {(stops[earlier][0], stops[later][0]) for earlier, later in ends}
    for pair in together:
        if not {pair, pair[::-1]} & ordered:
            ordered.add(pair if times[pair[0]] <= times[pair[1]] else pair[::-1])
    partners = Counter(stop for pair in ordered for stop in pair)
    return [pair for pair in sorted(ordered) if partners[pair[0]] == partners[pair[1]] == 1]

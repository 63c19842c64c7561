"""The objective as a weighted sum of costs."""

from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import Ints, ints, marked, run_starts, sorting_order
from turbo_py.base.views import View
from turbo_py.compile.cpu import Lowered

#: How many levels of sums the objective is broken down through.
MAX_DEPTH = 4
#: A level that would take a weight, or the limit, beyond this is not broken down.
MAX_WEIGHT = 2.0**58


class Terms(NamedTuple):
    """The objective view is at most the limit, less the sum of weights * views."""

    views: Ints
    weights: Ints
    limit: int


def objective_terms(lowered: Lowered, objective: View, decisions: Ints, *, tight: bool) -> Terms:
    """By the sums that limit it, as far as the decision variables. If the sum must stay `tight`, a
    cost whose own bound says more than its row does is not broken down."""
    guards, terms, coefficients, limits = lowered.sums
    views, weights, limit = ints([(-objective).number]), ints([1]), 0
    unused = lowered.store[guards.view] >= guards.bound
    store, decided = lowered.store, marked(decisions, lowered.variable_count)
    slacks = limits - terms.reduce(np.add, of=coefficients * store[terms.values])
    for depth in range(MAX_DEPTH):
        # A cost c is pushed up by the other terms of a row that has -c. The longest row counts.
        place = np.full(len(lowered.store), -1)
        place[views ^ 1] = np.where(decided[views // 2], -1, np.arange(len(views)))
        at = np.flatnonzero((place[terms.values] >= 0) & unused[terms.rows] & (coefficients == 1))
        if tight and depth:
            at = at[
                slacks[terms.rows[at]] <= -store[terms.values[at]] - store[terms.values[at] ^ 1]
            ]
        at = at[sorting_order(terms.values[at], -terms.sizes[terms.rows[at]])]
        at = at[run_starts(terms.values[at])]
        at = at[run_starts(terms.rows[at])]
        rows, replaced = terms.rows[at], place[terms.values[at]]
        unused[rows] = False
        parts = terms.like(np.arange(len(terms.values))).take(rows)
        parts, scales = parts.where(parts.values != at[parts.rows]), weights[replaced]
        largest = parts.reduce(np.add, of=coefficients[parts.values] * 1.0) + np.abs(limits[rows])
        if not at.size or largest @ scales > MAX_WEIGHT:
            break
        stay = ~marked(replaced, len(views))
        views = np.append(views[stay], terms.values[parts.values])
        weights = np.append(weights[stay], scales[parts.rows] * coefficients[parts.values])
        limit += int(scales @ limits[rows])
    order = np.argsort(views, kind="stable")
    first = np.flatnonzero(run_starts(views[order]))
    return Terms(views[order[first]], np.add.reduceat(weights[order], first), limit)

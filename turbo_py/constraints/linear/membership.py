"""Membership of a constant set: as a constraint, and as a term."""

import numpy as np

from turbo_py.base.columns import INFINITY, Sets
from turbo_py.constraints.linear.clauses import any_of
from turbo_py.network.builder import Builder, Vars
from turbo_py.network.network import Op


def restrict(net: Builder, x: Vars, sets: Sets) -> None:
    """x is in its set: within its hull, and in none of its gaps."""
    net.narrow(x, *sets.hull())
    after_gap = np.flatnonzero(sets.lows.positions > 0)
    x = x[sets.lows.rows[after_gap]]
    first, last = sets.highs.values[after_gap - 1] + 1, sets.lows.values[after_gap] - 1
    reachable = (first <= net.high(x)) & (last >= net.low(x))

    narrow = reachable & (first == last)
    net.post(net.constant(0, narrow.sum()), Op.EQ, x[narrow], net.constants(first[narrow]))

    # Whatever is at most the gap's last value is below its first.
    wide = reachable & (first < last)
    below = net.apply(Op.LE, x[wide], net.constants(first[wide] - 1))
    net.post(below, Op.LE, x[wide], net.constants(last[wide]))


def member(net: Builder, x: Vars, sets: Sets, into: Vars | None = None) -> Vars:
    """Whether x is in its set. Unlike the paper's rule, this leaves the domain of x alone."""
    x, lows, highs = x[sets.lows.rows], sets.lows.values, sets.highs.values
    inside = np.empty_like(x)
    point = lows == highs
    inside[point] = net.indicator(x[point], lows[point])
    has_low, has_high = ~point & (lows > -INFINITY), ~point & (highs < INFINITY)
    above_low, below_high = net.constant(1, len(x)), net.constant(1, len(x))
    above_low[has_low] = net.apply(Op.LE, net.constants(lows[has_low]), x[has_low])
    below_high[has_high] = net.apply(Op.LE, x[has_high], net.constants(highs[has_high]))
    inside[~point] = net.apply(Op.MIN, above_low[~point], below_high[~point])
    return any_of(net, sets.lows.like(2 * inside), into)

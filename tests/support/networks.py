"""Small networks written out by hand, and their solutions by enumeration."""

from itertools import product

import numpy as np

from tests.support.semantics import OPERATORS, quotient, remainder
from turbo_py.base.columns import ints
from turbo_py.network.network import Constraints, Network, Op

RESULTS = {
    Op.ADD: lambda y, z: y + z,
    Op.MUL: lambda y, z: y * z,
    Op.DIV: lambda y, z: quotient(y, z or 1),
    Op.MOD: lambda y, z: remainder(y, z or 1),
    Op.MIN: min,
    Op.MAX: max,
    Op.EQ: lambda y, z: int(y == z),
    Op.LE: lambda y, z: int(y <= z),
}


def network_of(domains, *constraints):
    """From (low, high) pairs and (x, y, op, z) tuples."""
    lows, highs = ints(domains).T.copy()
    x, y, op, z = ints(constraints).reshape(-1, 4).T.copy()
    return Network(lows, highs, Constraints(op, x, y, z), len(domains))


def solutions(network):
    """Every solution, over all the variables. One that a constraint determines is computed, which
    is what keeps infinite domains and long chains of auxiliaries enumerable."""
    constraints = np.column_stack(network.constraints).tolist()
    lows, highs = network.lows.tolist(), network.highs.tolist()
    found = []
    for values in product(*(range(lows[v], highs[v] + 1) for v in range(network.observed))):
        known = {v: low for v, low in enumerate(lows) if low == highs[v]} | dict(enumerate(values))
        found += _completions(known, constraints, lows, highs)
    return found


def _completions(known, constraints, lows, highs):
    while True:
        waiting = []
        for op, x, y, z in constraints:
            if y in known and z in known:
                known.setdefault(x, RESULTS[op](known[y], known[z]))
            elif op == Op.ADD and x in known and z in known:
                known[y] = known[x] - known[z]
            elif op == Op.ADD and x in known and y in known:
                known[z] = known[x] - known[y]
            else:
                waiting.append((op, x, y, z))
                continue
            inside = all(lows[v] <= known[v] <= highs[v] for v in (x, y, z))
            if not inside or not OPERATORS[op](known[y], known[z], known[x]):
                return []
        if len(waiting) == len(constraints):
            break
        constraints = waiting
    free = next((v for v in range(len(lows)) if v not in known), None)
    if free is None:
        return [tuple(known[v] for v in range(len(lows)))]
    assert highs[free] - lows[free] < 1000, "an auxiliary variable is not determined"
    options = ({**known, free: value} for value in range(lows[free], highs[free] + 1))
    return [each for option in options for each in _completions(option, constraints, lows, highs)]

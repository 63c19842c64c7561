"""For learning: clauses that carry holes from one small domain to another.

They prune more than the network does, and let a learned clause name a missing value.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from turbo_py.columns import Ints, Mask, distinct, ints, run_starts
from turbo_py.engines.lower import Lowered
from turbo_py.engines.lower.clauses import Clauses, of_booleans
from turbo_py.engines.lower.cliques import cliques
from turbo_py.engines.lower.values import ValueTable, own_literals
from turbo_py.tcn.network import Network, Op

#: The most values that get clauses, summed over all constraints of a kind.
DISEQUALITY_BUDGET, EQUALITY_BUDGET = 250_000, 200_000
#: An equality between variables gets clauses only if neither has more values than this.
MAX_EQUALITY_WIDTH = 16
#: x = y + k gets clauses only if one side has literals for this many values anyway.
LEAST_LITERALS = 3


class Channelled(NamedTuple):
    lowered: Lowered
    #: The Booleans that were added at the end of the store say "variable = value".
    variables: Ints = ints([])
    values: Ints = ints([])

    def complete(self, solution: Ints) -> Ints:
        """Adds their values to a solution that lacks them."""
        if 2 * len(solution) == len(self.lowered.store):
            return solution
        return np.append(solution, solution[self.variables] == self.values)


def with_channels(network: Network, lowered: Lowered) -> Channelled:
    lows, highs = lowered.store[::2], -lowered.store[1::2]
    widths = np.minimum(highs, lows + 2**30) - lows + 1

    def affordable(x: Ints, y: Ints, budget: int, wanted: Mask | bool = True) -> Mask:
        return _cheapest(np.where(wanted, np.maximum(widths[x], widths[y]), budget + 1), budget)

    x, y, _ = lowered.disequalities.T
    apart = affordable(x, y, DISEQUALITY_BUDGET)

    rest = lowered.rest.take((lowered.rest.op == Op.EQ) & network.boolean[lowered.rest.x])
    truth, left, right = map(np.append, rest[1:], lowered.conditionals)
    narrow = np.maximum(widths[left], widths[right]) <= MAX_EQUALITY_WIDTH
    equal = affordable(left, right, EQUALITY_BUDGET, narrow)
    reified = equal & (np.arange(len(equal)) < rest.size)
    related = np.concatenate((x[apart], y[apart], left[equal], right[equal]))

    has_literals = np.bincount(own_literals(network)[1], minlength=len(lows)) >= LEAST_LITERALS
    has_literals[related] = True
    x, y, _ = lowered.shifts.T
    shifts = lowered.shifts[affordable(x, y, EQUALITY_BUDGET, has_literals[x] | has_literals[y])]

    chosen = distinct(np.append(related, shifts[:, :2]))
    if not chosen.size:
        return Channelled(lowered)

    table = ValueTable(network, lowered.store, chosen)
    variables, values = table.new_variables, table.new_values
    store = np.append(lowered.store, np.tile(ints([0, -1]), len(values)))
    clauses = Clauses(store, network.bits)
    clauses.add_equalities(table.equals(variables, values), variables, values)
    _differ(clauses, table, lowered.disequalities[apart])
    _cover(clauses, table, lowered.disequalities[apart], store)
    _equate(clauses, table, truth[equal], left[equal], right[equal])
    _tell_equal(clauses, table, truth[reified], left[reified], right[reified])
    _shift(clauses, table, shifts)
    old = lowered.clause_sizes, lowered.clause_views, lowered.clause_bounds
    sizes, views, bounds = map(np.concatenate, zip(old, clauses.finish(), strict=True))
    result = replace(
        lowered,
        store=store,
        clause_sizes=sizes,
        clause_views=views,
        clause_bounds=bounds,
        disequalities=lowered.disequalities[~apart],
    )
    return Channelled(result, variables, values)


def _cheapest(costs: Ints, budget: int) -> Mask:
    """The cheapest that fit the budget. Of those with one cost, all or none."""
    ordered = np.sort(costs)
    beyond = ordered[np.cumsum(ordered) > budget]
    return costs < beyond[0] if beyond.size else np.ones(len(costs), dtype=bool)


def _differ(clauses: Clauses, table: ValueTable, disequalities: Ints) -> None:
    x, y, offset = disequalities.T
    row, value = table.each_value(y)
    clauses.add(~table.equals(y[row], value), ~table.equals(x[row], value + offset[row]))


def _cover(clauses: Clauses, table: ValueTable, disequalities: Ints, store: Ints) -> None:
    """Variables that all differ, and have no value to spare, take each of their values."""
    x, y, _ = disequalities[disequalities[:, 2] == 0].T
    for members in cliques(x, y):
        row, value = table.each_value(members)
        literals = table.equals(members[row], value)
        possible = np.flatnonzero(-store[literals.view ^ 1] >= literals.bound)
        possible = possible[np.argsort(value[possible], kind="stable")]
        starts = np.flatnonzero(run_starts(value[possible]))
        if len(starts) <= len(members):
            clauses.add_rows(np.diff(starts, append=len(possible)), literals[possible])


def _equate(clauses: Clauses, table: ValueTable, truth: Ints, left: Ints, right: Ints) -> None:
    """truth implies left = right."""
    for one, other in ((left, right), (right, left)):
        row, value = table.each_value(one)
        holds = of_booleans(2 * truth[row])
        clauses.add(~holds, ~table.equals(one[row], value), table.equals(other[row], value))


def _tell_equal(clauses: Clauses, table: ValueTable, truth: Ints, left: Ints, right: Ints) -> None:
    """left = right implies truth."""
    row, value = table.each_value(left)
    holds = of_booleans(2 * truth[row])
    clauses.add(holds, ~table.equals(left[row], value), ~table.equals(right[row], value))


def _shift(clauses: Clauses, table: ValueTable, shifts: Ints) -> None:
    x, y, offset = shifts.T
    for one, other, step in ((y, x, offset), (x, y, -offset)):
        row, value = table.each_value(one)
        clauses.add(~table.equals(one[row], value), table.equals(other[row], value + step[row]))

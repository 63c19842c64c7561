"""For learning: a literal `v = k` for each value of a small domain, so that it can have holes.

Disequalities and equalities between such variables become clauses over those literals. That prunes
more than the network does, and a learned clause can then name a missing value.
"""

from dataclasses import dataclass, replace

import numpy as np

from turbo_py.columns import Ints, Mask, distinct, ints, run_starts, spans
from turbo_py.engines.lower import Lowered
from turbo_py.engines.lower.clauses import Clauses, Literals, of_booleans
from turbo_py.engines.lower.cliques import cliques
from turbo_py.tcn.network import Network, Op

#: The most values, over all disequalities and over all equalities, that get clauses.
MAX_DISEQUALITY_VALUES, MAX_EQUALITY_VALUES = 600_000, 200_000
#: An equality between variables gets clauses only if neither has more values than this.
MAX_EQUALITY_WIDTH = 16


@dataclass(frozen=True)
class Valued:
    lowered: Lowered
    #: The Booleans that were added at the end of the store say "variable = value".
    variables: Ints
    values: Ints

    def complete(self, solution: Ints) -> Ints:
        """Adds their values to a solution that lacks them."""
        if 2 * len(solution) == len(self.lowered.store):
            return solution
        return np.append(solution, solution[self.variables] == self.values)


def with_values(network: Network, lowered: Lowered) -> Valued:
    lows, highs = lowered.store[::2], -lowered.store[1::2]
    widths = np.minimum(highs // 2 - lows // 2, 2**30) * 2 + highs % 2 - lows % 2 + 1
    x, y, _ = lowered.disequalities.T
    apart = _affordable(np.maximum(widths[x], widths[y]), MAX_DISEQUALITY_VALUES)
    op, truth, left, right = lowered.rest
    wider = np.maximum(widths[left], widths[right])
    equal = (op == Op.EQ) & (wider <= MAX_EQUALITY_WIDTH) & (lows[truth] >= 0) & (highs[truth] <= 1)
    equal[equal] = _affordable(wider[equal], MAX_EQUALITY_VALUES)
    chosen = distinct(np.concatenate((x[apart], y[apart], left[equal], right[equal])))
    if not chosen.size:
        return Valued(lowered, ints([]), ints([]))

    table = _Table(network, lows, highs, chosen)
    store = np.append(lowered.store, np.tile(ints([0, -1]), len(table.new_values)))
    clauses = Clauses(store, network.bits)
    table.define(clauses)
    _differ(clauses, table, lowered.disequalities[apart])
    _cover(clauses, table, lowered.disequalities[apart], store)
    _equate(clauses, table, truth[equal], left[equal], right[equal])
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
    return Valued(result, table.new_variables, table.new_values)


def _affordable(costs: Ints, budget: int) -> Mask:
    """The cheapest that fit the budget. Of those with one cost, all or none."""
    ordered = np.sort(costs)
    beyond = ordered[np.cumsum(ordered) > budget]
    return costs < beyond[0] if beyond.size else np.ones(len(costs), dtype=bool)


class _Table:
    """The literal of each value of some variables: a bound at either end of a domain, the network's
    own Boolean if it has one, else a new Boolean."""

    def __init__(self, network: Network, lows: Ints, highs: Ints, chosen: Ints) -> None:
        self.lows, self.highs = lows, highs
        widths = highs[chosen] - lows[chosen] + 1
        self._starts = np.full(len(lows), -1)
        self._starts[chosen] = np.cumsum(widths) - widths
        variables, values = np.repeat(chosen, widths), spans(lows[chosen], widths)

        booleans = np.full(len(values), -1)
        op, x, y, z = network.constraints
        for v, k in ((y, z), (z, y)):
            rows = np.flatnonzero((op == Op.EQ) & (self._starts[v] >= 0) & network.fixed[k])
            rows = rows[network.boolean[x[rows]]]
            inside, places = self._places(v[rows], network.lows[k[rows]])
            booleans[places[inside]] = x[rows[inside]]
        first, last = values == lows[variables], values == highs[variables]
        new = (booleans < 0) & ~first & ~last
        booleans[new] = len(lows) + np.arange(new.sum())
        self.new_variables, self.new_values = variables[new], values[new]
        self._literals = Literals(
            np.select([first, last], [2 * variables + 1, 2 * variables], 2 * booleans),
            np.select([first, last], [-values, values], 1),
        )

    def _places(self, variables: Ints, values: Ints) -> tuple[Mask, Ints]:
        inside = (self.lows[variables] <= values) & (values <= self.highs[variables])
        return inside, np.where(inside, self._starts[variables] + values - self.lows[variables], 0)

    def equals(self, variables: Ints, values: Ints) -> Literals:
        """Outside a domain, the literal says that the store's constant 0 is true."""
        inside, places = self._places(variables, values)
        literals, never = self._literals[places], 2 * (len(self.lows) - 1)
        return Literals(np.where(inside, literals.view, never), np.where(inside, literals.bound, 1))

    def each_value(self, variables: Ints) -> tuple[Ints, Ints]:
        """For each value of each variable: the variable's place in the column, and the value."""
        widths = self.highs[variables] - self.lows[variables] + 1
        return np.repeat(np.arange(len(variables)), widths), spans(self.lows[variables], widths)

    def define(self, clauses: Clauses) -> None:
        v, k = self.new_variables, self.new_values
        clauses.add_equalities(self.equals(v, k), v, k)


def _differ(clauses: Clauses, table: _Table, disequalities: Ints) -> None:
    x, y, offset = disequalities.T
    row, value = table.each_value(y)
    clauses.add(~table.equals(y[row], value), ~table.equals(x[row], value + offset[row]))


def _cover(clauses: Clauses, table: _Table, disequalities: Ints, store: Ints) -> None:
    """Variables that all differ, and have no value to spare, take each of their values."""
    x, y, _ = disequalities[disequalities[:, 2] == 0].T
    for members in cliques(x, y) if 1 else ():
        row, value = table.each_value(members)
        literals = table.equals(members[row], value)
        possible = np.flatnonzero(-store[literals.view ^ 1] >= literals.bound)
        possible = possible[np.argsort(value[possible], kind="stable")]
        starts = np.flatnonzero(run_starts(value[possible]))
        if len(starts) <= len(members):
            clauses.add_rows(np.diff(starts, append=len(possible)), literals[possible])


def _equate(clauses: Clauses, table: _Table, truth: Ints, left: Ints, right: Ints) -> None:
    """truth = (left = right)."""
    for one, other in ((left, right), (right, left)):
        row, value = table.each_value(one)
        holds = of_booleans(2 * truth[row])
        mine, theirs = table.equals(one[row], value), table.equals(other[row], value)
        clauses.add(~holds, ~mine, theirs)
    clauses.add(holds, ~mine, ~theirs)

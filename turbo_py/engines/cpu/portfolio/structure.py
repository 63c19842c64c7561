"""What neighbourhoods need to know of a problem. Each part is worked out when first asked for."""

from functools import cached_property
from random import Random
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from turbo_py.columns import Ints, Ragged, marked, run_starts
from turbo_py.search.strategy import Strategy
from turbo_py.tcn.network import Network

#: How far, in constraints, a decision variable's territory reaches.
MAX_REACH = 12
#: How many levels of sums the objective is broken down through.
MAX_COST_DEPTH = 3


def values_of(views: Ints, solution: Ints) -> Ints:
    return solution[views // 2] * (1 - 2 * (views % 2))


class Inequalities(NamedTuple):
    """Where the view `guards` is positive, a total of coefficients * views has an upper limit."""

    guards: Ints  # -1 for one that always holds.
    views: Ragged
    coefficients: Ints


class Costs(NamedTuple):
    """Terms that worsen the objective by weight * (view - least), and the owner of each."""

    views: Ints
    weights: NDArray[np.float64]
    least: Ints
    owners: Ints


class Orderings(NamedTuple):
    """Booleans that put one decision variable before another, and the places of those two."""

    booleans: Ints
    first: Ints
    second: Ints


class Structure:
    """Decision variables are named by their place in `decisions`."""

    def __init__(self, network: Network, strategy: Strategy, inequalities: Inequalities) -> None:
        self._network, self._objective, self._inequalities = (
            network,
            strategy.objective,
            inequalities,
        )
        self.decisions = strategy.decisions

    def departure(self, place: int, solution: Ints, random: Random) -> tuple[int, int]:
        """A view and a bound that move a variable off its value, in a direction that has room."""
        variable = int(self.decisions[place])
        value = int(solution[variable])
        below, above = (
            value - int(self._network.lows[variable]),
            int(self._network.highs[variable]) - value,
        )
        upward = random.randrange(below + above) < above
        return (2 * variable, value + 1) if upward else (2 * variable + 1, 1 - value)

    @cached_property
    def owners(self) -> Ints:
        """For each variable of the network, the nearest decision variable, or -1."""
        network = self._network
        owners = np.full(network.variable_count, -1)
        owners[self.decisions] = np.arange(len(self.decisions))
        unclaimed = ~network.fixed & (owners < 0)
        scopes = np.stack(network.constraints[1:])
        for turn in range(MAX_REACH):
            scopes = scopes[:, unclaimed[scopes].any(axis=0)]
            # Rotating the side that wins a tie keeps territories of a like size.
            x, y, z = np.roll(owners[scopes], turn, axis=0)
            claimant = np.where(y >= 0, y, np.where(z >= 0, z, x))
            side, row = np.nonzero(unclaimed[scopes] & (claimant >= 0))
            owners[scopes[side, row]] = claimant[row]
            unclaimed[scopes[side, row]] = False
        return owners

    @cached_property
    def neighbours(self) -> tuple[Ragged, Ints]:
        """Those whose territories meet a variable's, and in how many constraints each does."""
        x, y, z = (self.owners[column] for column in self._network.constraints[1:])
        count, keys = len(self.decisions), []
        for one, other in ((x, y), (y, z), (z, x)):
            meet = (one != other) & (one >= 0) & (other >= 0)
            keys += [one[meet] * count + other[meet], other[meet] * count + one[meet]]
        pairs = np.sort(np.concatenate(keys))
        starts = np.flatnonzero(run_starts(pairs))
        rows, others = np.divmod(pairs[starts], count)
        return Ragged(others, np.bincount(rows, minlength=count)), np.diff(
            starts, append=len(pairs)
        )

    @cached_property
    def costs(self) -> Costs:
        """The terms of the sums that limit the objective; or the objective itself."""
        guards, terms, coefficients = self._inequalities
        views, weights = np.array([self._objective ^ 1]), np.ones(1)
        unused = guards < 0
        decided = marked(self.decisions, self._network.variable_count)
        for _ in range(MAX_COST_DEPTH):
            # A cost c is pushed up by the other terms of a row that has -c. The longest row counts.
            place = np.full(2 * self._network.variable_count, -1)
            place[views ^ 1] = np.where(decided[views // 2], -1, np.arange(len(views)))
            at = np.flatnonzero((place[terms.values] >= 0) & unused[terms.rows])
            at = at[np.lexsort((-terms.sizes[terms.rows[at]], terms.values[at]))]
            at = at[run_starts(terms.values[at])]
            at = at[run_starts(terms.rows[at])]
            rows, replaced = terms.rows[at], place[terms.values[at]]
            unused[rows] = False
            parts = terms.like(np.arange(len(terms.values))).take(rows)
            scale = (weights[replaced] / coefficients[at])[parts.rows]
            others, stay = parts.values != at[parts.rows], ~marked(replaced, len(views))
            views = np.append(views[stay], terms.values[parts.values[others]])
            weights = np.append(weights[stay], (scale * coefficients[parts.values])[others])
        owned = self.owners[views // 2] >= 0
        views = views[owned]
        return Costs(views, weights[owned], self._network.store()[views], self.owners[views // 2])

    @cached_property
    def orderings(self) -> Orderings:
        guards, terms, _ = self._inequalities
        rows = np.flatnonzero((guards >= 0) & (guards % 2 == 0) & (terms.sizes <= 3))
        owners = terms.take(rows)
        owners = owners.like(self.owners[owners.values // 2])
        first, second = owners.reduce(np.minimum, -1), owners.reduce(np.maximum, -1)
        real = (first >= 0) & (first != second)
        return Orderings(guards[rows[real]] // 2, first[real], second[real])

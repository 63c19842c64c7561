"""What neighbourhoods need to know of a problem. Each part is worked out when first asked for."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import Floats, Ints, Ragged, run_starts
from turbo_py.base.parameters import parameters
from turbo_py.base.views import values_of
from turbo_py.compile.cpu import Lowered
from turbo_py.compile.cpu.objective import objective_terms
from turbo_py.compile.strategy import Strategy
from turbo_py.native.structs import Struct
from turbo_py.network.network import Network


class Costs(NamedTuple):
    """Terms that worsen the objective by weight * (view - least), and the owner of each."""

    views: Ints
    weights: Ints
    least: Ints
    owners: Ints


class Structure:
    """Decision variables are named by their place in `decisions`."""

    def __init__(self, network: Network, strategy: Strategy, lowered: Lowered) -> None:
        self._network, self._objective, self._lowered = network, strategy.objective, lowered
        self._lows, self._highs = lowered.store[::2], -lowered.store[1::2]
        self.decisions = strategy.decisions

    @cached_property
    def tours(self) -> tuple[Ints, Struct]:
        """The successors of all circuits, and their TourTable."""
        from turbo_py.portfolio.subsolvers.lns.tours import tours_of

        return tours_of(self._network)

    def blame(self, solution: Ints) -> Floats:
        """What each decision variable costs the objective."""
        views, weights, least, owners = self.costs
        loss = weights * (values_of(views, solution) - least.astype(float))
        return np.bincount(owners, loss, len(self.decisions)).astype(float)

    @cached_property
    def _links(self) -> tuple[Ints, Ints]:
        """Pairs of variables that stand side by side in a constraint, or at its two ends."""
        network, lowered = self._network, self._lowered
        guards, terms, _, _ = lowered.sums
        added = np.maximum(guards.view, terms.reduce(np.maximum)) >= 2 * network.variable_count
        scopes = [
            Ragged.of_matrix(np.column_stack(network.constraints[1:])),
            *(table.scopes() for table in network.tables),
            Ragged.beside(guards.view[added] // 2, terms.like(terms.values // 2).take(added)),
        ]
        x, _, indicators = lowered.indicators.all()
        new = indicators >= network.variable_count
        ones, others = [x[new]], [indicators[new]]
        for rows in scopes:
            rows = rows.where((self._lows < self._highs)[rows.values])
            rows = rows.take(rows.sizes > 1)
            following = np.roll(rows.values, -1)
            following[rows.offsets[1:] - 1] = rows.values[rows.offsets[:-1]]
            ones.append(rows.values)
            others.append(following)
        return np.concatenate(ones), np.concatenate(others)

    @cached_property
    def owners(self) -> Ints:
        """For each variable, the nearest decision variable, or -1."""
        owners = np.full(len(self._lows), -1)
        owners[self.decisions] = np.arange(len(self.decisions))
        one, other = self._links
        for turn in range(parameters.lns_max_reach):
            open_ended = (owners[one] < 0) | (owners[other] < 0)
            one, other = one[open_ended], other[open_ended]
            # Alternating the side that wins a tie keeps territories of a like size.
            claims = [(other, owners[one]), (one, owners[other])][:: 1 - 2 * (turn % 2)]
            for variables, claimants in claims:
                owners[variables[claimants >= 0]] = claimants[claimants >= 0]
        return owners

    @cached_property
    def neighbours(self) -> tuple[Ragged, Ints]:
        """Those whose territories meet a variable's, and in how many constraints each does."""
        one, other = (self.owners[column] for column in self._links)
        count, meet = len(self.decisions), (one != other) & (one >= 0) & (other >= 0)
        keys = [one[meet] * count + other[meet], other[meet] * count + one[meet]]
        pairs = np.sort(np.concatenate(keys))
        starts = np.flatnonzero(run_starts(pairs))
        rows, others = np.divmod(pairs[starts], count)
        return Ragged(others, np.bincount(rows, minlength=count)), np.diff(
            starts, append=len(pairs)
        )

    @cached_property
    def costs(self) -> Costs:
        """The terms of the sums that limit the objective; or the objective itself."""
        assert self._objective
        views, weights, _ = objective_terms(
            self._lowered, self._objective, self.decisions, tight=False
        )
        owned = self.owners[views // 2] >= 0
        views = views[owned]
        return Costs(views, weights[owned], self._lowered.store[views], self.owners[views // 2])

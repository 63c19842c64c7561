"""Each value of a chain appears only after the one before it has. No value is in it twice."""

from dataclasses import dataclass

import numpy as np

from turbo_py.base.columns import Arrays, Ints, Mask, Ragged, ints
from turbo_py.base.errors import InputError
from turbo_py.constraints.linear import sums
from turbo_py.constraints.ordering.breaking import Breaking
from turbo_py.network.builder import Builder, Vars
from turbo_py.network.network import Op


@dataclass(frozen=True, eq=False, repr=False)
class PrecedeChain(Breaking):
    VARIABLES = ("xs",)

    chain: Arrays
    xs: Ragged

    @staticmethod
    def meaning(is_tagged: int, chain: Ints, xs: Ints) -> Mask:
        ranks = np.pad(_ranks(chain, xs), ((0, 0), (1, 0)))
        steps = ranks[:, 1:] - np.maximum.accumulate(ranks, axis=1)[:, :-1]
        return np.asarray(steps.max(axis=1, initial=0) <= 1)

    def post(self, net: Builder) -> None:
        if any(len(set(each.tolist())) < len(each) for each in self.chain.gather()):
            raise InputError("turbo_precede_chain has a value twice")
        super().post(net)

    def expand(self, net: Builder) -> None:
        """No rank exceeds the highest before it by more than 1."""
        for chain, x in zip(self.chain.gather(), self.xs, strict=True):
            if len(chain) < 2 or not len(x):
                continue
            ranks = _rank_variables(net, chain, x)
            highest = np.append(net.constant(0, 1), net.extend(len(x) - 1, 0, len(chain)))
            net.post(highest[1:], Op.MAX, highest[:-1], ranks[:-1])
            signs = Ragged.of_matrix(np.tile([1, -1], (len(x), 1)))
            sums.require(
                net, Op.LE, signs, np.column_stack((ranks, highest)).ravel(), np.ones_like(x)
            )

    def restore(self, values: Ints) -> bool:
        """The values are renamed in the order in which they first appear."""
        has_changed = False
        for chain, x in zip(self.chain.gather(), self.xs, strict=True):
            ranks = _ranks(chain, values[x])
            seen = ints(list(dict.fromkeys(ranks[ranks > 0].tolist())))
            if (seen != np.arange(len(seen)) + 1).any():
                names = np.zeros(len(chain) + 1, dtype=np.int64)
                names[seen] = chain[: len(seen)]
                values[x[ranks > 0]], has_changed = names[ranks[ranks > 0]], True
        return has_changed


def _ranks(chain: Ints, values: Ints) -> Ints:
    """The place of each in the chain, from 1 on; or 0."""
    if not len(chain):
        return np.zeros_like(values)
    order = np.argsort(chain)
    places = order[np.searchsorted(chain[order][:-1], values)]
    return np.where(chain[places] == values, places + 1, 0)


def _rank_variables(net: Builder, chain: Ints, x: Vars) -> Vars:
    """As `_ranks`, but one outside the chain may be negative."""
    if (chain == np.arange(len(chain)) + 1).all() and net.high(x).max() <= len(chain):
        return x
    taken = net.indicator(np.repeat(x, len(chain)), np.tile(chain, len(x)))
    ranks = net.extend(len(x), 0, len(chain))
    sums.bind(
        net, Op.EQ, Ragged.of_matrix(np.tile(np.arange(len(chain)) + 1, (len(x), 1))), taken, ranks
    )
    return ranks

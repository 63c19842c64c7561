"""Where `total = sum` holds, other sums say `total` in place of those terms.

MiniZinc writes a defined sum out wherever it is read. A test of `load <= 30` then knows nothing of
what is known about `load`.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import LIMIT, Floats, Ints, Mask, Ragged, cheapest, marked, run_starts
from turbo_py.base.parameters import parameters
from turbo_py.constraints.linear.sums import MAX_TOTAL, Sums
from turbo_py.network.builder import Builder
from turbo_py.network.network import Network
from turbo_py.network.partition import Partition


class _Uses(NamedTuple):
    """A reader has the terms of a definition, all but its total, times a factor."""

    readers: Ints
    factors: Ints
    #: Places among the terms: of the definition's total, and of those that the reader loses.
    totals: Ints
    lost: Ragged


def name_sums(network: Network, partition: Partition) -> bool:
    """Returns whether it changed any."""
    for place, sums in enumerate(network.tables):
        if isinstance(sums, Sums) and (totals := _totals(network, sums)).size:
            uses = _uses(network, sums, totals)
            if not uses.readers.size:
                return False
            net = Builder(network.lows, network.highs)
            readers = marked(uses.readers, len(sums))
            shorter = _substituted(sums, uses).take(readers).normalised(net)
            network.tables[place] = sums.take(~readers).joined([shorter])
            net.add_to(network)
            partition.extend(network.variable_count - partition.size)
            return True
    return False


def _totals(network: Network, sums: Sums) -> Ints:
    """In each long equation, a term without a factor: the only one of its sign, or the widest."""
    terms, a = sums.terms, np.abs(sums.coefficients.values)
    equations = (
        sums.equal
        & (network.lows[sums.holds] == 1)
        & (terms.sizes > parameters.named_sum_least_terms)
    )
    if not equations.any():
        return np.flatnonzero(equations)
    spans = a * (network.highs - network.lows.astype(float))[terms.values]
    gains = sums.coefficients.values > 0
    count = terms.reduce(np.add, of=1 * gains)[terms.rows]
    spans[np.where(gains, count, terms.sizes[terms.rows] - count) * a == 1] = np.inf
    widest = spans == terms.reduce(np.maximum, of=spans)[terms.rows]
    equations &= terms.reduce(np.add, of=1 * widest) == 1
    return np.flatnonzero(widest & equations[terms.rows] & (a == 1))


def _uses(network: Network, sums: Sums, totals: Ints) -> _Uses:
    terms, x, a = sums.terms, sums.terms.values, sums.coefficients.values
    budget, rows = (
        parameters.named_sum_looks_per_term * len(x) + parameters.named_sum_few_looks,
        terms.rows,
    )
    bodies = terms.like(np.arange(len(x))).where(~marked(totals, len(x))).take(rows[totals])

    # A reader has the definition's rarest variable. A definition reads only a shorter or earlier
    # one, so that none is lost.
    counts = np.bincount(x)
    rarest = bodies.reduce(np.minimum, of=counts[x[bodies.values]] << 32 | bodies.values) % 2**32
    own = np.flatnonzero(cheapest(counts[x[rarest]], budget) & (counts[x[rarest]] > 1))
    wanted = np.flatnonzero(marked(x[rarest[own]], len(counts))[x])
    found = Ragged.grouped(x[wanted], wanted, len(counts)).take(x[rarest[own]])
    own, readers = own[found.rows], rows[found.values]
    factors, rests = np.divmod(a[found.values], a[rarest[own]])
    ranks = np.where(
        marked(rows[totals], len(sums)), terms.sizes << 32 | np.arange(len(sums)), LIMIT
    )
    sizes = terms.reduce(np.add, of=np.abs(a) * _magnitudes(network)[x]) + np.abs(sums.limits)
    definitions = rows[totals[own]]
    fitting = (rests == 0) & (ranks[readers] > ranks[definitions])
    added = np.abs(factors) * sizes[definitions]
    fitting &= (sizes + np.bincount(readers, added * fitting, len(sums)))[readers] < MAX_TOTAL
    at = np.flatnonzero(cheapest(bodies.sizes[own], budget, among=fitting))
    at = at[np.argsort(-bodies.sizes[own[at]], kind="stable")]
    own, readers, factors, body = own[at], readers[at], factors[at], bodies.take(own[at])

    keys = rows * len(counts) + x
    sought = readers[body.rows] * len(counts) + x[body.values]
    lost = body.like(np.minimum(np.searchsorted(keys, sought), len(keys) - 1))
    same = (keys[lost.values] == sought) & (a[lost.values] == factors[body.rows] * a[body.values])
    at = np.flatnonzero(lost.where(~same).sizes == 0)
    at = at[_are_disjoint(lost.take(at))]
    return _Uses(readers[at], factors[at], totals[own[at]], lost.take(at))


def _magnitudes(network: Network) -> Floats:
    return np.maximum(np.maximum(-network.lows, network.highs), 1) * 1.0


def _are_disjoint(lost: Ragged) -> Mask:
    """Those that share no term with an earlier one."""
    order = np.argsort(lost.values, kind="stable")
    return ~marked(lost.rows[order[~run_starts(lost.values[order])]], len(lost))


def _substituted(sums: Sums, uses: _Uses) -> Sums:
    """Each reader, less its definitions times their factors."""
    terms, a = sums.terms, sums.coefficients
    stays = ~marked(uses.lost.values, len(terms.values))
    gained = Ragged.grouped(uses.readers, np.arange(len(uses.readers)), len(sums))
    totals, factors = uses.totals[gained.values], uses.factors[gained.values]
    return replace(
        sums,
        terms=Ragged.beside(terms.where(stays), gained.like(terms.values[totals])),
        coefficients=Ragged.beside(a.where(stays), gained.like(-factors * a.values[totals])),
        limits=sums.limits - gained.reduce(np.add, of=factors * sums.limits[terms.rows[totals]]),
    )

"""Finds the powers that reach the solver as products, so that squares are known as squares.

MiniZinc writes `pow(e, 4)` as `((e * e) * e) * e`, and may give each `e` a variable of its own.
Intervals then cannot even tell that the result is not negative.
"""

from dataclasses import dataclass

import numpy as np

from turbo_py.base.columns import Ints, Ragged, distinct, first_equal, ints, marked
from turbo_py.constraints.linear.sums import Sums
from turbo_py.network.builder import Builder
from turbo_py.network.network import Network, Op
from turbo_py.network.partition import Partition
from turbo_py.preprocess.merge_domains import merge_domains
from turbo_py.preprocess.rename import rename


def merge_factors(network: Network, partition: Partition) -> bool:
    """Merges the factors that two equations define as one sum. Returns whether it found any."""
    sums, products = network.table(Sums), network.constraints.take(_products(network))
    if sums is None or not products.size:
        return False
    is_factor = marked(np.append(products.y, products.z), network.variable_count)
    terms, a = sums.terms, sums.coefficients
    is_defined = is_factor[terms.values] & (np.abs(a.values) == 1)
    is_defined &= (sums.equal & (network.lows[sums.holds] == 1))[terms.rows]

    # An equation defines its last factor: a variable is introduced after those that it reads.
    places = terms.like(np.arange(len(a.values))).where(is_defined)
    rows = np.flatnonzero(places.sizes)
    last = places.values[places.offsets[rows + 1] - 1]
    rest, signs, factors = ~marked(last, len(a.values)), a.values[last], terms.values[last]
    bodies, weights = terms.where(rest).take(rows), a.where(rest).take(rows)
    tables = [bodies, Ragged(weights.values * signs[weights.rows], weights.sizes)]
    first = first_equal(tables, sums.limits[rows] * signs) if rows.size else rows
    if (factors == factors[first]).all():
        return False
    network.tables[network.tables.index(sums)] = sums.take(
        ~marked(rows[first != np.arange(len(rows))], len(sums))
    )
    partition.merge(factors, factors[first])
    rename(network, partition)
    merge_domains(network, partition)
    network.tables = [table.renamed(partition.representatives()) for table in network.tables]
    return True


@dataclass(frozen=True)
class _Power:
    base: int
    exponent: int


def square_even_powers(network: Network) -> bool:
    """An even power becomes the square of its half. Returns whether it changed any."""
    powers, (_, x, y, z) = _powers(network), network.constraints
    holders: dict[_Power, int] = {}
    changed = False
    for row, power in powers.items():
        holders.setdefault(power, int(x[row]))
        half = holders.get(_Power(power.base, power.exponent // 2))
        if power.exponent % 2 == 0 and half is not None and y[row] != z[row]:
            y[row] = z[row] = half
            changed = True
    return changed


def bound_odd_roots(network: Network, partition: Partition) -> bool:
    """A base lies between 0 and its odd power. Intervals cannot tell while it may be 0, so this is
    posted for a base that lacks a bound. Returns whether there is any."""
    is_open, x = network.open_ended, network.constraints.x
    pairs = [
        (power.base, x[row])
        for row, power in _powers(network).items()
        if power.exponent % 2 and is_open[power.base]
    ]
    if not pairs:
        return False
    bases, results = ints(pairs).T
    net = Builder(network.lows, network.highs)
    zero, one = (net.constant(value, len(bases)) for value in (0, 1))
    net.post(one, Op.LE, net.apply(Op.MIN, results, zero), bases)
    net.post(one, Op.LE, bases, net.apply(Op.MAX, results, zero))
    net.add_to(network)
    partition.extend(network.variable_count - partition.size)
    return True


def _products(network: Network) -> Ints:
    """The rows that multiply two unfixed integers."""
    rows = np.flatnonzero(network.constraints.op == Op.MUL)
    is_plain = ~network.fixed & ~network.boolean
    return rows[is_plain[network.constraints.y[rows]] & is_plain[network.constraints.z[rows]]]


def _powers(network: Network) -> dict[int, _Power]:
    """The rows that compute powers of a base that has more than a square. Each comes after those of
    its factors."""
    rows = _products(network)
    _, x, y, z = network.constraints.take(rows)
    factors, count = np.append(y, z), network.variable_count
    squared = y[(y == z) & marked(factors, count)[x]]
    if not squared.size:
        return {}
    readers = Ragged.grouped(factors, np.tile(np.arange(len(rows)), 2), count)

    # A power of a power counts as one of the first base. So bases go in the order of their numbers,
    # in which definitions mostly come, and a variable keeps the first meaning that it gets.
    known: dict[int, _Power] = {}
    found: dict[int, _Power] = {}
    for base in distinct(squared).tolist():
        if base in known:
            continue
        known[base], fresh = _Power(base, 1), [base]
        for factor in fresh:
            for at in readers[factor].tolist():
                left, right, result = known.get(y[at]), known.get(z[at]), int(x[at])
                if left and right and left.base == right.base and result not in known:
                    power = _Power(base, left.exponent + right.exponent)
                    known[result] = found[int(rows[at])] = power
                    fresh.append(result)
    return found

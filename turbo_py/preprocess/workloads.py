"""Redundant constraints for a free search: the work on a resource fits before the makespan.

Propagators count only the tasks that are sure to use a resource. These sums also speak of the rest,
so that clauses and the relaxation can reason about the choice of machines. For many tasks without
choices, a sum is just a bound on the makespan.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import Ints, Mask, Ragged, distinct, ints
from turbo_py.base.parameters import parameters
from turbo_py.base.views import View
from turbo_py.constraints.kind import kinds_in
from turbo_py.constraints.linear import sums
from turbo_py.network.builder import Builder, Vars
from turbo_py.network.network import Network, Op
from turbo_py.preprocess.alternatives import Whole, with_whole_starts

#: Only variables and limits within this take part, so that no total can overflow.
MAX_VALUE = 2**28
MAX_ENERGY = 2.0**56
#: The distance of a variable from which no path is known.
UNKNOWN = -(2**60)


class _Resource(NamedTuple):
    start: Vars
    duration: Vars
    usage: Vars
    capacity: int


class _Precedences(NamedTuple):
    """earlier + lag <= later. Unless `beside` is -1, the lag is that variable plus `rest`."""

    earlier: Vars
    later: Vars
    beside: Vars
    rest: Ints


def with_workloads(network: Network, objective: View) -> Network:
    """An equivalent network that has the same first variables; or itself. It must be finite."""
    network, wholes = with_whole_starts(network)
    small = np.maximum(-network.lows, network.highs) <= MAX_VALUE
    resources = [each for each in _resources(network, small) if _is_needed(network, each)]
    if not resources:
        return network
    precedences, net = _precedences(network, small), Builder(network.lows, network.highs)
    starts = Ragged.stacked([Ragged.of_matrix(each.start[None]) for each in resources])
    parts = [
        [wholes.get(task) for task in zip(*(column.tolist() for column in each[:3]), strict=True)]
        for each in resources
    ]
    # A part ends with its task, and the precedences speak of that.
    durations = ints(
        [
            whole.duration if whole else own
            for each, row in zip(resources, parts, strict=True)
            for own, whole in zip(each.duration, row, strict=True)
        ]
    )
    makespans = _makespans(network, objective)
    for makespan in makespans[small[makespans]].tolist():
        tails = _Tails(network, precedences, makespan).after(starts.values, durations)
        for resource, own in zip(resources, starts.like(tails), strict=True):
            _limit(net, resource, own, makespan)
        _limit_alternatives(net, resources, parts, tails, makespan)
    return net.added_to(network)


def _resources(network: Network, small: Mask) -> Iterator[_Resource]:
    for table in kinds_in(network):
        resources = table.workloads(network) or ()
        for start, duration, usage, capacity in zip(*resources, strict=True):
            real = (network.highs[duration] > 0) & (network.highs[usage] > 0)
            real &= small[start] & small[duration] & small[usage]
            if 0 < capacity <= MAX_VALUE // 8:
                yield _Resource(start[real], duration[real], usage[real], int(capacity))


def _is_needed(network: Network, resource: _Resource) -> bool:
    _, duration, usage, _ = resource
    lows, highs = network.lows, network.highs
    choices = (lows[duration] < highs[duration]) | (lows[usage] < highs[usage])
    return int(choices.sum()) > 1 or len(choices) >= parameters.workload_many_tasks


def _short_sums(network: Network) -> Iterator[sums.Sums]:
    for table in network.tables:
        if isinstance(table, sums.Sums):
            yield table.take(
                (network.lows[table.holds] == 1)
                & (table.terms.sizes <= parameters.workload_max_terms)
            )


def _makespans(network: Network, objective: View) -> Vars:
    """What may be one: the objective if it is minimised, or else a term of its equation."""
    found = [ints([objective.variable] if objective.negated else [])]
    for rows in _short_sums(network):
        weighted = rows.terms.reduce(np.maximum, of=np.abs(rows.coefficients.values)) > 1
        defining = (
            rows.equal
            & weighted
            & (rows.terms.where(rows.terms.values == objective.variable).sizes > 0)
        )
        found.append(rows.terms.take(np.flatnonzero(defining)[:1]).values)
    return distinct(np.concatenate(found))


def _precedences(network: Network, small: Mask) -> _Precedences:
    _, x, y, z = network.constraints
    op, x, y, z = network.constraints.take(small[x] & small[y] & small[z])
    ordered, none = (op == Op.LE) & (network.lows[x] == 1), np.full(len(op), -1)
    candidates = (
        (ordered, y, z, none),
        *((op == Op.MAX, operand, x, none) for operand in (y, z)),
        *((op == Op.ADD, one, x, other) for one, other in ((y, z), (z, y))),
    )
    parts = [[column[rows] for column in (*columns, 0 * op)] for rows, *columns in candidates]
    for rows in _short_sums(network):
        terms, a = rows.terms, rows.coefficients.values
        plain = terms.where((np.abs(a) != 1) | ~small[terms.values]).sizes == 0
        plain &= (terms.sizes <= 3) & (np.abs(rows.limits) <= MAX_VALUE)
        for sign, holding in ((1, plain), (-1, plain & rows.equal)):
            at = holding & (terms.where(sign * a < 0).sizes == 1) & (terms.sizes > 1)
            gains, later = (terms.where(side * a > 0).take(at) for side in (sign, -sign))
            two, rest = gains.sizes == 2, -sign * rows.limits[at]
            first, last = gains.values[gains.offsets[:-1]], gains.values[gains.offsets[1:] - 1]
            parts.append([first, later.values, np.where(two, last, -1), rest])
            parts.append([column[two] for column in (last, later.values, first, rest)])
    return _Precedences(*map(np.concatenate, zip(*parts, strict=True)))


class _Tails:
    """How far before a makespan each variable is sure to be: longest paths, by Bellman and Ford."""

    def __init__(self, network: Network, precedences: _Precedences, makespan: int) -> None:
        self._network, self._precedences = network, precedences
        earlier, later, beside, rest = precedences
        lags = rest + np.where(beside < 0, 0, network.lows[beside])
        self._tails = tails = np.full(network.variable_count, UNKNOWN)
        tails[makespan] = 0
        for _ in range(parameters.workload_steps // (len(lags) + 1000)):
            longer = (tails[later] > UNKNOWN) & (tails[later] + lags > tails[earlier])
            if not longer.any():
                break
            np.maximum.at(tails, earlier[longer], (tails[later] + lags)[longer])

    def after(self, start: Vars, duration: Vars) -> Ints:
        """The same for each start + duration."""
        earlier, later, beside, rest = self._precedences
        tails, count = self._tails, len(self._tails)
        ends = np.where(
            tails[start] > UNKNOWN, tails[start] - self._network.highs[duration], UNKNOWN
        )
        rows = np.flatnonzero((beside >= 0) & (tails[later] > UNKNOWN))
        keys, wanted = earlier[rows] * count + beside[rows], start * count + duration
        pairs = distinct(wanted)
        at = np.minimum(np.searchsorted(pairs, keys), len(pairs) - 1)
        best = np.full(len(pairs), UNKNOWN)
        np.maximum.at(best, at, np.where(pairs[at] == keys, (tails[later] + rest)[rows], UNKNOWN))
        return np.maximum(ends, best[np.searchsorted(pairs, wanted)])


def _limit(net: Builder, resource: _Resource, tails: Ints, makespan: int) -> None:
    """Of the tasks that are known to end before the makespan."""
    known = np.abs(tails) <= MAX_VALUE
    start, duration, usage = (column[known] for column in resource[:3])
    if len(start) < 2 or net.high(duration).astype(float) @ net.high(usage) > MAX_ENERGY:
        return
    factor, x = np.where(net.low(usage) == net.high(usage), (usage, duration), (duration, usage))
    a, both = net.low(factor), net.low(factor) < net.high(factor)
    bounds = (end(factor[both]) * end(x[both]) for end in (net.low, net.high))
    products = net.extend(int(both.sum()), *bounds)
    net.post(products, Op.MUL, factor[both], x[both])
    a[both], x[both] = 1, products
    idle = int(net.low(start).min() + tails[known].min())
    row = Ragged(np.append(a, -resource.capacity), ints([len(a) + 1]))
    sums.require(net, Op.LE, row, np.append(x, makespan), ints([-resource.capacity * idle]))


def _limit_alternatives(
    net: Builder,
    resources: list[_Resource],
    parts: list[list[Whole | None]],
    tails: Ints,
    makespan: int,
) -> None:
    """The tasks whose parts are all on these resources are together on one that is as large."""
    wholes = [whole for row in parts for whole in row]
    keys = [
        task
        for each in resources
        for task in zip(each.start.tolist(), each.usage.tolist(), strict=True)
    ]
    # A part counts once, on however many resources it is.
    counts = Counter(dict(zip(keys, wholes, strict=True)).values())
    found = {
        whole: tail
        for whole, tail in zip(wholes, tails.tolist(), strict=True)
        if whole and counts[whole] == whole.parts > 0
    }
    if found:
        start, duration, *_ = ints(list(found)).T
        capacity = sum(
            each.capacity for each, row in zip(resources, parts, strict=True) if any(row)
        )
        together = _Resource(start, duration, net.constant(1, len(start)), capacity)
        _limit(net, together, ints(list(found.values())), makespan)

"""Finite networks from an unbounded one: one with some of its solutions, and one that has a
solution if it has any."""

from contextlib import suppress
from threading import Event
from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import INFINITY, LIMIT, Ints, Ragged
from turbo_py.base.elimination import TooMuchWork
from turbo_py.base.parameters import parameters
from turbo_py.constraints.linear import clauses, sums
from turbo_py.drivers.unbounded.equations import NullSpace
from turbo_py.drivers.unbounded.infer import infer_linear_bounds
from turbo_py.drivers.unbounded.linear import (
    as_rows,
    linearised,
    open_sums,
    terms_of,
    without_open_globals,
)
from turbo_py.network.builder import Builder
from turbo_py.network.network import Network, Op
from turbo_py.network.rows import LinearRows
from turbo_py.preprocess.propagate import propagate

#: No box reaches further than this from zero, or from the bound that a variable has.
MAX_RADIUS = 2**60


class Relaxation(NamedTuple):
    network: Network
    #: For each view, the least value that stands only for itself.
    exact: Ints

    def is_exact(self, solutions: Ints, variables: Ints) -> bool:
        values, exact = solutions[:, variables], self.exact.reshape(-1, 2)[variables]
        return bool(((values >= exact[:, 0]) & (-values >= exact[:, 1])).all())


def has_room(network: Network) -> bool:
    """Whether every box lies within the exact range."""
    store = network.store()
    return bool((store[store.reshape(-1, 2)[:, ::-1].ravel() == -INFINITY] < LIMIT // 2).all())


def within_radius(network: Network, decisions: Ints, radius: int) -> Network:
    """The decision variables get their bounds first. Most others then have their own."""
    box = network.copy()
    for variables in (decisions, np.arange(network.variable_count)):
        if box.failed or not has_room(box):
            box.fail()
            break
        lows, highs = _ends(box, radius)
        box.lows[variables], box.highs[variables] = lows[variables], highs[variables]
        propagate(box)
    return box


def finite_relaxation(network: Network, radius: int, kept: Ints, stop: Event) -> Relaxation | None:
    """Over the same variables, and more. For each solution it has one in which the `kept` variables
    have the same values, as far as its domains reach."""
    if not network.failed:
        network = without_open_globals(network)
    if not network.failed:
        network = _without_free_directions(_without_receding(linearised(network)), kept)
        infer_linear_bounds(network, stop)
    if network.failed:
        return Relaxation(network, network.store())
    if not has_room(network):
        return None
    clamped, store = _clamped(network, radius), network.store()
    return Relaxation(clamped, clamped.store()[: len(store)] + (store == -INFINITY))


def _ends(network: Network, radius: int) -> tuple[Ints, Ints]:
    lows, highs = network.lows, network.highs
    return (
        np.where(lows == -INFINITY, np.minimum(highs, 0) - radius, lows),
        np.where(highs == INFINITY, np.maximum(lows, 0) + radius, highs),
    )


def _without_receding(network: Network) -> Network:
    """Drops the rows and bounds that a solution can leave ever further behind, while no other
    suffers. They rule nothing out, and to drop a wrong one would only weaken the relaxation."""
    from turbo_py.drivers.unbounded.programs import Program

    opened, result = open_sums(network)
    rows, hold = as_rows(opened, network)
    rows, loose = rows.where(network.open_ended[rows.columns.values]), hold & ~rows.equal
    store, count = network.store(), network.variable_count
    views = np.flatnonzero((store > -INFINITY) & np.repeat(network.open_ended, 2))
    if rows.size > parameters.inference_max_terms or not (loose.any() or views.size):
        return network
    bounds = Ragged(2 * (views % 2) - 1, np.ones_like(views))
    rows = LinearRows.stacked([rows, LinearRows.of(bounds, views // 2, 0)])
    loose = np.append(loose, views >= 0)

    # Each row gets a column for how fast the direction leaves it.
    speeds = count + np.arange(len(rows))
    a = Ragged.beside(rows.columns.like(rows.coefficients), np.ones_like(speeds))
    cone = LinearRows.of(a, Ragged.beside(rows.columns, speeds).values, 0, ~loose)
    free = np.full(count, INFINITY)
    program = Program(cone, np.append(-free, 0 * speeds), np.append(free, loose))
    recedes = loose & (program.maximise(np.append(0.0 * free, loose)).point[speeds] > 0.5)
    store[views[recedes[len(opened) :]]] = -INFINITY
    net = Builder(store[::2], -store[1::2])
    net.add(opened.take(~recedes[: len(opened)]))
    net.add_to(result)
    return result


def _without_free_directions(network: Network, kept: Ints) -> Network:
    """Along a direction that changes no sum, any solution can be moved to within one period of
    zero."""
    free = (network.lows == -INFINITY) & (network.highs == INFINITY)
    free[kept] = False
    rows, _ = as_rows(open_sums(network)[0], network)
    with suppress(TooMuchWork):
        directions = NullSpace(terms_of(rows, free))
        for x in np.flatnonzero(free).tolist():
            if (period := directions.period(x)) and period <= MAX_RADIUS:
                network.lows[x], network.highs[x] = 0, period - 1
    return network


def _clamped(network: Network, radius: int) -> Network:
    """The last value at an open end stands for all beyond it, and excuses the sums that a value
    beyond it could turn."""
    opened, result = open_sums(network)
    net = Builder(*_ends(network, radius))
    ends = np.flatnonzero(network.store() == -INFINITY)
    x, at_end = ends // 2, np.full(2 * network.variable_count, -1)
    last = np.where(ends % 2, net.high(x), net.low(x))
    at_end[ends] = 2 * net.indicator(x, last)

    a, x, limits = opened.coefficients, opened.terms.values, opened.limits
    views, holds, equal = 2 * x + (a.values < 0), 2 * opened.holds, opened.equal
    less, more = (a.like(at_end[each]).where(at_end[each] >= 0) for each in (views, views ^ 1))
    at_most = 2 * sums.compare(net, Op.LE, a, x, limits)
    clauses.require(net, holds + 1, at_most, less)
    clauses.require(net, holds[~equal], at_most[~equal] + 1, more.take(~equal))
    a, terms, less, more = (each.take(equal) for each in (a, opened.terms, less, more))
    at_least = 2 * sums.compare(net, Op.LE, a.like(-a.values), terms.values, -limits[equal])
    clauses.require(net, holds[equal] + 1, at_least, more)
    clauses.require(net, holds[equal], at_most[equal] + 1, at_least + 1, less, more)
    net.add_to(result)
    return result

"""Bounds that a network implies: by propagation, cases, divisibility and the linear relaxation."""

from collections import defaultdict
from contextlib import suppress
from threading import Event

import numpy as np

from turbo_py.base.columns import INFINITY, LIMIT, Floats, ints
from turbo_py.base.elimination import TooMuchWork
from turbo_py.base.parameters import parameters
from turbo_py.drivers.unbounded.equations import (
    NullSpace,
    Terms,
    have_integer_solution,
)
from turbo_py.drivers.unbounded.linear import (
    as_rows,
    linearised,
    open_sums,
    terms_of,
    totals,
    without_open_globals,
)
from turbo_py.network.network import Network
from turbo_py.network.rows import LinearRows
from turbo_py.preprocess.propagate import bound_by_cases, propagate

#: Each linear program costs its terms, and so much more.
PROGRAM_TICKS = 1000


def infer_bounds(network: Network, stop: Event) -> None:
    """Narrows the network's domains, or fails it."""
    if _settle(network) or _settle(whole := without_open_globals(network), network):
        return
    linear = linearised(whole)
    infer_linear_bounds(linear, stop)
    _settle(linear, network)


def infer_linear_bounds(network: Network, stop: Event) -> None:
    """The same for one that is linearised."""
    ticks, tried = 0, set[int]()
    while not (_settle(network) or stop.is_set()) and ticks < parameters.inference_ticks:
        rows, hold = as_rows(open_sums(network)[0], network)
        rows = rows.take(hold)
        with suppress(TooMuchWork):
            if not ticks and not _is_divisible(rows.take(rows.equal), network):
                return network.fail()
        found, programs = _bound_by_relaxation(
            rows, network, tried, parameters.inference_ticks - ticks, stop
        )
        ticks += programs + network.constraint_count
        if not found:
            break


def _settle(network: Network, source: Network | None = None) -> bool:
    """Returns whether nothing is left to infer, for it or for the source that it extends."""
    if not network.failed:
        propagate(network)
    while not (network.failed or network.finite) and bound_by_cases(network):
        propagate(network)
    if source is None:
        return network.failed or network.finite
    if network.failed:
        source.fail()
    else:
        count = source.variable_count
        source.lows, source.highs = network.lows[:count].copy(), network.highs[:count].copy()
    return _settle(source)


def _is_divisible(equations: LinearRows, network: Network) -> bool:
    constants = totals(equations, np.where(network.fixed, network.lows, 0))
    limits = equations.limits.astype(object) - constants
    return have_integer_solution(zip(terms_of(equations, ~network.fixed), limits, strict=True))


def _bound_by_relaxation(
    rows: LinearRows, network: Network, tried: set[int], budget: int, stop: Event
) -> tuple[bool, int]:
    """Until it finds a bound. Returns whether it did, and its ticks. It maximises each view that
    lacks an upper bound, but first all those together that have a lower one."""
    from turbo_py.drivers.unbounded.programs import Program

    if not 0 < rows.size <= parameters.inference_max_terms:
        return False, 0
    program, store, ticks = Program(rows, network.lows, network.highs), network.store(), 0
    views = np.append(2 * program.columns, 2 * program.columns + 1)
    views = views[store[views ^ 1] == -INFINITY]
    aims = [ints([view]) for view in views.tolist() if view not in tried]
    for aim in [views[store[views] > -INFINITY], *aims]:
        if ticks > budget or stop.is_set():
            break
        ticks += PROGRAM_TICKS + rows.size
        tried.update(aim.tolist() if len(aim) == 1 else ())
        gains = np.bincount(aim // 2, 1 - 2 * (aim % 2), network.variable_count).astype(float)
        if (answer := program.maximise(gains)).is_final:
            with suppress(TooMuchWork):
                if _narrow(network, *_combined(rows, answer.multipliers, network)):
                    return True, ticks
    return False, ticks


def _combined(rows: LinearRows, multipliers: Floats, network: Network) -> tuple[Terms, int]:
    """A valid inequality, whatever the multipliers. They are moved so that an unbounded variable
    that nearly cancels does so exactly."""
    from turbo_py.drivers.unbounded.programs import support, vanishes

    used = support(multipliers)
    rows, guess = rows.take(ints(list(used))), dict(enumerate(used.values()))
    terms = terms_of(rows, np.ones(network.variable_count, dtype=bool))
    columns: dict[int, Terms] = defaultdict(dict)
    for row, each in enumerate(terms):
        for x, a in each.items():
            columns[x][row] = a
    opened = network.open_ended
    cancelling = (each for x, each in columns.items() if opened[x] and vanishes(each, guess))
    exact = NullSpace(cancelling).near(guess)
    exact = {row: y for row, y in exact.items() if y > 0 or rows.equal[row]}
    sums = {x: sum(a * exact.get(row, 0) for row, a in each.items()) for x, each in columns.items()}
    limit = sum(y * int(rows.limits[row]) for row, y in exact.items())
    return {x: a for x, a in sums.items() if a}, limit


def _narrow(network: Network, terms: Terms, limit: int) -> bool:
    """By "terms <= limit". Returns whether that gave a lacking bound, or a failure."""
    store, open_ends = network.store(), network.open_ends
    views = {2 * x + (a < 0): abs(a) for x, a in terms.items()}
    least = {view: int(store[view]) for view in views if store[view] > -INFINITY}
    slack, lacking = limit - sum(views[view] * least[view] for view in least), views.keys() - least
    if not lacking and slack < 0:
        network.fail()
        return True
    for view in (lacking or views) if len(lacking) < 2 else ():
        most = least.get(view, 0) + slack // views[view]
        if most <= LIMIT:
            store[view ^ 1] = max(store[view ^ 1], min(-most, INFINITY))
    network.lows, network.highs = store[::2].copy(), -store[1::2]
    return network.open_ends < open_ends or network.failed

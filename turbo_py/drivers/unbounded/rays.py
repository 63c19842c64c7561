"""A proof that the objective is unbounded: a solution, and an integer ray from it."""

from dataclasses import replace

import numpy as np

from turbo_py.base.columns import INFINITY, Ints, Mask
from turbo_py.base.elimination import TooMuchWork
from turbo_py.base.parameters import parameters
from turbo_py.base.views import View
from turbo_py.drivers.unbounded.equations import NullSpace
from turbo_py.drivers.unbounded.linear import (
    as_rows,
    linearised,
    open_sums,
    terms_of,
    totals,
    without_open_globals,
)
from turbo_py.network.network import Network, Op
from turbo_py.network.rows import LinearRows
from turbo_py.preprocess.propagate import propagate


def has_ray(network: Network, solution: Ints, objective: View) -> bool:
    """Whether adding some vector to a solution, any number of times, gives ever better solutions.
    Bounded variables keep their values along it, so every comparison keeps its outcome."""
    if network.highest(objective) < INFINITY:
        return False
    network = without_open_globals(network)
    if (values := _completed(network, solution)) is None:
        return False
    # With one factor, and each divisor, held as well, nothing is lost in linearising.
    op, _, y, z = network.constraints
    held = ~network.open_ended
    held[z[(op == Op.DIV) | (op == Op.MOD) | ((op == Op.MUL) & ~held[y])]] = True
    network = linearised(_holding(network, held, values))
    if (values := _completed(network, values)) is None:
        return False
    network = _holding(network, ~network.open_ended, values)
    rows, hold = as_rows(open_sums(network)[0], network)
    # The rest are disequalities. Each stays on the side where it is.
    signs = np.where(~hold & (totals(rows, values) > rows.limits), -1, 1)[rows.columns.rows]
    cone = LinearRows(rows.columns, signs * rows.coefficients, 0 * rows.limits, rows.equal & hold)
    return _recedes(cone, network, objective)


def _holding(network: Network, held: Mask, values: Ints) -> Network:
    lows, highs = (np.where(held, values, bounds) for bounds in (network.lows, network.highs))
    return replace(network.copy(), lows=lows, highs=highs)


def _completed(network: Network, values: Ints) -> Ints | None:
    """With those of the variables that follow, if propagation finds them."""
    if network.failed:
        return None
    padded = np.pad(values, (0, network.variable_count - len(values)))
    leaf = _holding(network, np.arange(len(padded)) < len(values), padded)
    return leaf.lows if propagate(leaf) and leaf.fixed.all() else None


def _recedes(cone: LinearRows, network: Network, objective: View) -> bool:
    x, sign = objective.variable, objective.sign
    if network.highest(objective) < INFINITY or x not in cone.columns.values:
        return network.highest(objective) == INFINITY

    from turbo_py.drivers.unbounded.programs import Program, support, vanishes

    if cone.size > parameters.inference_max_terms:
        return False
    lows = np.where(network.lows == -INFINITY, -INFINITY, 0)
    highs = np.where(network.highs == INFINITY, INFINITY, 0)
    lows[x] = highs[x] = sign
    guess = support(Program(cone, lows, highs).maximise(np.zeros(len(lows))).point)
    moving = np.isin(np.arange(len(lows)), list(guess))
    try:
        exact = NullSpace(each for each in terms_of(cone, moving) if vanishes(each, guess))
    except TooMuchWork:
        return False
    ray = np.zeros(len(lows), dtype=object)
    for variable, step in exact.near(guess).items():
        ray[variable] = step
    change = totals(cone, ray)
    allowed = ((ray >= 0) | (network.lows == -INFINITY)) & (
        (ray <= 0) | (network.highs == INFINITY)
    )
    keeps = np.where(cone.equal, change == 0, change <= 0)
    return bool(sign * ray[x] > 0 and allowed.all() and keeps.all())

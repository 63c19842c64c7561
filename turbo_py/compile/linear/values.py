"""The rows that tie value literals to their variables, and to tests of their bounds."""

import numpy as np

from turbo_py.base.columns import Ragged, among, cheapest, distinct
from turbo_py.base.parameters import parameters
from turbo_py.compile.linear.ternaries import MAX_VALUE
from turbo_py.constraints.targets.relaxer import Relaxer
from turbo_py.network.builder import Vars
from turbo_py.network.network import Constraints, Op


def link_values(net: Relaxer, constraints: Constraints) -> None:
    """A variable with a column for about half of its values gets one for each."""
    tested = net.indicators.all()[0]
    x = distinct(tested)
    x = x[net.box.magnitudes[x] <= MAX_VALUE]
    counts = net.counts(x)
    whole = cheapest(
        counts, parameters.lp_max_new_columns, among=counts <= 2 * np.bincount(tested)[x] + 1
    )
    _link_some(net, x[~whole])
    _link_bounds(net, x[whole], constraints)
    _link_all(net, x[whole])


def _link_all(net: Relaxer, x: Vars) -> None:
    values = net.values(x)
    takes = values.like(net.indicator(x[values.rows], values.values))
    net.count(takes, 1, equal=True)
    # A Boolean is its own indicator.
    other = (net.low(x) != 0) | (net.high(x) != 1)
    net.choose(x[other], values.take(other), takes.take(other).values)


def _link_some(net: Relaxer, x: Vars) -> None:
    owners, values, columns = net.indicators.all()
    order = np.flatnonzero(among(owners, x))
    order = order[np.argsort(owners[order], kind="stable")]
    owners, values = owners[order], values[order]
    takes = Ragged(columns[order], np.bincount(np.searchsorted(x, owners), minlength=len(x)))
    net.count(takes, 1)
    # Unless it takes the value at one end, it is at least a step away from there.
    for sign, end in ((1, net.low), (-1, net.high)):
        distances = sign * (values - end(owners))
        step = takes.where(distances == 0).sizes
        a = Ragged.beside(takes.like(distances - step[takes.rows]), np.full(len(x), -sign))
        net.row(a, Ragged.beside(takes, x).values, -sign * end(x) - step, lazy=True)


def _link_bounds(net: Relaxer, encoded: Vars, constraints: Constraints) -> None:
    """b = (x <= k) is the sum of the indicators up to k, and likewise from k on."""
    _, holds, left, right = constraints.take(constraints.op == Op.LE)
    for sign, x, limit in ((1, left, right), (-1, right, left)):
        fitting = among(x, encoded) & (net.low(limit) == net.high(limit))
        rows = np.flatnonzero(cheapest(net.counts(x), parameters.lp_max_new_columns, among=fitting))
        values = net.values(x[rows])
        values = values.where(sign * values.values <= sign * net.low(limit[rows])[values.rows])
        takes = net.indicator(x[rows][values.rows], values.values)
        net.bind(holds[rows], values.ones(), takes)

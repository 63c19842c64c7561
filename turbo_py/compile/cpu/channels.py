"""For the free search: clauses that carry holes from one small domain to another.

They prune more than the network does, and let a learned clause name a missing value.
"""

import numpy as np

from turbo_py.base.cliques import cliques, largest_cliques
from turbo_py.base.columns import Ints, Mask, Ragged, cheapest, ints, marked
from turbo_py.base.parameters import parameters
from turbo_py.constraints.counting.assignments import Assignments
from turbo_py.constraints.kind import MAX_MAGNITUDE
from turbo_py.constraints.targets.encoder import Encoder, Native
from turbo_py.network.literals import true
from turbo_py.network.network import Constraints, Op


def add_channels(net: Encoder, rest: Constraints) -> None:
    def widths(x: Ints, y: Ints) -> Ints:
        return np.maximum(net.counts(x), net.counts(y))

    rows, holes = np.concatenate(net.disequalities), "holes" not in net.without
    apart = cheapest(widths(rows[:, 0], rows[:, 1]), parameters.disequality_values, among=holes)
    net.disequalities = [rows[~apart]]
    _differ(net, rows[apart])
    _cover(net, rows[apart])
    _count(net, rows)
    if not holes:
        return

    _, truth, x, y = rest.take(
        (rest.op == Op.EQ) & (net.low(rest.x) >= 0) & (net.high(rest.x) <= 1)
    )
    costs, quantities = widths(x, y), _quantities(net, rest)
    wanted = (costs <= parameters.max_equality_width) & ~quantities[x] & ~quantities[y]
    equal = cheapest(costs, parameters.equality_values, among=wanted)
    _equate(net, truth[equal], x[equal], y[equal])

    rows = np.concatenate(net.shifts)
    x, y, _ = rows.T
    literals = _literal_counts(net)
    # A hole that comes to a variable is of use only if something else reads it there.
    reads = (literals > 0) | (np.bincount(rows[:, :2].ravel(), minlength=len(literals)) > 1)
    wanted = (
        (np.maximum(literals[x], literals[y]) >= parameters.shift_least_literals)
        & reads[x]
        & reads[y]
    )
    _shift(net, rows[cheapest(widths(x, y), parameters.equality_values, among=wanted)])


def _literal_counts(net: Encoder) -> Ints:
    return np.bincount(net.indicators.all()[0], minlength=net.variable_count)


def _quantities(net: Encoder, rest: Constraints) -> Mask:
    """The variables that are computed with, and that have few literals. Their bounds tell enough.
    Those of an equality that has one are quantities too."""
    computed = [rest.take(rest.op != Op.EQ).scopes]
    for sums in net.inequalities:
        computed.append(sums.views.take(sums.views.sizes > 2).values // 2)
    few = _literal_counts(net) < parameters.shift_least_literals
    quantities = marked(np.concatenate(computed), len(few)) & few
    _, _, x, y = rest.take(rest.op == Op.EQ)
    for _ in range(parameters.quantity_steps):
        linked = quantities[x] | quantities[y]
        quantities |= marked(np.append(x[linked], y[linked]), len(few)) & few
    return quantities


def _differ(net: Encoder, disequalities: Ints) -> None:
    x, y, offset = disequalities.T
    values = net.values(y)
    row, value = values.rows, values.values
    net.clause(~net.equals(y[row], value), ~net.equals(x[row], value + offset[row]))


def _cover(net: Encoder, disequalities: Ints) -> None:
    """Variables that all differ, and have no value to spare, take each of their values."""
    x, y, _ = disequalities[disequalities[:, 2] == 0].T
    each = Assignments(net, Ragged.of_rows(list(cliques(x, y))))
    groups = each.groups.take(each.tight[each.group_rows])
    net.any_of(groups.sizes, net.equals(each.x[groups.values], each.values[groups.values]))


def _count(net: Encoder, disequalities: Ints) -> None:
    """The largest cliques need as many values as they have variables."""
    x, y, _ = disequalities[disequalities[:, 2] == 0].T
    for clique in largest_cliques(x, y):
        if (
            len(clique) >= parameters.least_hall_size
            and np.abs(net.low(clique)).max() < MAX_MAGNITUDE // 2
        ):
            net.native(Native.HALL_INTERVALS, clique, ints([]), ints([]), redundant=True)


def _equate(net: Encoder, truth: Ints, x: Ints, y: Ints) -> None:
    """truth = (x = y)."""
    for one, other in ((x, y), (y, x)):
        values = net.values(one)
        row, holds = values.rows, true(truth[values.rows])
        own, same = net.equals(one[row], values.values), net.equals(other[row], values.values)
        net.clause(~holds, ~own, same)
        if one is x:
            net.clause(holds, ~own, ~same)


def _shift(net: Encoder, shifts: Ints) -> None:
    x, y, offset = shifts.T
    values = net.values(y)
    row, value = values.rows, values.values
    net.share(x[row], value + offset[row], net.equals(y[row], value))
    values = net.values(x)
    lacking = ~net.contain(y[values.rows], values.values - offset[values.rows])
    net.clause(~net.equals(x[values.rows[lacking]], values.values[lacking]))

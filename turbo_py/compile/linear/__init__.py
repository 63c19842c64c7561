"""From a network to its linear program: each constraint's rows, simplified, over few columns."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from turbo_py.base.columns import Ints, Mask, marked, run_starts, sorting_order
from turbo_py.base.parameters import parameters
from turbo_py.base.views import View
from turbo_py.compile.linear.at_most_one import merge_at_most_ones
from turbo_py.compile.linear.equalities import link_equalities
from turbo_py.compile.linear.products import multiply_rows
from turbo_py.compile.linear.program import Columns, LinearProgram, pinned
from turbo_py.compile.linear.reals import with_reals
from turbo_py.compile.linear.ternaries import relax_ternaries
from turbo_py.compile.linear.values import link_values
from turbo_py.constraints.linear.continuous import ContinuousPart
from turbo_py.constraints.targets.relaxer import Relaxer, TooLarge
from turbo_py.network.literals import Indicators
from turbo_py.network.network import Constraints, Network
from turbo_py.network.rows import Box, LinearRows


def relax(
    network: Network, store: Ints, indicators: Indicators, objective: View | None
) -> LinearProgram:
    """For the solutions within the store. It raises EmptyDomain if it finds that there is none."""
    net = Relaxer(network, store, indicators)
    _post_rows(net, network)
    box = net.box
    rows = LinearRows.stacked(net.rows + net.lazy_rows)
    lazy = np.arange(len(rows)) >= sum(map(len, net.rows))
    modest = rows.modest(box)
    rows, lazy = rows.take(modest).collected(), lazy[modest]

    column, sense = (objective.variable, objective.sign) if objective else (-1, -1)
    kept = pinned(len(box.lows), column, net.separators, net.linked)
    defined = marked(np.concatenate(net.defined), len(kept))
    for _ in range(parameters.lp_substitution_rounds):
        if (shorter := _substitute(rows, box, kept, defined)) is rows:
            break
        rows = shorter

    views = np.where(np.arange(len(kept)) < len(store) // 2, 2 * np.arange(len(kept)), -1)
    shifts = np.zeros_like(views)
    literals, view, bound = np.concatenate(net.literal_columns).T
    views[literals], shifts[literals] = view, bound - 1
    columns = Columns(views, shifts, box)
    program = LinearProgram(columns, rows, lazy, net.separators, column, sense, net.linked)
    program = _with_cliques(program.simplified()[0])
    part = network.table(ContinuousPart)
    return with_reals(program, part.program) if part else program


def _with_cliques(program: LinearProgram) -> LinearProgram:
    merged, implied = merge_at_most_ones(program.rows, program.columns.box)
    rows = LinearRows.stacked([program.rows.take(~implied), merged])
    lazy = np.append(program.lazy[~implied], np.ones(len(merged), dtype=bool))
    return replace(program, rows=rows, lazy=lazy)


def _post_rows(net: Relaxer, network: Network) -> None:
    for table in network.tables:
        with suppress(TooLarge):
            net.add(table)
    ternaries = Constraints(*map(np.append, network.constraints, net.take_ternaries()))
    net.lift_budget()
    multiply_rows(net, ternaries)
    relax_ternaries(net, ternaries)
    link_equalities(net, ternaries)
    link_values(net, ternaries)


def _substitute(rows: LinearRows, box: Box, kept: Mask, defined: Mask) -> LinearRows:
    """Replaces columns by what their equations say. An equation that is used becomes 0 = 0."""
    x, a, row = rows.columns.values, rows.coefficients, rows.columns.rows
    lows, highs = box.take(x)
    free = lows < highs
    sizes = rows.total(1 * free)[row]
    # In a pair, the other column must have bounds that say as much.
    least, most = (ends - rows.limits for ends in rows.extremes(box))
    width = highs - lows
    implied = (sizes == 2) & (least == -most)[row] & ((most - least)[row] == 2 * width)
    rare = (
        defined[x]
        & (np.bincount(x)[x] <= parameters.lp_substitution_uses + 1)
        & (sizes > 2)
        & (width > 1)
    )
    at = np.flatnonzero(rows.equal[row] & free & ~kept[x] & (np.abs(a) == 1) & (implied | rare))
    # One column for each equation, the latest, and the shortest equation for each column.
    at = at[::-1][run_starts(row[at][::-1])]
    at = at[sorting_order(x[at], sizes[at])]
    at = at[run_starts(x[at])]
    # No equation that is used may have a second column that goes.
    at = at[rows.total(1 * marked(x[at], len(kept))[x])[row[at]] == 1]
    if not at.size:
        return rows

    definition = np.full(len(kept), -1)
    definition[x[at]] = at
    result = rows.combined(*rows.cancelling(rows, definition[x], 0), box)
    return result if result.modest(box).all() else rows

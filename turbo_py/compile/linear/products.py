"""Rows times a factor, where the model already has the products: the reformulation-linearisation
technique. From a * x <= c and u >= 0 follows a * (x * u) <= c * u."""

import numpy as np

from turbo_py.base.columns import Ragged, product, run_sizes, run_starts, sorting_order
from turbo_py.base.parameters import parameters
from turbo_py.constraints.targets.relaxer import Relaxer
from turbo_py.network.network import Constraints, Op
from turbo_py.network.rows import LinearRows

#: A row and a factor within these cannot overflow together.
MAX_ROW, MAX_FACTOR = 2**40, 2**20


def multiply_rows(net: Relaxer, constraints: Constraints) -> None:
    _, result, y, z = constraints.take(constraints.op == Op.MUL)
    result, x, factor = np.tile(result, 2), np.append(y, z), np.append(z, y)
    box, count = net.box, len(net.box.lows)
    free = box.lows < box.highs
    at = np.flatnonzero(free[x] & free[factor] & (box.magnitudes[factor] <= MAX_FACTOR))
    if not at.size:
        return
    at = at[np.argsort(x[at], kind="stable")]
    rows = LinearRows.stacked(net.rows)
    rows = rows.take(rows.magnitudes(box) <= MAX_ROW)
    terms = np.argsort(rows.columns.values, kind="stable")
    sizes = [np.bincount(each, minlength=count) for each in (rows.columns.values, x[at])]
    if not 0 < sizes[0] @ sizes[1] <= parameters.lp_product_pairs:
        return

    # For each row and factor, the terms that have a product with it: each once, and at least two.
    _, term, which = product(*sizes)
    term, which = terms[term], at[which]
    order = sorting_order(factor[which], term)
    order = order[run_starts(factor[which[order]], term[order])]
    term, which = term[order], which[order]
    groups = Ragged(
        np.arange(len(term)), run_sizes(run_starts(factor[which], rows.columns.rows[term]))
    )
    groups = groups.take(groups.sizes > 1)
    term, which, first = term[groups.values], which[groups.values], groups.offsets[:-1]
    row, u, columns = rows.columns.rows[term[first]], factor[which[first]], x[which]

    for side, wanted in ((1, row >= 0), (-1, rows.equal[row])):
        # The other terms count as little as they can.
        a = side * rows.coefficients[term]
        least = np.minimum(a * box.lows[columns], a * box.highs[columns])
        room = side * (rows.limits - rows.extremes(box)[side < 0])[row] + groups.reduce(
            np.add, of=least
        )
        for sign, shift in ((1, -box.lows[u]), (-1, box.highs[u])):
            parts = groups.like(sign * a), groups.like(shift[groups.rows] * a), -sign * room
            scopes = Ragged.beside(groups.like(result[which]), groups.like(columns), u).take(wanted)
            net.row(
                Ragged.beside(*parts).take(wanted), scopes.values, (shift * room)[wanted], lazy=True
            )

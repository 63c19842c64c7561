"""The variables take one of the listed tuples: an element for each column, with a common index."""

import numpy as np

from turbo_py.columns import Ints, Ragged, distinct, run_starts
from turbo_py.flatzinc.model import Arrays
from turbo_py.tcn.builder import Builder
from turbo_py.tcn.element import element


def table(net: Builder, xs: Ragged, tuples: Ragged) -> None:
    for arity in distinct(xs.sizes).tolist():
        calls = xs.sizes == arity
        x, cells = xs.take(calls).values.reshape(-1, arity), tuples.take(calls)
        _of_arity(net, x, cells.rows[::arity], cells.values.reshape(-1, arity))


def _of_arity(net: Builder, x: Ints, call: Ints, rows: Ints) -> None:
    """Sorting gives the first columns long runs, and dropping repeats determines the index."""
    possible = ((net.low(x)[call] <= rows) & (rows <= net.high(x)[call])).all(axis=1)
    call, rows = call[possible], rows[possible]
    order = np.lexsort((*rows.T[::-1], call))
    order = order[run_starts(call[order], *rows[order].T)]
    counts, arity = np.bincount(call[order], minlength=len(x)), x.shape[1]
    columns = Arrays(Ragged(rows[order].T.ravel(), np.tile(counts, arity)), np.arange(x.size))
    element(net, np.tile(net.extend(len(x), 1, counts), arity), columns, x.T.ravel())

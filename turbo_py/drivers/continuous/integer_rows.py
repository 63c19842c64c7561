"""The linear constraints over integers as rows. With the rows of the floats, they bound variables
that neither kind bounds alone, and say in which directions a solution can move without end."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import Arrays, Mask, Ragged, ints
from turbo_py.base.real_rows import RealRows
from turbo_py.frontend.decompose import decompose
from turbo_py.model.flatzinc import VARIABLE, Calls, Model

_COMPARISONS = "int_eq", "int_le", "int_lt"
_SUMS = "int_lin_eq", "int_lin_le"
#: Doubles hold sums of numbers up to this exactly, and each is read back as the same.
_MAX_NUMBER = 10**12


class IntegerRows(NamedTuple):
    rows: list[RealRows]
    #: The integers that lack a bound, and that no other constraint over integers has.
    is_loose: Mask


def integer_rows(model: Model) -> IntegerRows:
    """The model has only integers."""
    rows = [_rows(calls) for calls in model.calls]
    others = tuple(calls for calls, own in zip(model.calls, rows, strict=True) if own is None)
    network, count = decompose(replace(model, calls=others)), len(model.lows)
    is_loose = (network.degrees()[:count] == 0) & network.open_ended[:count]
    return IntegerRows([each for each in rows if each is not None], is_loose)


def _rows(calls: Calls) -> RealRows | None:
    first, second, third, *_ = (*calls.arguments, None, None)
    if calls.predicate in _COMPARISONS:
        operands = Ragged.of_matrix(np.column_stack([ints(first), ints(second)]))
        coefficients = np.tile([1.0, -1.0], len(calls.lines))
        limits = np.full(len(calls.lines), -1.0 * (calls.predicate == "int_lt"))
    elif calls.predicate in _SUMS and isinstance(first, Arrays) and isinstance(second, Arrays):
        operands, coefficients = second.gather(), first.gather().values.astype(float)
        limits = ints(third).astype(float)
    else:
        return None
    is_variable = operands.values >= VARIABLE
    constants = np.where(is_variable, 0, operands.values) * coefficients
    sizes = np.abs(limits) + np.bincount(operands.rows, np.abs(constants), len(limits))
    if max(sizes.max(initial=0), np.abs(coefficients).max(initial=0)) > _MAX_NUMBER:
        return None
    kept = is_variable & (coefficients != 0)
    columns = operands.like(operands.values - VARIABLE).where(kept)
    limits -= np.bincount(operands.rows, constants, len(limits))
    rows = RealRows.of(columns, coefficients[kept], limits).collected()
    return replace(rows, equal=np.full(len(rows), calls.predicate.endswith("_eq")))

"""In which directions the integers of a solution can move without end."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import Arrays, Mask, Ragged, ints
from turbo_py.base.real_rows import RealRows
from turbo_py.frontend.decompose import decompose
from turbo_py.model.flatzinc import VARIABLE, Calls, Model

_COMPARISONS = "int_eq", "int_le", "int_lt"
_SUMS = "int_lin_eq", "int_lin_le"
#: A double holds each coefficient up to this exactly, and is read back as the same.
_MAX_COEFFICIENT = 10**12


class Recession(NamedTuple):
    #: The integers that lack a bound, and that only linear constraints have.
    is_loose: Mask
    #: Those constraints, with limits of 0.
    rows: list[RealRows]


def recession(model: Model) -> Recession:
    """The model has only integers."""
    rows = [_homogeneous(calls) for calls in model.calls]
    others = tuple(calls for calls, own in zip(model.calls, rows, strict=True) if own is None)
    network, count = decompose(replace(model, calls=others)), len(model.lows)
    is_loose = (network.degrees()[:count] == 0) & network.open_ended[:count]
    return Recession(is_loose, [each for each in rows if each is not None])


def _homogeneous(calls: Calls) -> RealRows | None:
    first, second, *_ = (*calls.arguments, None)
    if calls.predicate in _COMPARISONS:
        operands = Ragged.of_matrix(np.column_stack([ints(first), ints(second)]))
        coefficients = np.tile(ints([1, -1]), len(calls.lines))
    elif calls.predicate in _SUMS and isinstance(first, Arrays) and isinstance(second, Arrays):
        operands, coefficients = second.gather(), first.gather().values
    else:
        return None
    if np.abs(coefficients).max(initial=0) > _MAX_COEFFICIENT:
        return None
    moves = (operands.values >= VARIABLE) & (coefficients != 0)
    columns = operands.like(operands.values - VARIABLE).where(moves)
    rows = RealRows.of(columns, coefficients[moves].astype(float), np.zeros(len(calls.lines)))
    return replace(rows.collected(), equal=np.full(len(rows), calls.predicate.endswith("_eq")))

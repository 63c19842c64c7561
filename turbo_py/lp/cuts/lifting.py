"""Rows lifted by a literal (Savelsbergh, 1994): if its implications leave a row some slack, the row
can give that up wherever the literal holds. So a closed depot has no capacity."""

import numpy as np

from turbo_py.base.columns import Floats, Ragged
from turbo_py.base.parameters import parameters
from turbo_py.compile.linear.sides import Implications, rows_of_sides, side_values
from turbo_py.native.library import allocated, native
from turbo_py.native.structs import Struct, dtype_of
from turbo_py.network.rows import MAX_ROW_MAGNITUDE, LinearRows

TOLERANCE, LEAST_EFFICACY = 1e-4, 1e-3


def lifted_cuts(rows: LinearRows, implications: Implications, point: Floats) -> LinearRows:
    """For each row, with the fractional literal that makes the point violate it most. The rows
    must be modest within the implications' box."""
    box, literals, sides, gains = implications
    values = side_values(box, point)
    rows = rows.take(~rows.equal & (rows.columns.sizes > 1))
    fractional = np.flatnonzero(np.abs(values - 0.5) < 0.5 - TOLERANCE)
    lifts = np.zeros(len(rows), dtype=dtype_of("Lift"))
    lifts["efficacy"] = LEAST_EFFICACY
    lifting = Struct(
        "Lifting",
        rows=rows.packed,
        overshoots=rows.extremes(box)[1] - rows.limits,
        excesses=rows.excess(point),
        norms=rows.norms,
        values=values,
        most_slacks=np.repeat(MAX_ROW_MAGNITUDE / box.magnitudes, 2),
        side_count=len(values),
        starts=np.searchsorted(literals, np.arange(len(values) + 1)),
        sides=sides,
        gains=gains,
        literals=fractional,
        literal_count=len(fractional),
        work=parameters.lifted_work,
        lifts=lifts,
    )
    allocated(native().turbo_lift_rows(lifting))
    best = np.flatnonzero(lifts["slack"])
    best = best[np.argsort(-lifts["efficacy"][best], kind="stable")[: parameters.lifted_cuts]]

    own = rows.take(best)
    added = rows_of_sides(Ragged.beside(lifts["slack"][best]), lifts["literal"][best], 0, box)
    a = Ragged.beside(own.columns.like(own.coefficients), added.coefficients)
    x = Ragged.beside(own.columns, added.columns).values
    return LinearRows.of(a, x, own.limits + added.limits)

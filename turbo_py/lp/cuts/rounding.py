"""Mixed-integer rounding (Nemhauser and Wolsey, 1990), in integers, on many rows at once."""

import numpy as np

from turbo_py.base.columns import Floats, Ints, Mask
from turbo_py.lp import audit
from turbo_py.network.rows import MAX_ROW_MAGNITUDE, Box, LinearRows

#: The rounding function rises in so many steps between two multiples of the divisor.
STEPS = 720
#: A coefficient is raised to the next multiple if its whole term changes by this share of one.
NEARLY = 1e-4


def rounded(
    rows: LinearRows, divisors: Ints, box: Box, point: Floats, steps: int = STEPS
) -> tuple[LinearRows, Mask]:
    """A cut from each row, divided by its divisor, where that fits; and which rows those are.
    Each column is measured from the bound that the point is nearer. One step is Chvátal's rounding.
    """
    sizes = rows.magnitudes(box) / divisors + rows.total(box.magnitudes[rows.columns.values])
    fits = (4 * steps * sizes < MAX_ROW_MAGNITUDE) & (divisors < 2**50)
    rows, divisors = rows.take(fits), divisors[fits]
    x, row = rows.columns.values, rows.columns.rows
    lows, highs = box.take(x)
    upper = 2 * point[x] > lows + highs
    origin, sign, divisor = np.where(upper, highs, lows), 1 - 2 * upper, divisors[row]
    limits = rows.limits - rows.total(rows.coefficients * origin)

    quotient, rest = np.divmod(sign * rows.coefficients, divisor)
    nearly = (divisor - rest) * (highs - lows).astype(float) < NEARLY * divisor
    limits += rows.total((divisor - rest) * nearly * (highs - lows))
    quotient, rest = quotient + nearly, rest * ~nearly

    limits, remainder = np.divmod(limits, divisors)
    span = divisors - remainder
    scale = np.minimum(span, steps)
    a = sign * (
        scale[row] * quotient + scale[row] * np.maximum(rest - remainder[row], 0) // span[row]
    )
    a *= lows < highs
    cuts = LinearRows.of(rows.columns.like(a), x, scale * limits + rows.total(a * origin))
    audit.implication(rows, cuts, box)
    return cuts, fits

"""The part of a model that its integers do not determine. It is linear once they are fixed."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from turbo_py.base.columns import Floats, Ints
from turbo_py.base.real_rows import RealRows


@dataclass(frozen=True, eq=False, repr=False)
class Continuous:
    """Its variables are numbered after the model's integers. An assignment holds their bits."""

    #: As declared; infinite where there is none.
    lows: Floats
    highs: Floats
    #: Over the numbers of both kinds of variable.
    rows: RealRows
    #: For each row: -1, or the number of the minimum or maximum that it holds to one operand. Each
    #: of those has such a row for each operand, and an objective often makes them all needless.
    choices: Ints
    #: From the values of both kinds to a float constraint that they violate, or "".
    violated: Callable[[Ints, Floats], str]
    #: The number that one of these floats stands for.
    meaning: Callable[[float], Fraction]


def bits_of(values: Floats | float) -> Ints:
    # The sum turns -0.0 into 0.0.
    return (np.asarray(values, dtype=float) + 0.0).view(np.int64)


def floats_of(bits: Ints | int) -> Floats:
    return np.asarray(bits, dtype=np.int64).view(np.float64)

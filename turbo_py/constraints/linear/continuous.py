"""Some real values satisfy linear rows, together with these integers.

Its propagator refutes only what it can prove in spite of rounding, so it may let pass what is
infeasible by a hair. drivers/continuous/ posts it, and completes each solution.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from turbo_py.base.columns import Floats, Ints, Mask, Ragged, ints
from turbo_py.base.errors import InternalError
from turbo_py.base.real_rows import ALWAYS, RealRows
from turbo_py.constraints.kind import ConstraintKind
from turbo_py.constraints.targets.encoder import Encoder, Native
from turbo_py.constraints.targets.evaluator import Evaluator
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.literals import of_booleans

if TYPE_CHECKING:
    from turbo_py.constraints.targets.relaxer import Relaxer


class RealProgram(NamedTuple):
    """The first columns are the reals. The constraint's variables follow, in order."""

    rows: RealRows
    #: Of the reals. They are finite.
    lows: Floats
    highs: Floats
    #: Whether the last row has one real, and keeps the objective from being better than that.
    has_objective: bool


@dataclass(frozen=True, eq=False, repr=False)
class ContinuousPart(ConstraintKind):
    """A network has at most one."""

    VARIABLES = ("integers",)
    HAS_REALS = True

    #: One row, or none.
    integers: Ragged
    program: RealProgram

    def take(self, rows: Ints | Mask) -> Self:
        return type(self)(self.integers.take(rows), self.program)

    def expand(self, net: Expander) -> None:
        raise InternalError("continuous variables have no ternary form")

    def encode(self, net: Encoder) -> None:
        """One propagator decides each leaf. Another tries the nodes above, while that pays."""
        (rows, lows, highs, has_objective), x = self.program, self.integers.values
        guarded = rows.guards != ALWAYS
        views = 2 * np.append(x, net.constant(1, 1))
        places = np.where(guarded, (rows.guards >> 1) - len(lows), -1)
        guards = of_booleans(views[places] + guarded * (rows.guards % 2))
        numbers = lows, highs, rows.coefficients, rows.limits, rows.doubts
        for is_early in (False, True):
            net.native(
                Native.CONTINUOUS,
                ints([is_early, has_objective]),
                x,
                guards,
                rows.columns.offsets,
                rows.columns.values,
                1 * rows.equal,
                *(np.ascontiguousarray(each).view(np.int64) for each in numbers),
                redundant=is_early,
            )

    def evaluate(self, net: Evaluator) -> None:
        """A walker does without it. The worker that completes its solutions may refute one."""
        net.is_relaxed = True

    def relax(self, net: Relaxer) -> None:
        """compile/linear/reals.py adds its rows, since those are not in integers."""
        net.linked = self.integers.values

"""Neighbourhoods of the relaxation's solution: RINS (Danna, Rothberg and Le Pape, 2005) and RENS
(Berthold, 2014)."""

from abc import abstractmethod
from random import Random
from typing import TYPE_CHECKING

import numpy as np

from turbo_py.columns import INFINITY, Floats, Mask, ints
from turbo_py.engines.cpu.attempt import Attempt, Role
from turbo_py.engines.cpu.portfolio import tactics
from turbo_py.engines.cpu.portfolio.lns import Adaptive
from turbo_py.engines.cpu.portfolio.neighbourhoods import shuffled
from turbo_py.engines.incumbent import Incumbent
from turbo_py.search.strategy import values_of

if TYPE_CHECKING:
    from turbo_py.relaxation.program import Columns


class RelaxedPoint:
    """A recent solution of the relaxation, as literals that round it outward."""

    def __init__(self) -> None:
        #: For each column, a row with the literal for either bound.
        self.views = self.bounds = ints([]).reshape(0, 2)

    def note(self, columns: "Columns", point: Floats, objective: int) -> None:
        at = np.flatnonzero(columns.known & (columns.views // 2 != objective // 2))
        views, shifts = columns.views[at], columns.shifts[at]
        values, lows, highs = (each[at] + shifts for each in (point, *columns.box))
        floors, ceilings = ints(np.floor(values + 1e-6)), ints(np.ceil(values - 1e-6))
        # Where a bound says nothing, the other one stands twice.
        silent = np.column_stack((floors <= lows, ceilings >= highs))
        pairs = np.column_stack((views, views ^ 1)), np.column_stack((floors, -ceilings))
        self.views, self.bounds = (
            np.where(silent, pair[:, ::-1], pair)[~silent.all(axis=1)] for pair in pairs
        )


class _Rounding(Adaptive):
    _yielding: bool

    def __init__(
        self, weight: float, point: RelaxedPoint, incumbent: Incumbent, random: Random
    ) -> None:
        super().__init__(weight)
        self._point, self._incumbent, self._random = point, incumbent, random

    @property
    def ready(self) -> bool:
        return len(self._point.views) > 0

    @abstractmethod
    def _candidates(self) -> Mask:
        """The columns that may be held."""

    def attempt(self) -> Attempt:
        held = np.flatnonzero(self._candidates())
        held = held[shuffled(len(held), self._random)[round(self.free * len(held)) :]]
        return Attempt(
            Role.EXPLORER,
            tactics.UNIT,
            self._point.views[held].ravel(),
            self._point.bounds[held].ravel(),
            guide=self._incumbent.solution,
            seed=self._random.getrandbits(63),
            goal=self._incumbent.value + 1 if self._incumbent.solution is not None else -INFINITY,
            yielding=self._yielding,
        )


class Rins(_Rounding):
    """Holds what the relaxation and the best solution agree on."""

    name, _yielding = "RINS", False

    @property
    def ready(self) -> bool:
        return super().ready and self._incumbent.solution is not None

    def _candidates(self) -> Mask:
        assert self._incumbent.solution is not None
        values = values_of(self._point.views, self._incumbent.solution)
        return np.logical_and(*(values >= self._point.bounds).T)


class Rens(_Rounding):
    """Holds columns next to their relaxed values, as far as those go together."""

    name, _yielding = "RENS", True

    def _candidates(self) -> Mask:
        return np.ones(len(self._point.views), dtype=bool)

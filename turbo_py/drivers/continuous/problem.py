"""A model with continuous variables and one objective, and what has been found out about it."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import Floats, Ints, Mask, Ragged, ints, marked
from turbo_py.base.real_rows import ALWAYS, DATA_DOUBT, RealRows
from turbo_py.constraints.kind import MAX_MAGNITUDE
from turbo_py.drivers.continuous.integer_rows import IntegerRows, integer_rows
from turbo_py.frontend.decompose import decompose
from turbo_py.model.flatzinc import VARIABLE, Goal, Model, Objective
from turbo_py.preprocess.propagate import propagate

#: A solution is optimal if none is better by more than this share of its objective's size,
RELATIVE_GAP = 1e-6
#: or by this.
ABSOLUTE_GAP = 1e-9
#: A real's bound beyond this is as good as none.
MAX_BOUND = 1e15


def gap_at(cost: float) -> float:
    return max(RELATIVE_GAP * abs(cost), ABSOLUTE_GAP)


class Bounds(NamedTuple):
    """Of both kinds of variable. They may be infinite."""

    lows: Floats
    highs: Floats

    @property
    def is_open(self) -> Mask:
        return np.isinf(self.highs - self.lows)

    def copy(self) -> "Bounds":
        return Bounds(self.lows.copy(), self.highs.copy())


class Cost(NamedTuple):
    """What is minimised: a variable times 1 or -1."""

    variable: int
    sign: int

    def vector(self, count: int) -> Floats:
        return self.sign * marked(ints([self.variable]), count).astype(float)


class Problem:
    def __init__(self, model: Model, objective: Objective | None) -> None:
        assert model.continuous
        self.part = part = model.continuous
        #: That of the integers.
        self.count = count = len(model.lows)
        #: The model without its continuous part, and without objectives.
        self.model = replace(
            model,
            continuous=None,
            objectives=(),
            outputs=tuple(
                each for each in model.outputs if (each.operands < VARIABLE + count).all()
            ),
        )
        self.is_real = np.arange(count + len(part.lows)) >= count
        self.objective, self.cost = objective, None
        if objective and objective.operand >= VARIABLE:
            sign = 1 if objective.goal is Goal.MINIMIZE else -1
            self.cost = Cost(objective.operand - VARIABLE, sign)
        self.rows, self.choices = part.rows, part.choices
        #: For each row: whether the search heeds it. It heeds a choice once that has mattered.
        self.is_heeded = self.choices < 0
        #: Rows of literals "view >= bound". No solution that is still wanted lies within one.
        self.nogoods: list[tuple[Ints, Ints]] = []

        network = decompose(self.model)
        propagate(network)
        #: Of the integer model, at its fixpoint.
        self.network = network
        self.has_failed = network.failed or bool((part.lows > part.highs).any())
        lows = np.append(_far_is_infinite(network.lows[:count], MAX_MAGNITUDE, -1), part.lows)
        highs = np.append(_far_is_infinite(network.highs[:count], MAX_MAGNITUDE, 1), part.highs)
        self.declared = Bounds(lows, highs)
        #: Those of the solutions that are still wanted, with a margin for the doubt.
        self.bounds = Bounds(
            *(self._widened(ends, side) for ends, side in ((lows, -1), (highs, 1)))
        )

    def _widened(self, ends: Floats, side: int) -> Floats:
        ends = np.where(self.is_real, _far_is_infinite(ends, MAX_BOUND, side), ends)
        return ends * (1 + side * np.sign(ends) * DATA_DOUBT * (ends != np.rint(ends)))

    @cached_property
    def integer_rows(self) -> IntegerRows:
        return integer_rows(self.model)

    @property
    def has_real_cost(self) -> bool:
        return self.cost is not None and bool(self.is_real[self.cost.variable])

    @property
    def heeded(self) -> RealRows:
        return self.rows.take(self.is_heeded)

    @property
    def plain(self) -> RealRows:
        """The rows that always hold."""
        return self.rows.take(self.rows.guards == ALWAYS)

    @property
    def is_mentioned(self) -> Mask:
        """The variables of the rows that are heeded, and a real cost's."""
        rows = self.heeded
        own = [self.cost.variable] if self.cost and self.has_real_cost else []
        guards = rows.guards[rows.guards != ALWAYS] >> 1
        return marked(np.concatenate((rows.columns.values, guards, ints(own))), len(self.is_real))

    @property
    def is_linked(self) -> bool:
        """Whether the integers' values matter to the rows."""
        return bool(
            (self.is_mentioned & ~self.is_real & (self.bounds.lows < self.bounds.highs)).any()
        )

    def heed(self, choices: Ints) -> None:
        self.is_heeded = self.is_heeded | np.isin(self.choices, choices)

    def limit(self, cost: Cost, most: float) -> None:
        """Adds a row that keeps another objective within this."""
        row = RealRows.of(
            Ragged(ints([cost.variable]), ints([1])), np.ones(1) * cost.sign, np.array([most])
        )
        self.rows = RealRows.stacked([self.rows, row])
        self.choices, self.is_heeded = np.append(self.choices, -1), np.append(self.is_heeded, True)

    def want_at_most(self, cost: float) -> None:
        assert self.cost
        variable, (lows, highs) = self.cost.variable, self.bounds
        if self.cost.sign > 0:
            highs[variable] = min(highs[variable], cost)
        else:
            lows[variable] = max(lows[variable], -cost)

    @property
    def least_cost(self) -> float:
        assert self.cost
        return self.cost.sign * float(self.bounds[self.cost.sign < 0][self.cost.variable])


def _far_is_infinite(ends: Ints | Floats, limit: float, side: int) -> Floats:
    """For lower bounds with the side -1. One that is far on the other side gets nearer."""
    return np.where(side * ends > limit, side * np.inf, np.clip(ends, -limit, limit))

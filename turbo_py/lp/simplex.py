"""The binding of native/simplex/, with its scaling. Nothing that it says is trusted."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import Floats, Ints, Mask
from turbo_py.native.library import allocated, native
from turbo_py.native.structs import Struct
from turbo_py.network.rows import Box, LinearRows

SCALING_PASSES = 3
#: Against stalling, each scaled column gets a cost of its own of about this size. Unless the last
#: call was unfinished, those together move the objective by no more than that.
PERTURBATION, MAX_DISTORTION = 1e-6, 0.02
#: The simplex does about so many operations in the time of one of the engine's ticks.
WORK_PER_STEP = 50

_GOLDEN_RATIO = (5**0.5 - 1) / 2


class Verdict(IntEnum):
    """As in native/simplex/dual_simplex.h."""

    OPTIMAL = 0
    INFEASIBLE = 1
    #: Out of ticks. The next call goes on from there.
    UNFINISHED = 2
    FAILED = 3


class Suggestion(NamedTuple):
    verdict: Verdict
    point: Floats
    #: For each row: the dual value or, if the rows seem infeasible, the entry of the dual ray.
    multipliers: Floats
    ticks: int


def _units(rows: LinearRows, count: int) -> Floats:
    """A power of two for each column, in which the terms of a row are of like size."""
    x, row, sizes = rows.columns.values, rows.columns.rows, np.log2(np.abs(rows.coefficients))
    exponents, uses = np.zeros(count), np.maximum(np.bincount(x, minlength=count), 1)
    for _ in range(SCALING_PASSES):
        means = rows.total(sizes + exponents[x]) / np.maximum(rows.columns.sizes, 1)
        exponents = np.bincount(x, means[row] - sizes, count) / uses
    return np.exp2(np.rint(exponents))


class Simplex:
    """Maximises within any part of the box. It starts without rows."""

    address: int | None = None

    def __init__(self, box: Box, gains: Floats, typical: LinearRows) -> None:
        """The columns are scaled to suit the `typical` rows."""
        self._box, self._count, self.scales = box, len(gains), np.empty(0)
        self.units = _units(typical, self._count)
        costs = -gains * self.units
        self.cost_unit = float(np.abs(costs).max(initial=0)) or 1.0
        widths = np.maximum(box.highs - box.lows.astype(float), 1) / self.units
        harmless = MAX_DISTORTION / (self._count * widths * self.cost_unit)
        # It draws a column to the bound that is nearer to 0.
        noise = np.where(box.highs >= -box.lows, 0.5, -0.5)
        noise *= 1 + np.arange(self._count) * _GOLDEN_RATIO % 1
        self._fine, self._coarse = (
            np.where(costs != 0, costs / self.cost_unit, noise * size)
            for size in (np.minimum(harmless, PERTURBATION), PERTURBATION)
        )
        self.address = allocated(native().turbo_simplex_new(self._count))
        self._aim(self._fine)

    def _aim(self, costs: Floats) -> None:
        self._costs = costs
        native().turbo_simplex_aim(self.address, costs)

    def __del__(self) -> None:
        native().turbo_simplex_delete(self.address)

    def add(self, rows: LinearRows) -> None:
        x, offsets = rows.columns.values, rows.columns.offsets
        a = rows.coefficients * self.units[x]
        scales = 1 / rows.columns.reduce(np.maximum, 1, of=np.abs(a))
        ends = (rows.coefficients * bounds[x].astype(float) for bounds in self._box)
        # The slack's upper bound is out of reach, so that no optimum rests on it.
        room = np.maximum(rows.limits - rows.total(np.minimum(*ends)), 0) + 1
        parts = rows.limits * scales, room * ~rows.equal * scales, a * scales[rows.columns.rows]
        numbers, x = np.concatenate(parts), np.ascontiguousarray(x)
        allocated(native().turbo_simplex_add(self.address, len(rows), offsets, x, numbers))
        self.scales = np.append(self.scales, scales)

    def keep(self, rows: Mask) -> None:
        allocated(native().turbo_simplex_keep(self.address, rows))
        self.scales = self.scales[rows]

    def solve(self, box: Box, ticks: int) -> Suggestion:
        point, duals = np.empty(self._count), np.empty(len(self.scales))
        call = Struct(
            "SimplexCall",
            lows=box.lows / self.units,
            highs=box.highs / self.units,
            point=point,
            multipliers=duals,
            work=ticks * WORK_PER_STEP,
            column_count=self._count,
        )
        allocated(native().turbo_simplex_solve(self.address, call))
        verdict = Verdict(call["verdict"])
        costs = self._coarse if verdict is Verdict.UNFINISHED else self._fine
        if costs is not self._costs:
            self._aim(costs)
        return Suggestion(
            verdict,
            point=point * self.units,
            multipliers=duals * self.scales * self.cost_unit,
            ticks=call["work"] // WORK_PER_STEP,
        )

    def basic_columns(self) -> Ints:
        """After `solve`: the basic column of each row of the tableau. Slacks follow the columns."""
        variables = np.empty(len(self.scales), dtype=np.int64)
        native().turbo_simplex_basis(self.address, variables)
        return variables

    def tableau_multipliers(self, row: int, column: int) -> Floats:
        """Those with which the rows add up to a row of the tableau, whose basic column is given."""
        multipliers = np.empty(len(self.scales))
        native().turbo_simplex_inverse_row(self.address, row, multipliers)
        return multipliers * self.scales * self.units[column]

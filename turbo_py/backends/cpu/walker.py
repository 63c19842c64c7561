"""The binding of native/local/: one local search on the CPU."""

from enum import IntEnum

import numpy as np

from turbo_py.backends.annealing import Run
from turbo_py.backends.strides import OWN_TICKS, RISES, Plan, Reports, no_records
from turbo_py.base.columns import INFINITY, Ints
from turbo_py.compile.local import LocalModel
from turbo_py.native.library import allocated, native
from turbo_py.native.structs import Struct


class _Origin(IntEnum):
    NOTHING = 0
    OWN_BEST = 1
    OTHER = 2


class Walker:
    def __init__(self, model: LocalModel, seed: int, state: Ints | None = None) -> None:
        """It goes on from a copy of the state, which may be from a card; or else from nothing."""
        self.model = model
        self._records, self._rises = no_records(), np.zeros(RISES, dtype=np.int64)
        # Each stride, and each load, takes its seed and leaves the next.
        self._stride = Struct("Stride", moves=self._records, rises=self._rises, seed=seed % 2**63)
        native().turbo_walker_measure(model.packed, sizes := Struct("Footprint"))
        #: Where it is, as native/local/memory.h has it.
        self.state = np.zeros(sizes["state"] // 8, np.int64) if state is None else state.copy()
        assert self.state.nbytes == sizes["state"]
        self._address = allocated(native().turbo_walker_new(model.packed, self.state))
        #: The value of each node in the best solution that it has found, and the cost to beat.
        self.best, self.best_cost = model.first_values.copy(), INFINITY
        #: Those at the end of its last stride.
        self.violations = INFINITY
        if state is None:
            self._load(model.first_values, _Origin.NOTHING)

    def close(self) -> None:
        native().turbo_walker_delete(self._address)

    def load(self, solution: Ints) -> None:
        """Goes to one in the network's variables, as far as its structures can."""
        self._load(self.model.values(solution), _Origin.OTHER)

    def return_to_best(self) -> None:
        self._load(self.best, _Origin.OWN_BEST)

    def _load(self, values: Ints, origin: _Origin) -> None:
        native().turbo_walker_load(self._address, values, origin, self._stride["seed"])
        self._stride["seed"] += 1

    def values(self, count: int) -> Ints:
        """Of the first nodes, where it is now."""
        values = np.empty(count, dtype=np.int64)
        native().turbo_walker_read(self._address, values, count)
        return values

    def follow(self, run: Run, ticks: float, stride_ticks: float) -> int:
        """Makes strides for about so many ticks, or until the run's end or a first solution.
        Returns the ticks that they took."""
        stride = self._next_stride(stride_ticks)
        spent = native().turbo_walker_follow(self._address, run.packed, stride, _own(ticks))
        self._note_end()
        return max(int(spent) // OWN_TICKS, 1)

    def walk(self, ticks: float, plan: Plan) -> Reports:
        """One stride, as on a card."""
        stride = self._next_stride(ticks)
        for name, value in plan.rule._asdict().items():
            stride[name] = value
        self._records[:] = plan.records
        native().turbo_walker_walk(self._address, stride)
        self._note_end()
        return Reports(stride.array.copy(), np.array([self._records]), np.array([self._rises]))

    @property
    def moves(self) -> int:
        """All that it has made or rejected."""
        return int(native().turbo_walker_moves(self._address))

    def _next_stride(self, ticks: float) -> Struct:
        stride = self._stride
        stride["ticks"] = _own(ticks)
        stride["best"], stride["best_cost"] = self.best, self.best_cost
        return stride

    def _note_end(self) -> None:
        self.best_cost, self.violations = self._stride["best_cost"], self._stride["violations"]


def _own(ticks: float) -> int:
    return round(ticks * OWN_TICKS)

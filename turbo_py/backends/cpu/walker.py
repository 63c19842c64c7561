"""The binding of native/local/: one local search on the CPU."""

from enum import IntEnum
from itertools import count

import numpy as np

from turbo_py.backends.strides import OWN_TICKS, RISES, Plan, Reports, Stride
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
        self.model, self._seeds = model, count(seed % 2**63)
        native().turbo_walker_measure(model.packed, sizes := Struct("Footprint"))
        #: Where it is, as native/local/memory.h has it.
        self.state = np.zeros(sizes["state"] // 8, np.int64) if state is None else state.copy()
        assert self.state.nbytes == sizes["state"]
        self._address = allocated(native().turbo_walker_new(model.packed, self.state))
        #: The value of each node in the best solution that it has found, and the cost to beat.
        self.best, self.best_cost = model.first_values.copy(), INFINITY
        #: Those at the end of its last stride.
        self.violations = INFINITY
        #: All that it has made or rejected.
        self.moves = 0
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
        native().turbo_walker_load(self._address, values, origin, next(self._seeds))

    def values(self, count: int) -> Ints:
        """Of the first nodes, where it is now."""
        values = np.empty(count, dtype=np.int64)
        native().turbo_walker_read(self._address, values, count)
        return values

    def walk(self, ticks: float, plan: Plan) -> Stride:
        records, rises = plan.records(), np.zeros(len(RISES), dtype=np.int64)
        stride = Struct(
            "Stride",
            moves=records,
            rises=rises,
            best=self.best,
            seed=next(self._seeds),
            ticks=round(ticks * OWN_TICKS),
            best_cost=self.best_cost,
            **plan.rule.members(),
        )
        native().turbo_walker_walk(self._address, stride)
        self.best_cost, self.violations = stride["best_cost"], stride["violations"]
        self.moves += int(records["tried"].sum())
        return Reports(stride.array, records[np.newaxis], rises[np.newaxis]).total()

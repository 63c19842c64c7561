"""Passes the workers' root bounds and binary clauses on to another engine."""

import time
from collections.abc import Callable

import numpy as np

from turbo_py.backends.facts import MAX_CLAUSES, Facts
from turbo_py.base.columns import Ints, ints
from turbo_py.native.library import allocated, native

#: The other engine listens only between its slices.
INTERVAL_SECONDS = 0.1


class Exports:
    def __init__(self, shared: int, store: Ints, deduced: Callable[[Facts], None]) -> None:
        """Before the search. `store` is that of the network."""
        self._shared, self._declared, self._told, self._deduced = shared, store, store, deduced
        self._due = 0.0
        allocated(native().turbo_shared_open_exports(shared, len(store)))

    def pass_on(self) -> None:
        if (now := time.monotonic()) < self._due:
            return
        self._due = now + INTERVAL_SECONDS
        bounds, cutoff = np.empty(len(self._told), dtype=np.int64), ints([0])
        clauses = np.empty((MAX_CLAUSES, 4), dtype=np.int64)
        count = native().turbo_shared_export(
            self._shared, bounds.ctypes.data, clauses.ctypes.data, len(clauses), cutoff.ctypes.data
        )
        views = np.flatnonzero(bounds > self._declared) if (bounds > self._told).any() else ints([])
        self._told = np.maximum(bounds, self._declared)
        if count or views.size:
            risen = np.column_stack((views, bounds[views]))
            self._deduced(Facts(risen, clauses[:count], cutoff=int(cutoff[0])))

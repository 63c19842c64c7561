"""The binding of native/cpu/search/shared_state.h: what the workers of one search share without
going through Python."""

import numpy as np

from turbo_py.backends.cpu.tasks import packed_inequalities
from turbo_py.backends.shared_constraints import SharedConstraints
from turbo_py.backends.subproblem import DECISION, ROOT, Path
from turbo_py.base.columns import Ints, ints
from turbo_py.base.parameters import parameters
from turbo_py.native.library import allocated, native
from turbo_py.network.inequality import Inequality


class NativeState:
    """Any thread may call it. It lives for as long as a worker refers to it."""

    address: int | None = None

    def __init__(self, nodes: int, path: Path = ROOT) -> None:
        """The workers search below the path, for so many nodes in all."""
        self.address = allocated(native().turbo_shared_new(nodes))
        allocated(native().turbo_shared_confine(self.address, path, len(path)))
        self._declared = self._exported = ints([])

    def __del__(self) -> None:
        native().turbo_shared_delete(self.address)

    def improve(self, value: int) -> None:
        """Tells the workers of a solution with this objective view."""
        native().turbo_shared_improve(self.address, value)

    def spend(self, nodes: int) -> None:
        """Counts nodes that were visited elsewhere."""
        native().turbo_shared_spend(self.address, nodes)

    def share(self, inequality: Inequality) -> None:
        allocated(native().turbo_shared_share(self.address, packed_inequalities([inequality])))

    def ask_for_branch(self) -> None:
        native().turbo_shared_ask(self.address)

    def take_branch(self, most_depth: int) -> Path | None:
        """One that a worker has given up since it was asked for."""
        path = np.zeros(most_depth, dtype=DECISION)
        depth = native().turbo_shared_release(self.address, path, len(path))
        return path[:depth] if depth >= 0 else None

    def open_exports(self, store: Ints) -> None:
        """Before the search. `store` is that of the network, whose variables alone are exported."""
        self._declared = self._exported = store
        allocated(native().turbo_shared_open_exports(self.address, len(store)))

    def export(self) -> SharedConstraints | None:
        """The root bounds, if one has risen since the last call, and the new binary clauses."""
        bounds, cutoff = np.empty_like(self._declared), ints([0])
        clauses = np.empty((parameters.gpu_imported_clauses, 4), dtype=np.int64)
        count = native().turbo_shared_export(self.address, bounds, clauses, len(clauses), cutoff)
        has_risen = (bounds > self._exported).any()
        if not (count or has_risen):
            return None
        self._exported = np.maximum(bounds, self._declared)
        views = np.flatnonzero(has_risen & (bounds > self._declared))
        risen = np.column_stack((views, bounds[views]))
        return SharedConstraints(risen, clauses[:count], cutoff=int(cutoff[0]))

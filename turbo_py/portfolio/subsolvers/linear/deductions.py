"""What the relaxation has shown at the root, for the other workers and the GPU."""

import numpy as np

from turbo_py.base.columns import Ints
from turbo_py.base.parameters import parameters
from turbo_py.compile.cpu import Lowered
from turbo_py.network.inequality import Inequality
from turbo_py.portfolio.shared_state import SharedState


class Deductions:
    def __init__(self, shared: SharedState, lowered: Lowered) -> None:
        self._shared, self._told = shared, lowered.store
        self._terms_left = lowered.size + parameters.lp_shared_terms
        self._bounds_left = (
            parameters.lp_shared_rises * len(lowered.store) + parameters.lp_shared_terms
        )
        self._seen: set[bytes] = set()

    def share(self, root: Ints, cutoff: int, derived: list[Inequality]) -> None:
        """The bounds that have risen since the last call, and what is new of a dual inequality and
        the cuts after it."""
        root, fresh = root.astype(np.int64), []
        for each in derived:
            key = each.terms[:, :2].tobytes()
            if 0 < len(each.terms) <= self._terms_left and key not in self._seen:
                self._seen.add(key)
                self._terms_left -= len(each.terms)
                fresh.append(each._replace(cutoff=cutoff))
        views = np.flatnonzero(root > self._told)
        if len(views) <= self._bounds_left:
            self._told, self._bounds_left = root, self._bounds_left - len(views)
            if views.size:
                # The GPU gets bounds as such, from the workers that take these up.
                risen = Inequality.all_of(views, root[views])._replace(cutoff=cutoff)
                self._shared.share([risen], with_gpu=False)
        self._shared.share(fresh)

"""What the relaxation has shown at the root, for the other workers and the GPU."""

from collections.abc import Callable

import numpy as np

from turbo_py.backends.facts import Facts
from turbo_py.base.columns import Ints
from turbo_py.compile.cpu import Lowered
from turbo_py.network.inequality import Inequality

#: Each term slows all workers. There may be as many as constraints, and so many more.
FEW_TERMS = 3000
#: Bounds are terms too. Restart searches also get the later ones, as clauses.
RISES_PER_VIEW = 2


class Deductions:
    def __init__(self, lowered: Lowered, deduced: Callable[[Facts], None] | None) -> None:
        self._told = lowered.store
        self._deduced = deduced
        self._terms_left = lowered.size + FEW_TERMS
        self._bounds_left = RISES_PER_VIEW * len(lowered.store) + FEW_TERMS
        self._seen: set[bytes] = set()

    def news(self, root: Ints, cutoff: int, derived: list[Inequality]) -> list[Inequality]:
        """For the workers: the bounds that have risen since the last call, and what is new of a
        dual inequality and the cuts after it."""
        root, fresh = root.astype(np.int64), []
        for each in derived:
            key = each.terms[:, :2].tobytes()
            if 0 < len(each.terms) <= self._terms_left and key not in self._seen:
                self._seen.add(key)
                self._terms_left -= len(each.terms)
                fresh.append(each._replace(cutoff=cutoff))
        if fresh and self._deduced:
            self._deduced(Facts(cuts=tuple(fresh), cutoff=cutoff))
        if (count := int((root > self._told).sum())) > self._bounds_left:
            return fresh
        earlier, self._told, self._bounds_left = self._told, root, self._bounds_left - count
        return [*_risen(earlier, root, cutoff), *fresh]


def _risen(earlier: Ints, root: Ints, cutoff: int) -> list[Inequality]:
    views = np.flatnonzero(root > earlier)
    return [Inequality.all_of(views, root[views])._replace(cutoff=cutoff)] if views.size else []

"""What the CPU has shown at its root, on its way to the GPU."""

from threading import Lock
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from turbo_py.backends.incumbent import Rival
from turbo_py.base.columns import INFINITY, Ints, ints

if TYPE_CHECKING:
    from turbo_py.network.inequality import Inequality

#: The GPU reads all clauses and cuts at each node, so it gets only the newest.
MAX_CLAUSES, MAX_CUT_TERMS = 512, 2048


class Facts(NamedTuple):
    """They hold in each solution whose objective view reaches the cutoff."""

    #: Rows (view, bound): the view is at least the bound.
    bounds: Ints = ints([]).reshape(0, 2)
    #: Rows (view, bound, view, bound): one of the two holds.
    clauses: Ints = ints([]).reshape(0, 4)
    cuts: tuple["Inequality", ...] = ()
    cutoff: int = -INFINITY

    def renamed(self, names: Ints) -> "Facts":
        """As far as they speak of variables that have a new name. No term of a cut is negative, so
        one may be left out."""
        known = np.append(names, -1)

        def rename(rows: Ints, *columns: int) -> Ints:
            rows = rows.copy()
            views = rows[:, columns]
            rows[:, columns] = 2 * known[np.minimum(views // 2, len(names))] + views % 2
            return rows[(rows[:, columns] >= 0).all(axis=1)]

        cuts = tuple(cut._replace(terms=rename(cut.terms, 0)) for cut in self.cuts)
        return Facts(rename(self.bounds, 0), rename(self.clauses, 0, 2), cuts, self.cutoff)


class Knowledge:
    """Any thread may add to it, or ask for it."""

    def __init__(self, best: Rival | None) -> None:
        self._best, self._lock = best, Lock()
        self._waiting: list[Facts] = []
        self._facts = Facts()

    def add(self, facts: Facts) -> None:
        with self._lock:
            self._waiting.append(facts)
        self.facts()

    def facts(self) -> Facts:
        """The same object, until there is news. A fact may rest on a solution only once that has
        been handed over."""
        with self._lock:
            cutoff = self._best.value + 1 if self._best else INFINITY
            for news in (each for each in self._waiting if each.cutoff <= cutoff):
                self._facts = _joined(self._facts, news)
            self._waiting = [each for each in self._waiting if each.cutoff > cutoff]
            return self._facts


def _joined(old: Facts, new: Facts) -> Facts:
    """Newer bounds include the older ones."""
    cuts = [cut for cut in (*new.cuts, *old.cuts) if len(cut.terms) <= MAX_CUT_TERMS]
    fitting = int((np.cumsum([len(cut.terms) for cut in cuts]) <= MAX_CUT_TERMS).sum())
    return Facts(
        new.bounds if len(new.bounds) else old.bounds,
        np.concatenate((old.clauses, new.clauses))[-MAX_CLAUSES:],
        tuple(cuts[:fitting]),
        max(old.cutoff, new.cutoff),
    )

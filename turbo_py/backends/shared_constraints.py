"""What the CPU has shown at its root, in the form in which it goes to the GPU."""

from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import INFINITY, Ints, ints
from turbo_py.base.parameters import parameters
from turbo_py.network.inequality import Inequality


class SharedConstraints(NamedTuple):
    """They hold in each solution whose objective view reaches the cutoff."""

    #: Rows (view, bound): the view is at least the bound.
    bounds: Ints = ints([]).reshape(0, 2)
    #: Rows (view, bound, view, bound): one of the two holds.
    clauses: Ints = ints([]).reshape(0, 4)
    cuts: tuple[Inequality, ...] = ()
    cutoff: int = -INFINITY

    def joined(self, news: "SharedConstraints") -> "SharedConstraints":
        """As many as the GPU takes, the newest first. Newer bounds include the older ones."""
        room = parameters.gpu_imported_cut_terms
        cuts = [cut for cut in (*news.cuts, *self.cuts) if len(cut.terms) <= room]
        fitting = int((np.cumsum([len(cut.terms) for cut in cuts]) <= room).sum())
        return SharedConstraints(
            bounds=news.bounds if len(news.bounds) else self.bounds,
            clauses=np.concatenate((self.clauses, news.clauses))[
                -parameters.gpu_imported_clauses :
            ],
            cuts=tuple(cuts[:fitting]),
            cutoff=max(self.cutoff, news.cutoff),
        )

    def renamed(self, names: Ints) -> "SharedConstraints":
        """As far as they speak of variables that have a new name. No term of a cut is negative, so
        one may be left out."""
        known = np.append(names, -1)

        def rename(rows: Ints, *columns: int) -> Ints:
            rows = rows.copy()
            views = rows[:, columns]
            rows[:, columns] = 2 * known[np.minimum(views // 2, len(names))] + views % 2
            return rows[(rows[:, columns] >= 0).all(axis=1)]

        cuts = tuple(cut._replace(terms=rename(cut.terms, 0)) for cut in self.cuts)
        return self._replace(
            bounds=rename(self.bounds, 0), clauses=rename(self.clauses, 0, 2), cuts=cuts
        )

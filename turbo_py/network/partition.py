"""The partition of the variables into classes of equal ones: a union-find that works in batches."""

import numpy as np

from turbo_py.base.columns import Ints, roots


class Partition:
    """A class is represented by its least variable."""

    def __init__(self, count: int) -> None:
        self._parent = np.arange(count)

    @property
    def size(self) -> int:
        return len(self._parent)

    def representatives(self) -> Ints:
        return self._parent

    def extend(self, count: int) -> None:
        self._parent = np.concatenate((self._parent, np.arange(self.size, self.size + count)))

    def merge(self, x: Ints, y: Ints) -> None:
        while True:
            x, y = self._parent[x], self._parent[y]
            apart = x != y
            if not apart.any():
                return
            x, y = x[apart], y[apart]
            np.minimum.at(self._parent, np.maximum(x, y), np.minimum(x, y))
            self._parent = roots(self._parent)

"""Tells new solutions from repeated ones."""

from collections.abc import Callable

import numpy as np

from turbo_py.base.columns import Ints


class Repeats:
    def __init__(self, keys: Callable[[Ints], Ints]) -> None:
        """`keys` gives, for each solution, the values that tell it from another."""
        self._keys, self._seen = keys, set[bytes]()

    def __len__(self) -> int:
        return len(self._seen)

    def has_seen(self, solutions: Ints) -> bool:
        """Whether all of them are repeats."""
        return self._seen.issuperset(map(np.ndarray.tobytes, self._keys(solutions)))

    def note(self, keys: Ints) -> list[bool]:
        """Takes the keys of some solutions, and says which are new."""
        seen, new = self._seen, []
        for key in map(np.ndarray.tobytes, keys):
            new.append(key not in seen)
            seen.add(key)
        return new

    def fresh(self, solutions: Ints) -> Ints:
        """Those that are new. They now count as seen."""
        return solutions[np.array(self.note(self._keys(solutions)), dtype=bool)]

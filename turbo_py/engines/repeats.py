"""Tells new solutions from repeated ones, when part of an enumeration may run twice."""

import numpy as np

from turbo_py.columns import Ints
from turbo_py.search.strategy import Strategy


class Repeats:
    def __init__(self, strategy: Strategy) -> None:
        #: These tell one solution from another. Engines may complete them differently.
        self.variables = strategy.slots["variable"][: strategy.witness_begin]
        self._seen: set[bytes] = set()

    def note(self, keys: Ints) -> list[bool]:
        """Takes the values of `variables` in some solutions, and says which are new."""
        seen, new = self._seen, []
        for key in map(np.ndarray.tobytes, keys):
            new.append(key not in seen)
            seen.add(key)
        return new

    def fresh(self, solutions: Ints) -> Ints:
        return solutions[np.array(self.note(solutions[:, self.variables]), dtype=bool)]

"""Tells new solutions from repeated ones, when part of an enumeration may run twice."""

import numpy as np

from turbo_py.base.columns import Ints
from turbo_py.compile.strategy import Strategy


def key_variables(strategy: Strategy) -> Ints:
    """These tell one solution from another. Engines may complete them differently."""
    return strategy.slots["variable"][: strategy.witness_begin]


class Repeats:
    def __init__(self, strategy: Strategy) -> None:
        self.variables = key_variables(strategy)
        self._seen: set[bytes] = set()

    def __len__(self) -> int:
        return len(self._seen)

    def has_seen(self, solutions: Ints) -> bool:
        """Whether all of them are repeats."""
        return self._seen.issuperset(map(np.ndarray.tobytes, solutions[:, self.variables]))

    def note(self, keys: Ints) -> list[bool]:
        """Takes the values of `variables` in some solutions, and says which are new."""
        seen, new = self._seen, []
        for key in map(np.ndarray.tobytes, keys):
            new.append(key not in seen)
            seen.add(key)
        return new

    def fresh(self, solutions: Ints) -> Ints:
        return solutions[np.array(self.note(solutions[:, self.variables]), dtype=bool)]

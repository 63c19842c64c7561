"""The solutions that an enumeration may find again: those of the subproblems that are not yet done.

Each is kept as a digest, and only for as long as a subproblem refers to it.
"""

from collections.abc import Sequence
from hashlib import blake2b
from weakref import WeakSet

import numpy as np
from numpy.typing import NDArray

from turbo_py.base.columns import Ints, Mask
from turbo_py.base.parameters import parameters
from turbo_py.compile.strategy import Strategy

DIGEST_BYTES = 16
#: A subproblem begins to end at this share of its worker's room, since ending takes a while.
SUBPROBLEM_SHARE = 1 / 16

_DIGEST = np.dtype(f"S{DIGEST_BYTES}")


class Printed:
    """Of one run of one subproblem."""

    def __init__(self, budget: "Budget") -> None:
        self._budget, self._digests = budget, bytearray()
        #: False once the budget had no room for it.
        self.complete = True
        #: Its run has broken off, and other runs depend on it.
        self.sealed = False

    @property
    def size(self) -> int:
        return len(self._digests) // DIGEST_BYTES

    def add_new(self, solutions: Ints, earlier: Sequence["Printed"]) -> Ints:
        """Returns the solutions that no earlier run has printed, and keeps them."""
        if not (self.complete or earlier):
            return solutions
        digests, new = self._budget.digests(solutions), np.ones(len(solutions), dtype=bool)
        for other in earlier:
            new &= ~other._has(digests)
        if self.complete:
            self._digests += digests[new].tobytes()
            self._budget.enforce()
        return solutions[new]

    def seal(self) -> None:
        self.sealed = True
        np.frombuffer(self._digests, _DIGEST).sort()

    def forget(self) -> None:
        self.complete, self._digests = False, bytearray()

    def _has(self, digests: NDArray[np.bytes_]) -> Mask:
        own = np.frombuffer(self._digests, _DIGEST)
        return own.searchsorted(digests, "left") < own.searchsorted(digests, "right")


class Budget:
    """Holds the digests of one enumeration to `cluster_digests`."""

    def __init__(self, strategy: Strategy) -> None:
        self._variables = strategy.key_variables
        self._kept: WeakSet[Printed] = WeakSet()

    @property
    def size(self) -> int:
        return sum(printed.size for printed in self._kept)

    def open(self) -> Printed:
        self._kept.add(printed := Printed(self))
        return printed

    def digests(self, solutions: Ints) -> NDArray[np.bytes_]:
        keys = solutions[:, self._variables].astype(np.int64)
        digests = (blake2b(key.tobytes(), digest_size=DIGEST_BYTES).digest() for key in keys)
        return np.frombuffer(b"".join(digests), _DIGEST)

    def enforce(self) -> None:
        """A subproblem that is forgotten costs nothing unless its run breaks off."""
        while self.size > parameters.cluster_digests:
            running = (printed for printed in self._kept if not printed.sealed)
            max(running, key=lambda printed: printed.size).forget()


def solutions_per_subproblem(workers: int) -> int:
    return max(int(SUBPROBLEM_SHARE * parameters.cluster_digests / workers), 1)

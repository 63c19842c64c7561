"""Literals, which are bounds on views, and the Booleans that stand for values."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from turbo_py.base.columns import Ints, Mask, distinct, ints


@dataclass(frozen=True, eq=False, repr=False)
class Literals:
    """A column of "view >= bound"."""

    view: Ints
    bound: Ints

    def __len__(self) -> int:
        return len(self.view)

    def __invert__(self) -> Literals:
        return Literals(self.view ^ 1, 1 - self.bound)

    def __getitem__(self, which: Ints | Mask | slice) -> Literals:
        return Literals(self.view[which], self.bound[which])


NO_LITERALS = Literals(ints([]), ints([]))


def fixing(variables: Ints, values: Ints) -> Literals:
    """Both bounds of each."""
    views = np.column_stack((2 * variables, 2 * variables + 1)).ravel()
    return Literals(views, np.column_stack((values, -values)).ravel())


def of_booleans(views: Ints) -> Literals:
    """View 2b says that b is true, and view 2b + 1 that it is false."""
    return Literals(views, 1 - (views & 1))


def true(booleans: Ints) -> Literals:
    return Literals(2 * booleans, np.ones_like(booleans))


def at_least(x: Ints, bound: Ints | int) -> Literals:
    return Literals(2 * x, np.zeros_like(x) + bound)


def at_most(x: Ints, bound: Ints | int) -> Literals:
    return Literals(2 * x + 1, np.zeros_like(x) - bound)


class Indicators:
    """A map from a variable and a value to the Boolean that says whether it takes that value."""

    def __init__(self) -> None:
        self._numbers: dict[int, int] = {}
        # Sorted runs of keys and Booleans, each under half as long as the one before.
        self._runs: list[tuple[Ints, Ints]] = []

    def keys(self, x: Ints, values: Ints) -> Ints:
        ordered, numbers = distinct(values), self._numbers
        known = ints([numbers.setdefault(value, len(numbers)) for value in ordered.tolist()])
        return x << 32 | known[np.searchsorted(ordered, values)]

    def split(self, keys: Ints) -> tuple[Ints, Ints]:
        """The variables and the values."""
        return keys >> 32, ints(list(self._numbers))[keys & (2**32 - 1)]

    def find(self, keys: Ints) -> Ints:
        """-1 where there is none."""
        found = np.full(len(keys), -1)
        for known, booleans in self._runs:
            at = np.minimum(np.searchsorted(known, keys), len(known) - 1)
            found = np.where(known[at] == keys, booleans[at], found)
        return found

    def look_up(self, x: Ints, values: Ints) -> Ints:
        """As `find`, but it numbers no new value: other threads may be reading."""
        numbers = ints([self._numbers.get(value, 2**32 - 1) for value in values.tolist()])
        return self.find(x << 32 | numbers)

    def add(self, keys: Ints, booleans: Ints) -> None:
        if not keys.size:
            return
        while self._runs and len(self._runs[-1][0]) < 2 * len(keys):
            keys, booleans = map(np.append, self._runs.pop(), (keys, booleans))
        order = np.argsort(keys, kind="stable")
        self._runs.append((keys[order], booleans[order]))

    def all(self) -> tuple[Ints, Ints, Ints]:
        """The variables, the values and the Booleans."""
        keys, booleans = (np.concatenate([ints([]), *(r[i] for r in self._runs)]) for i in (0, 1))
        return *self.split(keys), booleans

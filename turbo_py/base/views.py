"""Views: a variable, or its negation. Each bound is a lower bound on a view.

View 2v is the variable v, and 2v + 1 is -v. Columns of views are those numbers, and a single one is
a View.
"""

from __future__ import annotations

from typing import NamedTuple

from turbo_py.base.columns import Ints


def values_of(views: Ints, solutions: Ints) -> Ints:
    """In a solution, or in each of several."""
    return solutions[..., views // 2] * (1 - 2 * (views % 2))


class View(NamedTuple):
    variable: int
    negated: bool = False

    @staticmethod
    def numbered(number: int) -> View:
        return View(number // 2, number % 2 == 1)

    @property
    def number(self) -> int:
        """Its place in a store."""
        return 2 * self.variable + self.negated

    @property
    def sign(self) -> int:
        """The factor between its values and those of its variable."""
        return -1 if self.negated else 1

    def __neg__(self) -> View:
        return View(self.variable, not self.negated)

    def value(self, solution: Ints) -> int:
        return self.sign * int(solution[self.variable])

    def values(self, solutions: Ints) -> Ints:
        return self.sign * solutions[:, self.variable]

    def best(self, solutions: Ints) -> Ints:
        """The first of the solutions in which it is greatest."""
        return solutions[self.values(solutions).argmax()]

    def highest(self, store: Ints) -> int:
        return -int(store[(-self).number])

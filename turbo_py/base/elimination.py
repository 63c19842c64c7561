"""Sparse rows of exact numbers, for Gauss-Jordan elimination."""

from collections import defaultdict
from fractions import Fraction
from typing import TypeVar

Number = TypeVar("Number", int, Fraction)


class TooMuchWork(Exception):
    """The rows fill in, or their numbers grow."""


class SparseRows(dict[int, dict[int, Number]]):
    """Rows by their names. Each has the coefficient of its unknowns, none of which is zero."""

    def __init__(self, steps: int) -> None:
        """It raises TooMuchWork, and stays as it was, before it takes more operations on words."""
        #: The rows in which each unknown stands.
        self.users: dict[int, set[int]] = defaultdict(set)
        self._steps_left = steps

    def add(self, name: int, factor: Number, terms: dict[int, Number]) -> None:
        """Adds a multiple of the terms to a row."""
        bits = max(factor.numerator.bit_length(), factor.denominator.bit_length())
        self._steps_left -= len(terms) * (1 + bits // 64)
        if self._steps_left < 0:
            raise TooMuchWork
        row = self.setdefault(name, {})
        for unknown, a in terms.items():
            if total := row.get(unknown, 0) + factor * a:
                row[unknown] = total
                self.users[unknown].add(name)
            else:
                row.pop(unknown, None)
                self.users[unknown].discard(name)


def eliminate(rows: SparseRows[Fraction], name: int, pivot: int) -> None:
    """Takes an unknown of the row with this name out of all others."""
    row = rows[name]
    for other in sorted(rows.users[pivot] - {name}):
        rows.add(other, -rows[other][pivot] / row[pivot], row)

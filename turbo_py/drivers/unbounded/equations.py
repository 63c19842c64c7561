"""Sparse linear equations, in exact arithmetic."""

from collections.abc import Iterable
from fractions import Fraction
from math import lcm

from turbo_py.base.elimination import SparseRows, eliminate
from turbo_py.base.parameters import parameters

#: The coefficient of each unknown. None is zero.
Terms = dict[int, int]

#: An approximate value is taken to so many bits of the largest.
PRECISION = 40


class NullSpace:
    """The solutions of "terms = 0", by Gauss-Jordan elimination. Free unknowns give the rest."""

    def __init__(self, equations: Iterable[Terms]) -> None:
        # The equation of each pivot, in which its coefficient is -1.
        rows = self._rows = SparseRows[Fraction](parameters.elimination_steps)
        new = -1
        for terms in equations:
            rows.add(new, Fraction(1), {unknown: Fraction(a) for unknown, a in terms.items()})
            for unknown in terms.keys() & rows.keys():
                rows.add(new, rows[new][unknown], rows[unknown])
            if row := dict(rows[new]):
                rows.add(new, Fraction(-1), row)
                pivot = min(row, key=lambda each: (abs(row[each]), len(rows.users[each])))
                rows.add(pivot, -1 / row[pivot], row)
                eliminate(rows, name=pivot, pivot=pivot)

    def period(self, unknown: int) -> int | None:
        """If it is free: the least value that it has in an integer solution in which the other
        free unknowns are 0."""
        if unknown in self._rows:
            return None
        return lcm(*(self._rows[row][unknown].denominator for row in self._rows.users[unknown]))

    def near(self, point: dict[int, float]) -> Terms:
        """An integer solution, in about the direction of a point that nearly is one."""
        scale = 2.0**PRECISION / max(map(abs, point.values()), default=1)
        free = {x: round(value * scale) for x, value in point.items() if x not in self._rows}
        values = {x: Fraction(value) for x, value in free.items()}
        for pivot, row in self._rows.items():
            values[pivot] = Fraction(sum(a * free.get(x, 0) for x, a in row.items()))
        common = lcm(*(value.denominator for value in values.values()))
        return {x: int(value * common) for x, value in values.items() if value}


def have_integer_solution(equations: Iterable[tuple[Terms, int]]) -> bool:
    """Each is its terms and their total. Euclid's algorithm, by changes of variables, leaves one
    unknown in each in turn."""
    rows, one = SparseRows[int](parameters.elimination_steps), -1
    for name, (terms, total) in enumerate(equations):
        rows.add(name, 1, {**terms, one: -total})
    for row in rows.values():
        while unknowns := row.keys() - {one}:
            pivot = min(unknowns, key=lambda each: (abs(row[each]), len(rows.users[each])))
            # If it is alone in its row, it can only be 0.
            alone = len(row) == 1
            shift = {x: a // row[pivot] for x, a in row.items() if alone or x != pivot}
            if len(unknowns) == 1 and row.get(one, 0) % row[pivot]:
                return False
            for name in list(rows.users[pivot]):
                rows.add(name, -rows[name][pivot], shift)
        if row:
            return False
    return True

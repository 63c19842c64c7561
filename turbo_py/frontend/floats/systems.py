"""Finds the unknowns that several linear equations determine together."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from fractions import Fraction

#: The coefficient of each code. The sum is 0.
Equation = dict[int, Fraction]

#: The coefficients that one elimination may update, and the bits of any of them.
MAX_STEPS, _MAX_BITS = 300_000, 1000


def solve_system(equations: Iterable[Equation], unknown: Callable[[int], bool]) -> list[Equation]:
    """Consequences that have one unknown each, by Gauss-Jordan elimination."""
    rows = list(equations)
    users: dict[int, set[int]] = defaultdict(set)
    for number, row in enumerate(rows):
        for code in row:
            users[code].add(number)
    steps = 0
    for number, row in enumerate(rows):
        pivot = min(filter(unknown, row), key=lambda code: len(users[code]), default=None)
        if pivot is None:
            continue
        for other in sorted(users[pivot] - {number}):
            ratio, changed = rows[other][pivot] / row[pivot], rows[other]
            steps += len(row)
            if steps > MAX_STEPS or max(map(int.bit_length, ratio.as_integer_ratio())) > _MAX_BITS:
                return _solved(rows, unknown)
            for code, coefficient in row.items():
                changed[code] = changed.get(code, 0) - ratio * coefficient
                users[code].add(other)
                if not changed[code]:
                    del changed[code]
                    users[code].remove(other)
    return _solved(rows, unknown)


def _solved(rows: list[Equation], unknown: Callable[[int], bool]) -> list[Equation]:
    return [row for row in rows if sum(map(unknown, row)) == 1]

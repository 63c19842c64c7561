"""Finds the unknowns that several linear equations determine together."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from fractions import Fraction

from turbo_py.base.elimination import SparseRows, TooMuchWork, eliminate

#: The coefficient of each code. The sum is 0.
Equation = dict[int, Fraction]

#: In operations on words, beyond reading the equations: about a second.
MAX_STEPS = 300_000


def solve_system(equations: Iterable[Equation], unknown: Callable[[int], bool]) -> list[Equation]:
    """Consequences that have one unknown each."""
    given = list(equations)
    rows = SparseRows[Fraction](MAX_STEPS + sum(map(len, given)))
    for number, equation in enumerate(given):
        rows.add(number, Fraction(1), equation)
    with suppress(TooMuchWork):
        for number, row in rows.items():
            if unknowns := list(filter(unknown, row)):
                eliminate(rows, number, min(unknowns, key=lambda code: len(rows.users[code])))
    return [row for row in rows.values() if sum(map(unknown, row)) == 1]

"""What each technique contributes, from a Plackett-Burman design.

Each variant of the solver lacks about half of the techniques. Half of the variants have a given
one, and among those each other technique is as common as among the rest. So every run tells of all.
"""

from collections import defaultdict
from dataclasses import replace
from itertools import count, product

from harness.documents import table
from harness.integrals import best_values, difference, dual_integral, primal_integral
from harness.results import Row
from harness.scoring import share
from harness.solvers import Solver

_PREFIX = "without "


def design(techniques: list[str]) -> list[list[str]]:
    """What each variant lacks, by Paley's construction. The first lacks nothing."""
    candidates = (n for n in count(3, 4) if n >= len(techniques))
    prime = next(n for n in candidates if all(n % k for k in range(2, n)))
    squares = {n * n % prime for n in range(prime)}
    shifted = (
        [name for place, name in enumerate(techniques) if (place + shift) % prime in squares]
        for shift in range(prime)
    )
    return [[], *shifted]


def variants(solver: Solver, techniques: list[str]) -> list[Solver]:
    """The label of each has its number, since two may lack the same."""
    return [
        replace(
            solver,
            label=f"{number} {_PREFIX}{','.join(lacking) or 'nothing'}",
            flags=(*solver.flags, "--fzn-flags", f"--without={','.join(lacking)}"),
        )
        for number, lacking in enumerate(design(techniques), 1)
    ]


def contributions(rows: list[Row], techniques: list[str], limit: float) -> str:
    best, groups = best_values(rows), defaultdict(list)
    for row in rows:
        groups[row.instance, row.seed].append(row)

    def lacks(row: Row, technique: str) -> bool:
        return technique in row.solver.partition(_PREFIX)[2].split(",")

    def cells(technique: str) -> list[str]:
        runs = [
            (own, other)
            for group in groups.values()
            for own, other in product(group, group)
            if lacks(other, technique) and not lacks(own, technique)
        ]
        points = share(runs, limit)
        changes = (difference(each, runs, best, limit) for each in (primal_integral, dual_integral))
        return [points.text(".0%") if points else "", *changes]

    header = ["technique", "share of points with it", "primal integral", "dual integral"]
    legend = (
        "Each run that has the technique against each that lacks it. An integral is given as its\n"
        "change: less is better. In brackets: the 95% interval, by a bootstrap over the problems.\n"
    )
    return table(header, ([each, *cells(each)] for each in techniques)) + "\n" + legend

"""How far a figure could be off on other problems: a bootstrap over the problems.

The instances and the seeds of one problem are alike, so they are drawn together.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

RESAMPLES, CONFIDENCE = 4000, 0.95


class Estimate(NamedTuple):
    value: float
    low: float
    high: float

    def text(self, form: str) -> str:
        return f"{self.value:{form}} ({self.low:{form}} to {self.high:{form}})"


def quotient(parts: Iterable[tuple[str, float, float]]) -> Estimate | None:
    """The total of the numerators over that of the denominators. Each part names its problem."""
    sums: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for problem, numerator, denominator in parts:
        sums[problem][0] += numerator
        sums[problem][1] += denominator
    table = np.array([pair for _, pair in sorted(sums.items()) if pair[1]])
    if not len(table):
        return None
    draws = np.random.default_rng(0).integers(len(table), size=(RESAMPLES, len(table)))
    numerators, denominators = table[draws].sum(axis=1).T
    low, high = np.quantile(numerators / denominators, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])
    return Estimate(table[:, 0].sum() / table[:, 1].sum(), low, high)

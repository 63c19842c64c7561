"""The primal and the dual integral: a run's gap, averaged over its time limit.

Points say only who won. These say by how much and how early, so fewer runs decide a comparison.
Each is between 0, for a run that has its answer or its proof at once, and 1, for one without any.
"""

from collections.abc import Callable, Iterable

from harness.intervals import quotient
from harness.results import Row, history

Integral = Callable[[Row, int | None, float], float]


def best_values(rows: Iterable[Row]) -> dict[str, int]:
    """The best objective that any run has found on each instance."""
    best: dict[str, int] = {}
    for row in rows:
        if row.answered and row.objective is not None:
            better = min if row.method == "minimize" else max
            best[row.instance] = better(row.objective, best.get(row.instance, row.objective))
    return best


def primal_integral(row: Row, best: int | None, limit: float) -> float:
    """Of the gap between its solution so far and the best one."""
    return _mean_gap(row, history(row.improvements), best, limit)


def dual_integral(row: Row, best: int | None, limit: float) -> float:
    """Of the gap between its bound so far and the best solution."""
    return _mean_gap(row, history(row.bounds), best, limit)


def difference(
    integral: Integral, runs: list[tuple[Row, Row]], best: dict[str, int], limit: float
) -> str:
    """The first of each pair's less the second's, with its interval. Empty without a pair."""

    def of(row: Row) -> float:
        return integral(row, best.get(row.instance), limit)

    estimate = quotient((a.problem, of(a) - of(b), 1) for a, b in runs)
    return estimate.text("+.3f") if estimate else ""


def _mean_gap(row: Row, steps: list[tuple[float, int]], best: int | None, limit: float) -> float:
    if row.wrong:
        return 1.0
    end = min(row.seconds, limit) if row.finished else limit
    area, since, gap = 0.0, 0.0, 1.0
    for seconds, value in steps:
        if best is not None and seconds < end:
            area += gap * (seconds - since)
            since, gap = seconds, _gap(value, best)
    return (area + gap * (end - since)) / limit


def _gap(value: int, best: int) -> float:
    return 1.0 if value * best < 0 else abs(value - best) / max(abs(value), abs(best), 1)

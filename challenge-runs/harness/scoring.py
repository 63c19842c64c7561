"""The Challenge's complete scoring, and ratios between solvers."""

from collections.abc import Callable
from statistics import geometric_mean
from typing import NamedTuple

from harness.intervals import Estimate, quotient
from harness.results import Row
from harness.verify import beats

#: Times below this are noise, and would dominate a geometric mean.
LEAST_SECONDS = 0.01


def points(row: Row, other: Row, limit: float) -> float:
    """What `row` earns against `other`: 1 for a better answer, a share by time for an equal one."""
    if not row.answered or _better(other, row):
        return 0.0
    if _better(row, other):
        return 1.0
    mine, theirs = (min(each.seconds, limit) if each.finished else limit for each in (row, other))
    return theirs / (mine + theirs) if mine + theirs else 0.5


def _better(row: Row, other: Row) -> bool:
    if row.answered != other.answered:
        return row.answered
    if row.finished != other.finished:
        return row.finished
    return beats(row.method, row.objective, other.objective)


def pairs(rows: list[Row], solver: str, other: str) -> list[tuple[Row, Row]]:
    """The two solvers' runs on the instances and the seeds that both have run."""
    theirs = {(row.instance, row.seed): row for row in rows if row.solver == other}
    own = (row for row in rows if row.solver == solver)
    return [(row, theirs[key]) for row in own if (key := (row.instance, row.seed)) in theirs]


def share(runs: list[tuple[Row, Row]], limit: float) -> Estimate | None:
    """Of the points, for the first of each pair."""
    earned = ((a.problem, points(a, b, limit), points(b, a, limit)) for a, b in runs)
    return quotient((problem, own, own + theirs) for problem, own, theirs in earned)


def refuted(rows: list[Row]) -> list[tuple[Row, Row]]:
    """Proofs that another run's checked solution contradicts, each with that run."""
    return [
        (claim, witness)
        for claim in rows
        if claim.status in ("optimal", "unsatisfiable") and not claim.wrong
        for witness in rows
        if witness.instance == claim.instance and witness.verdict == "checked"
        if claim.status == "unsatisfiable"
        or beats(claim.method, witness.objective, claim.objective)
    ]


def wrong_answers(rows: list[Row]) -> list[str]:
    lines = [f"{row.solver} on {row.instance}: {row.verdict}" for row in rows if row.wrong]
    return lines + [
        f"{claim.solver} on {claim.instance}: wrong: refuted by {witness.solver}"
        for claim, witness in refuted(rows)
    ]


def failed_runs(rows: list[Row]) -> list[str]:
    return [
        f"{row.solver} on {row.instance}: {row.note or row.status}" for row in rows if row.failed
    ]


class Ratio(NamedTuple):
    mean: float  # Geometric.
    worst: float
    instances: int


def ratio(runs: list[tuple[Row, Row]], measure: Callable[[Row], float | None]) -> Ratio | None:
    """Over the pairs in which both runs have the measure."""
    values = [(measure(row), measure(other)) for row, other in runs]
    ratios = [
        max(a, LEAST_SECONDS) / max(b, LEAST_SECONDS)
        for a, b in values
        if a is not None and b is not None
    ]
    return Ratio(geometric_mean(ratios), max(ratios), len(ratios)) if ratios else None


def ratio_text(runs: list[tuple[Row, Row]], measure: Callable[[Row], float | None]) -> str:
    """The mean and, in brackets, the number of instances."""
    found = ratio(runs, measure)
    return f"{found.mean:.2f} ({found.instances})" if found else ""

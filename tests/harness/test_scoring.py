from dataclasses import replace
from pathlib import Path

import pytest

from harness.instances import Instance
from harness.results import Row
from harness.scoring import points, ratio, refuted
from harness.tasks import Task
from harness.verify import contradiction


def row(status, objective=None, seconds=10.0, **more):
    return Row("i", "s", status, "minimize", objective=objective, seconds=seconds, **more)


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        (row("optimal", 3, 1), row("optimal", 3, 3), (0.75, 0.25)),
        (row("optimal", 3, 9), row("solved", 3, 1), (1, 0)),
        (row("solved", 3), row("solved", 4), (1, 0)),
        (row("solved", 3, 10.2), row("solved", 3, 11), (0.5, 0.5)),
        (row("solved", 9), row("unknown"), (1, 0)),
        (row("unknown"), row("error"), (0, 0)),
        (row("solved", 9), row("optimal", 1, verdict="wrong: so"), (1, 0)),
        (
            replace(row("solved", 4), method="maximize"),
            replace(row("solved", 3), method="maximize"),
            (1, 0),
        ),
    ],
)
def test_points(one, other, expected):
    assert (points(one, other, 10), points(other, one, 10)) == expected


def test_ratio():
    runs = [(row("optimal", seconds=a), row("optimal", seconds=b)) for a, b in ((8, 1), (1, 2))]
    assert ratio(runs, lambda each: each.seconds) == pytest.approx((2, 8, 2))


def test_a_checked_solution_refutes_another_solvers_proof():
    proof, better = row("optimal", 5), row("solved", 4, verdict="checked")
    assert refuted([proof, better]) == [(proof, better)]
    assert refuted([proof, replace(better, objective=5)]) == []


@pytest.mark.parametrize(
    ("known", "status", "objective", "wrong"),
    [
        ("optimal", "optimal", 5, False),
        ("optimal", "solved", 6, False),
        ("optimal", "solved", 4, True),
        ("optimal", "optimal", 6, True),
        ("best_known", "optimal", 4, False),
        ("best_known", "optimal", 6, True),
        ("satisfiable", "unsatisfiable", None, True),
        ("unsatisfiable", "solved", 5, True),
        ("unknown", "unsatisfiable", None, False),
    ],
)
def test_against_the_reference(known, status, objective, wrong):
    task = Task(Instance("i", Path("m.mzn"), None, known, 5), [], "minimize")
    assert bool(contradiction(task, status, objective)) == wrong

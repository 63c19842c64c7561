"""Routes, schedules and packings are recognised however a model states them, and their moves lead
to the optimum of a small instance."""

import re

import pytest

from tests.support.runs import COMPLETE, ROOT, minizinc, solve_text
from tests.support.walks import Walk
from turbo_py.base.parameters import parameters

FORMULATIONS = ROOT / "challenge-runs/formulations"

#: For each: a size that is soon proved, a larger one, and what is recognised at that.
FINDINGS = {
    "backwards": (4, 24, "routes (32 stops, 8 fixed, 1 dimensions, 0 pairs); 0 free"),
    "exams": (9, 30, "30 free"),
    "machine_choice": (
        1,
        5,
        "schedule (38 tasks, * modes, 9 resources, 25 precedences, 0 pairs); 0 free",
    ),
    "parallel_machines": (
        5,
        16,
        "schedule (17 tasks, 65 modes, 0 resources, 16 precedences, 120 pairs); 0 free",
    ),
    "pickups": (3, 12, "routes (34 stops, 10 fixed, 3 dimensions, 12 pairs); 0 free"),
    "predecessors": (4, 20, "routes (32 stops, 12 fixed, 3 dimensions, 0 pairs); 0 free"),
    "prizes": (8, 140, "routes (140 stops, 1 fixed, 0 dimensions, 0 pairs); 0 free"),
    "rivals": (5, 24, "routes (29 stops, 5 fixed, 2 dimensions, 0 pairs); 0 free"),
    "setups_by_circuit": (6, 20, "routes (21 stops, 1 fixed, 1 dimensions, 0 pairs); 0 free"),
    "setups_by_pairs": (
        6,
        20,
        "schedule (20 tasks, 20 modes, 0 resources, 0 precedences, 190 pairs); 0 free",
    ),
    "setups_by_position": (6, 20, "20 free"),
    "tour_by_position": (8, 140, "routes (139 stops, by position); 0 free"),
    "turned_pieces": (4, 20, "packing (20 rectangles); 0 free"),
}


@pytest.fixture(autouse=True)
def short_runs(monkeypatch):
    monkeypatch.setattr(parameters, "walker_stride_ticks", 4000)
    monkeypatch.setattr(parameters, "walker_first_run_ticks", 50_000)


def flattened(model, *data):
    run = minizinc("-c", "--output-fzn-to-stdout", "-O-", "--output-objective", model, *data)
    assert run.code == 0, run.stderr
    return run.stdout


def formulation(name, size):
    return flattened(FORMULATIONS / name / f"{name}.mzn", "-D", f"n={size}")


def test_every_formulation_is_tested():
    assert {each.name for each in FORMULATIONS.glob("*/")} == FINDINGS.keys()


@pytest.mark.parametrize("name", FINDINGS)
def test_it_is_recognised_and_improved(name):
    _, size, findings = FINDINGS[name]
    walk = Walk(formulation(name, size))
    assert re.match(re.escape(findings).replace(r"\*", r"\d+"), walk.findings), walk.findings
    assert len(walk.costs(150)) > 1


@pytest.mark.parametrize("name", FINDINGS)
def test_the_walker_reaches_the_optimum(name):
    text = formulation(name, FINDINGS[name][0])
    proof = solve_text(text, "--engine", "cpu", "-f", "-s", "--without", "jump")
    assert proof.status == COMPLETE
    assert abs(Walk(text).costs(150)[-1]) == int(proof.statistics["objective"])


@pytest.mark.parametrize(
    ("example", "finding"),
    [("deliveries", "routes (120 stops"), ("job_shop", "schedule (120 tasks")],
)
def test_the_examples(example, finding):
    run = solve_text(
        flattened(ROOT / f"examples/{example}.mzn"), "--engine", "cpu", "-v", "--node-limit", "50"
    )
    assert f"local search: {finding}" in run.stderr
    assert "cpu 0, walker" in run.stderr


def test_rectangles_of_one_unit_are_tasks_on_machines():
    text = "".join(f"var 0..99: x{n}; var 1..2: y{n};" for n in range(5)) + "var 0..99: end;"
    text += "constraint turbo_diffn([x0,x1,x2,x3,x4],[y0,y1,y2,y3,y4],[3,3,2,2,2],[1,1,1,1,1],1);"
    text += "".join(
        f"constraint int_lin_le([1,-1],[x{n},end],{-d});" for n, d in enumerate([3, 3, 2, 2, 2])
    )
    walk = Walk(f"{text} solve minimize end;")
    assert walk.findings.startswith("schedule (6 tasks, 11 modes, 2 resources")
    assert walk.costs(50)[-1] == 6

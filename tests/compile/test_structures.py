"""Routes, schedules and packings are recognised however a model states them, and their moves lead
to the optimum of a small instance."""

import re
from contextlib import closing
from itertools import islice

import pytest

from tests.support.runs import COMPLETE, ROOT, solve_text
from tests.support.walks import FORMULATIONS, Walk, flattened, formulation
from turbo_py.backends.cpu.walker import Walker
from turbo_py.base.parameters import parameters
from turbo_py.portfolio.subsolvers.local.steering import Steering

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


def walk_of(tmp_path, text):
    (model := tmp_path / "model.mzn").write_text(f'include "globals.mzn"; {text}')
    return Walk(flattened(model))


ODD_TOURS = {
    "a predecessor without bounds": """array [1..5] of var 1..5: next;
        array [1..5] of var -9..9: back;
        constraint circuit(next) /\\ forall (i in 1..5) (back[next[i]] = i);
        solve minimize sum (i in 1..5) (i * back[i]);""",
    "three optional stops": """array [1..3] of var 1..3: next; constraint subcircuit(next);
        solve maximize sum (i in 1..3) (i * (next[i] != i));""",
}


@pytest.mark.parametrize("name", ODD_TOURS)
def test_odd_tours(tmp_path, name):
    walk = walk_of(tmp_path, ODD_TOURS[name])
    assert walk.findings.startswith("routes")
    assert walk.costs(30)


def test_a_solution_that_leaves_out_the_anchor_is_taken_up(tmp_path):
    text = """array [1..8] of var 1..8: next; constraint subcircuit(next);
        solve minimize sum (i in 1..8) ([(i * j) mod 7 - 3 * (i != j) | j in 1..8][next[i]]);"""
    local = walk_of(tmp_path, text).local
    solution = local.first_values.copy()
    solution[:8] = [1, 3, 4, 5, 6, 7, 8, 2]
    with closing(Walker(local, 1)) as walker:
        walker.load(solution)
        assert walker.values(8)[0] != 1
        assert sum(islice(Steering(walker, optimises=True).legs, 20))


@pytest.mark.parametrize("legs", [8, 7])
def test_a_list_of_cities_is_taken_up_wherever_it_starts(tmp_path, legs):
    text = f"""array [1..8] of var 1..8: city; constraint all_different(city);
        array [1..8, 1..8] of int: far = array2d(1..8, 1..8, [i * j mod 11 | i, j in 1..8]);
        solve minimize sum (k in 1..{legs}) (far[city[k], city[k mod 8 + 1]]);"""
    walk = walk_of(tmp_path, text)
    assert "by position" in walk.findings
    solution, cities = walk.local.first_values.copy(), [3, 1, 8, 5, 2, 7, 4, 6]
    solution[:8] = cities
    with closing(Walker(walk.local, 1)) as walker:
        walker.load(solution)
        assert walker.values(8).tolist() == (cities[3:] + cities[:3] if legs == 8 else cities)


def test_a_web_of_maxima_is_read_in_a_bounded_time(tmp_path):
    text = """array [1..30] of var 0..999: s; array [0..30, 0..12] of var 0..9999: c;
        var 0..9999: finish; constraint disjunctive(s, [i mod 5 + 1 | i in 1..30]);
        constraint forall (j in 0..12) (c[0, j] = 0) /\\ forall (i in 1..30) (c[i, 0] = s[i]);
        constraint forall (i in 1..30, j in 1..12)
            (c[i, j] = max(c[i - 1, j], c[i, j - 1]) + i * j mod 7);
        constraint c[30, 12] <= finish; solve minimize finish;"""
    assert walk_of(tmp_path, text).findings.startswith("schedule")

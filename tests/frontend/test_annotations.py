"""Restarts, warm starts and neighbourhoods, and threads beside an annotation."""

from itertools import islice

import pytest

from tests.support.device import software
from tests.support.problems import golomb, knapsack, pigeons
from tests.support.runs import COMPLETE, UNSATISFIABLE, minizinc, solve_text
from turbo_py.frontend.annotations import read_search
from turbo_py.frontend.reader import parse

CPU = "--engine", "cpu"
ORDER = "int_search([x,y,z],input_order,indomain_min,complete)"


def three(annotation, goal="satisfy"):
    return f"""var 1..9: x :: output_var; var 1..9: y :: output_var; var 1..9: z :: output_var;
        constraint int_lt(x,y); constraint int_ne(y,z); solve :: {annotation} {goal};"""


@pytest.mark.parametrize(
    ("annotation", "budgets"),
    [
        ("restart_constant(5)", [5] * 7),
        ("restart_linear(5)", [5, 10, 15, 20, 25, 30, 35]),
        ("restart_geometric(1.5,16)", [16, 24, 36, 54, 81, 121, 182]),
        ("restart_luby(5)", [5, 5, 10, 5, 5, 10, 20]),
    ],
)
def test_schedules(annotation, budgets):
    search = read_search(parse(three(annotation)).annotations, pytest.fail)
    assert list(islice(search.restarts.budgets(), 7)) == budgets


def test_restarts_happen_and_the_search_stays_complete():
    def run(annotation):
        return solve_text(pigeons(6).replace("solve", f"solve :: {annotation}"), *CPU, "-s")

    often, never = run("restart_constant(1)"), run("restart_constant(1000000)")
    assert (often.status, often.stderr, never.status) == (UNSATISFIABLE, "", UNSATISFIABLE)
    steps = [
        int(each.statistics["nodes"]) / int(each.statistics["failures"]) for each in (often, never)
    ]
    assert steps[0] > 1.5 * steps[1]


@pytest.mark.parametrize("flags", [[], ["-f"], ["-p", "1", "-r", "3"]])
@pytest.mark.parametrize(
    ("annotation", "first"),
    [
        ("warm_start([x,y,z],[4,7,2])", (4, 7, 2)),
        (f"seq_search([warm_start([y],[7]),{ORDER}])", (1, 7, 1)),
        (f"warm_start_array([warm_start([z],[5]),warm_start([x,3],[2,3])]) :: {ORDER}", (2, 3, 5)),
        (f"warm_start([x,y,z],[6,2,77]) :: {ORDER}", (6, 7, 1)),
    ],
    ids=["whole", "part", "array", "impossible"],
)
def test_the_first_solution_keeps_the_hints_that_it_can(annotation, first, flags):
    run = solve_text(three(annotation), *CPU, *flags)
    assert (run.values("x", "y", "z"), run.stderr) == ([first], "")


def test_the_search_goes_on_from_a_warm_start():
    text = golomb(5).replace("solve", "solve :: warm_start([m1,m2,m3,m4],[2,6,14,24])")
    run = solve_text(text, *CPU, "-i")
    assert (run.values("m4")[0], run.values("m4")[-1], run.status) == ((24,), (11,), COMPLETE)


@pytest.mark.parametrize(
    "flags", [["--no-learning"], ["-a"], pytest.param(["--engine", "cuda"], marks=software)]
)
def test_a_search_that_cannot_restart_says_so(flags):
    run = solve_text(three("warm_start([x],[4]) :: restart_luby(9)"), *CPU, *flags)
    assert (run.stderr.count("'warm_start'"), run.stderr.count("'restart_luby'")) == (1, 1)
    assert run.solutions


@pytest.mark.parametrize(
    "annotation", ["restart_luby(0)", "restart_geometric(0.5,9)", "warm_start([x],[1,2])"]
)
def test_senseless_arguments_get_a_warning(annotation):
    run = solve_text(three(annotation), *CPU)
    assert (len(run.solutions), run.stderr.count("ignoring it")) == (1, 1)


def test_through_minizinc(tmp_path):
    (model := tmp_path / "m.mzn").write_text("""array [1..2] of var 1..9: x; var bool: b;
        constraint b -> x[1] < x[2];
        solve :: warm_start_array([warm_start(x, [3, 8]), warm_start([b], [true])])
              :: restart_geometric(1.5, 100) satisfy;""")
    run = minizinc(*CPU, model)
    assert (run.solutions, run.stderr) == ([{"x": "[3,8]", "b": "true"}], "")


@pytest.mark.parametrize("hints", ["[1.4]", "hints"])
def test_a_hint_for_a_float_is_its_nearest_value(hints):
    text = f"""array [1..1] of float: hints = [1.4]; var 0..9: x :: output_var;
        var float: n; var float: f; constraint int2float(x,n);
        constraint float_lin_eq([0.5,1.0],[n,f],4.0); solve :: warm_start([f],{hints}) satisfy;"""
    run = solve_text(text, *CPU)
    assert (run.values("x"), run.stderr) == ([(5,)], "")


def stuck():
    """At x = 1, its search must show that 25 pigeons need 25 holes."""
    text = pigeons(25).replace("int_lin_ne(", "int_lin_ne_reif(").removesuffix("solve satisfy;\n")
    lines = [line for line in text.splitlines() if line.startswith("var")]
    lines += ["var bool: hard; var 0..9: x; var 0..9: y; var 0..99: gain :: output_var;"]
    calls = [line for line in text.splitlines() if line.startswith("constraint")]
    lines += [f"var bool: b{n};" for n in range(len(calls))]
    for n, call in enumerate(calls):
        lines += [call.replace(");", f",b{n});"), f"constraint bool_clause([b{n}],[hard]);"]
    lines += ["constraint int_eq_reif(x,1,hard); constraint int_lin_eq([10,1,-1],[x,y,gain],0);"]
    order = ",".join(["x", "y", *(f"p{n}" for n in range(25))])
    search = f"int_search([{order}],input_order,indomain_min,complete)"
    return "\n".join([*lines, f"solve :: {search} maximize gain;"])


def test_relax_and_reconstruct_finds_solutions_and_the_search_stays_complete():
    (text, best), items = knapsack(24), ",".join(f"x{n}" for n in range(24))
    text = text.replace("solve", f"solve :: relax_and_reconstruct([{items}],60)")
    run = solve_text(text, *CPU, "-v")
    assert (run.values("value"), run.status) == ([(best,)], COMPLETE)
    assert "reconstruct\n" in run.stderr
    assert "warning" not in run.stderr


def test_relax_and_reconstruct_may_give_the_first_solution():
    run = solve_text(three("relax_and_reconstruct([x,y,z],50,[4,7,2])", "minimize y"), *CPU, "-a")
    assert (run.values("x", "y", "z")[0], run.values("y")[-1]) == ((4, 7, 2), (2,))


def test_a_second_thread_searches_freely_beside_the_annotation():
    assert solve_text(stuck(), *CPU, "--node-limit", "3000").values("gain") == [(9,)]
    with_two = solve_text(stuck(), *CPU, "-p", "2")
    assert (with_two.values("gain"), with_two.status) == ([(99,)], COMPLETE)

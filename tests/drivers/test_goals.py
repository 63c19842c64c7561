"""goal_hierarchy."""

import random
from itertools import product

import pytest

import turbo_py
from tests.support.problems import THREE_GOALS
from tests.support.runs import COMPLETE, UNBOUNDED, solve_text
from turbo_py.base.errors import InputError

SENSES = {"min_goal": -1, "int_min_goal": -1, "max_goal": 1, "int_max_goal": 1}


def test_goals_are_optimised_in_their_order(engine):
    rng = random.Random(0)
    for _ in range(8):
        a, limit = [rng.randint(-4, 4) for _ in "xyz"], rng.randint(-9, 2)
        goals = [(rng.choice(list(SENSES)), place) for place in rng.sample(range(3), 3)]
        names = ",".join(f"{name}({'xyz'[place]})" for name, place in goals)
        text = "".join(f"var -5..4: {x} :: output_var;" for x in "xyz")
        text += f"constraint int_lin_le({a},[x,y,z],{limit});"
        run = solve_text(f"{text} solve :: goal_hierarchy([{names}]) satisfy;", *engine)
        points = [
            p for p in product(range(-5, 5), repeat=3) if sum(map(int.__mul__, a, p)) <= limit
        ]
        best = max(points, key=lambda p: [SENSES[name] * p[place] for name, place in goals])
        assert (run.values(*"xyz"), run.status, run.stderr) == ([best], COMPLETE, "")


def test_goals_may_be_booleans_floats_and_constants():
    text = """var 0..9: x :: output_var; var bool: b; var float: n; var float: f;
        constraint int2float(x,n); constraint float_lin_eq([-0.5,-1.0],[n,f],0.0);
        constraint int_le_reif(x,6,b); solve :: goal_hierarchy([
        min_goal(3),sat_goal(b),max_goal(0.5),float_min_goal(f)]) satisfy;"""
    run = solve_text(text, "--engine", "cpu")
    assert (run.values("x"), run.status, run.stderr) == ([(6,)], COMPLETE, "")


def listed(goals, head=":: goal_hierarchy([{}]) satisfy"):
    return f"solve {head.format(goals)};"


WIDE = f"""var 0..3: pick :: output_var; var 1..4: at; constraint int_plus(pick,1,at);
var %s: a; var %s: b; var %s: c;
constraint array_int_element(at,[{2**61},{2**60},{2**60},{2**60}],a);
constraint array_int_element(at,[{2**61},7,{2**59},{2**59}],b);
constraint array_int_element(at,[0,0,{2**58 + 1},{2**58}],c);"""


@pytest.mark.parametrize("domain", ["int", f"0..{2**61}"])
def test_goals_may_have_any_range(engine, domain):
    text = WIDE % ((domain,) * 3) + listed("min_goal(a),max_goal(b),min_goal(c)")
    run = solve_text(text, "-s", "-v", *engine)
    assert (run.values("pick"), run.status) == ([(3,)], COMPLETE)
    assert "warning" not in run.stderr
    best = [str(2**60), str(2**59), str(2**58)]
    for ending in ("", "Bound"):
        assert [run.statistics[f"goal{n}{ending}"] for n in (1, 2, 3)] == best
        assert run.statistics[f"objective{ending}"] == best[0]
    assert f"goals {', '.join(best)}  bounds {', '.join(best)}  gap 0.00%" in run.stderr


GRID = THREE_GOALS.partition("solve")[0]


def test_each_printed_solution_is_better_than_the_last(engine):
    run = solve_text(THREE_GOALS, "-a", "-s", *engine)
    found = run.values(*"xyz")
    assert (found, found[-1], run.stderr) == (sorted(set(found)), (3, 3, 1), "")
    assert int(run.statistics["solutions"]) == len(found)


@pytest.mark.parametrize("flag", ["-n", "--node-limit"])
def test_a_limit_counts_over_all_goals_and_leaves_no_claim(flag):
    whole = solve_text(THREE_GOALS, "-a", "-s", "--engine", "cpu")
    total = int(whole.statistics["solutions" if flag == "-n" else "nodes"])
    for limit in range(1, total):
        run = solve_text(THREE_GOALS, "-a", "-s", flag, str(limit), "--engine", "cpu")
        assert run.solutions == whole.solutions[: len(run.solutions)]
        assert int(run.statistics["solutions" if flag == "-n" else "nodes"]) <= limit
        assert run.status != COMPLETE or run.solutions == whole.solutions
        assert all(int(run.statistics[f"goal{n}Bound"]) >= v for n, v in enumerate((3, 3, 1), 1))


def test_goals_break_the_ties_of_the_solve_items_objective():
    text = GRID + listed("max_goal(y),max_goal(x)", ":: goal_hierarchy([{}]) maximize z")
    run = solve_text(text, "--engine", "cpu")
    assert (run.values(*"xyz"), run.status, run.stderr) == ([(2, 2, 3)], COMPLETE, "")


def test_a_later_goal_may_be_unbounded():
    text = "var 0..9: x :: output_var; var int: y :: output_var; constraint int_le(y,x);"
    run = solve_text(text + listed("max_goal(x),min_goal(y)"), "--engine", "cpu")
    assert run.status == UNBOUNDED


def test_no_goals_are_a_satisfaction_problem():
    assert len(solve_text(GRID + listed(""), "-n", "5", "--engine", "cpu").solutions) == 5


@pytest.mark.parametrize("goals", ["most_goal(x)", "min_goal(x),min_goal([x,y])", "x,y"])
def test_what_is_no_goal_is_an_error(goals):
    with pytest.raises(InputError, match="goal_hierarchy"):
        solve_text(GRID + listed(goals))


@pytest.mark.parametrize("stray", ["min_goal(x)", "seq_search([goal_hierarchy([max_goal(0.5)])])"])
def test_a_goal_is_never_ignored(stray):
    with pytest.raises(InputError, match="goal_hierarchy on the solve item"):
        solve_text(f"{GRID} solve :: {stray} satisfy;")


def test_the_python_api_gives_each_goal_in_its_units(tmp_path):
    (path := tmp_path / "m.fzn").write_text(
        GRID
        + "var float: n; var float: f; constraint int2float(y,n);"
        + "constraint float_lin_eq([-0.5,-1.0],[n,f],0.0);"
        + listed("max_goal(x),min_goal(f)")
    )
    *_, best = solutions = turbo_py.solve(path, engine="cpu")
    figures = [solutions.statistics[name] for name in ("goal1", "goal2", "goal2Bound")]
    assert (best.objective, figures, solutions.status.name) == (3, [3, -1.5, -1.5], "COMPLETE")

"""Gaps, a target and a stall end a search, and claim nothing."""

import re
import types
from itertools import combinations, count

import pytest

import turbo_py
from tests.support.problems import knapsack
from tests.support.runs import COMMAND, COMPLETE, ROOT, compiled, minizinc, run_command, solve_text
from turbo_py.drivers import stopping


def unprovable(goal="maximize x"):
    """x can be 40, and y then -40. For more, 30 pigeons must go into 29 holes, so the bound stays
    at 50 for ever."""
    pairs = [*combinations(range(30), 2)]
    text = "var 10..50: x :: output_var; var -50..0: y; var bool: more;"
    text += "".join(f"var {i + 1}..{i + 29}: p{i};" for i in range(30))
    text += "".join(f"var bool: b{i}_{j};" for i, j in pairs)
    for i, j in pairs:
        text += f"constraint int_lin_ne_reif([1,-1],[p{i},p{j}],{i - j},b{i}_{j});"
        text += f"constraint bool_clause([b{i}_{j}],[more]);"
    text += "constraint int_le_reif(41,x,more); constraint int_plus(x,y,0);"
    return f"{text} solve :: int_search([x],input_order,indomain_min,complete) {goal};"


#: Far more than any of these runs needs, and few enough to end one that a rule fails to stop.
NODES = 300_000


def stopped(text, *flags):
    run = solve_text(text, "-s", "--engine", "cpu", "--node-limit", str(NODES), *flags)
    assert (run.status, run.stderr) == ("", "")
    return int(run.statistics["nodes"]) < NODES, run.values("x")[-1][0]


@pytest.mark.parametrize(
    ("goal", "flags"),
    [
        ("maximize x", "--relGap 0.25"),
        ("minimize y", "--relGap 0.25 -f"),
        ("maximize x", "--absGap 10 -p 2"),
        ("maximize x", "--target-objective 39.5"),
        ("minimize y", "--target-objective -40"),
    ],
)
def test_a_rule_ends_the_search(goal, flags):
    assert stopped(unprovable(goal), *flags.split()) == (True, 40)


def test_rules_that_are_not_met_end_nothing():
    flags = "--relGap", "0.249", "--absGap", "9.9", "--target-objective", "40.1"
    run = solve_text(unprovable(), "-s", "--engine", "cpu", "--node-limit", "5000", *flags)
    assert int(run.statistics["nodes"]) >= 5000


def test_a_stall_counts_from_the_last_solution(monkeypatch):
    seconds = count()
    monkeypatch.setattr(stopping, "time", types.SimpleNamespace(monotonic=lambda: next(seconds)))
    assert stopped(unprovable(), "--stall-time", "20000") == (True, 40)


def test_with_continuous_variables():
    text = compiled((ROOT / "tests/continuous/lot-sizing-8-by-12.mzn").read_text(encoding="utf-8"))
    run = solve_text(text, "-s", "--relGap", "0.2")
    found, bound = (float(run.statistics[name]) for name in ("objective", "objectiveBound"))
    assert run.status != COMPLETE
    assert 0.8 * found <= bound <= 8334.2841 <= found * (1 + 1e-6)


def test_each_solution_comes_after_its_objective_and_a_true_bound():
    text, best = knapsack(20)
    run = solve_text(text, "-s", "-i", "--engine", "cpu")
    form = r"objective=(\d+)\n%%%mzn-stat: objectiveBound=(\d+)\n%%%mzn-stat-end\nvalue = (\d+);"
    figures = [tuple(map(int, each)) for each in re.findall(form, run.stdout)]
    assert len(figures) == len(run.solutions) > 1
    assert all(objective == value <= best <= bound for objective, bound, value in figures)


def test_from_python(tmp_path):
    (path := tmp_path / "m.fzn").write_text(unprovable())
    solutions = turbo_py.solve(path, engine="cpu", rel_gap=0.25)
    *_, last = solutions
    assert (last.objective, last.objective_bound) == (40, 50)
    assert solutions.status is turbo_py.Status.SATISFIED
    with pytest.raises(ValueError, match="gap must be finite"):
        turbo_py.solve(path, abs_gap=float("nan"))


@pytest.mark.parametrize("flag", ["--relGap=-1", "--absGap=nan", "--target-objective=best"])
def test_a_wrong_value(flag):
    run = run_command(COMMAND, flag, "m.fzn")
    assert run.code == 2
    assert flag.split("=")[0] in run.stderr.splitlines()[-1]


def test_the_example_of_the_manual():
    flags = "-s", "-i", "--relGap", "0.05", "--target-objective", "29.5", "--stall-time", "60000"
    assert minizinc(*flags, ROOT / "examples/teams.mzn").statistics["objective"] == "30"

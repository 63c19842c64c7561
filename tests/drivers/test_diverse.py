"""--diverse: each solution is as far as any from the nearest earlier one."""

import json
import threading
from itertools import compress

import pytest

import turbo_py
from tests.support.models import RandomModel
from tests.support.problems import knapsack
from tests.support.runs import (
    COMPLETE,
    RANDOM_MODELS,
    ROOT,
    UNSATISFIABLE,
    compiled,
    minizinc,
    solve_text,
)
from turbo_py.cli.transcript import Transcript


def nearest(solution, earlier):
    return min(sum(a != b for a, b in zip(solution, each, strict=True)) for each in earlier)


def test_random_models_agree_with_brute_force():
    for seed in range(RANDOM_MODELS):
        model = RandomModel(seed)
        solutions = model.solutions()
        run = solve_text(model.text, "--diverse", "3", "--diverse-gap", "0.5", "--engine", "cpu")
        if not solutions:
            assert run.status == UNSATISFIABLE
            continue
        found = run.values(*model.outputs)
        if model.goal != "satisfy":
            values = [each[model.objective] for each in solutions]
            best = min(values) if model.goal == "minimize" else max(values)
            assert run.values(model.objective)[0] == (best,), model.text
            solutions = [s for s in solutions if 2 * abs(s[model.objective] - best) <= abs(best)]
        allowed = {tuple(each[name] for name in model.outputs) for each in solutions}
        assert len(found) == min(3, len(allowed)), model.text
        assert allowed.issuperset(found), model.text
        for n in range(1, len(found)):
            farthest = max(nearest(each, found[:n]) for each in allowed)
            assert nearest(found[n], found[:n]) == farthest, model.text
        assert (run.status == COMPLETE) == (model.goal == "satisfy" and len(allowed) < 3)


def test_on_each_engine(engine):
    text = "".join(f"var 1..3: x{i} :: output_var;" for i in range(3)) + "solve satisfy;"
    first, second = solve_text(text, "--diverse", "2", "-a", *engine).values("x0", "x1", "x2")
    assert nearest(second, [first]) == 3


def test_continuous_costs_stay_within_the_gap(tmp_path):
    model = compiled((ROOT / "examples/bakery.mzn").read_text(encoding="utf-8"))
    (path := tmp_path / "m.fzn").write_text(model)
    costs = [each.objective for each in turbo_py.solve(path, diverse=3, diverse_gap=0.3)]
    assert costs[0] == pytest.approx(485.3)
    assert len(costs) == 3
    assert all(abs(cost - 485.3) <= 0.3 * 485.3 + 1e-3 for cost in costs)


def test_a_run_that_ends_during_the_first_search_prints_its_best(monkeypatch):
    stop, hold = threading.Event(), Transcript.hold
    monkeypatch.setattr(Transcript, "hold", lambda *arguments: (hold(*arguments), stop.set()))
    run = solve_text(knapsack(30)[0], "--diverse", "4", "--engine", "cpu", stop=stop)
    assert (len(run.solutions), run.status) == (1, "")


def test_the_example_of_the_manual():
    run = minizinc("--diverse", "3", "--diverse-gap", "0.1", ROOT / "examples/teams.mzn")
    teams = [json.loads(each["picked"]) for each in run.solutions]
    scores = [sum(compress([9, 8, 8, 7, 7, 6, 6, 5], team)) for team in teams]
    assert (len(teams), scores[0], run.status) == (3, 30, "")
    assert min(scores) >= 27
    assert nearest(teams[1], teams[:1]) == 6

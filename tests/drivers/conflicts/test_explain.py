"""Explanations of FlatZinc and of networks, against brute force."""

import threading
from itertools import combinations, product

import pytest

import turbo_py
from tests.support.models import RandomModel, holds
from tests.support.problems import queens
from tests.support.runs import RANDOM_MODELS, UNSATISFIABLE, solve_text
from turbo_py.base.parameters import parameters
from turbo_py.drivers.conflicts import oracle

CYCLE = """var 0..9: x; var 0..9: y; var 0..9: z;
constraint int_lt(x, y) :: mzn_constraint_name("x; \\"first\\" % of all");
constraint int_le(z, 7); % No part of it.
constraint int_lt(y,
    x) :: mzn_expression_name("then y");
solve minimize z;"""


def overconstrained(seed):
    """Random calls of every predicate that hold for different assignments."""
    model = RandomModel(seed)
    for _ in range(3):
        model.planted = {name: model.random.choice(each) for name, each in model.domains.items()}
        model.calls += [model._call(p, len(arguments)) for p, arguments in model.calls[:2]]
    model.calls = [call for call in model.calls if call[0] != "fzn_assume"]
    return model


@pytest.mark.parametrize("search", [True, False], ids=["search", "whole solver"])
def test_a_conflict_is_minimal_and_a_correction_smallest(monkeypatch, tmp_path, search):
    if not search:
        monkeypatch.setattr(oracle, "_restart_search", lambda *_: None)
    sizes = set()
    for seed in range(RANDOM_MODELS // 2 if search else RANDOM_MODELS // 8 + 2):
        model = overconstrained(seed)
        assignments = (
            dict(zip(model.domains, values, strict=True))
            for values in product(*model.domains.values())
        )
        first = len(model.domains) + 1
        broken = {
            frozenset(n for n, call in enumerate(model.calls, first) if not holds(call, each))
            for each in assignments
        }
        (path := tmp_path / "m.fzn").write_text(model.text)
        solutions = turbo_py.solve(path, engine="cpu", limit=1, explain=True)
        if list(solutions):
            assert solutions.explanation is None
            continue
        found = solutions.explanation
        conflict, correction = (
            {c.line for c in each} for each in (found.conflict, found.correction)
        )
        assert all(each & conflict for each in broken), model.text
        for fewer in combinations(conflict, len(conflict) - 1):
            assert any(each.isdisjoint(fewer) for each in broken), model.text
        assert correction in broken, model.text
        assert len(correction) == min(map(len, broken)), model.text
        assert (found.minimal, found.smallest) == (True, True)
        sizes.add((len(conflict) > 1, len(correction) > 1))
    assert len(sizes) > 1


def test_what_the_command_prints():
    run = solve_text(CYCLE, "--explain", "-s", "--engine", "cpu")
    assert run.stdout.startswith(
        """% These constraints cannot hold together:
%   line 2: "x; "first" % of all": int_lt(x, y)
%   line 4: "then y": int_lt(y, x)
% Without these and their repeats, the model has a solution (no fewer will do):
%   line 4: "then y": int_lt(y, x)
=====UNSATISFIABLE=====
"""
    )
    assert '%%%mzn-stat: correction="line 4: \\"then y\\": int_lt(y, x)"\n' in run.stdout


def test_the_log_mentions_it():
    assert "turbo-py explain" in solve_text(CYCLE, "-v", "--engine", "cpu").stderr
    assert solve_text(CYCLE, "--engine", "cpu").stderr == ""


def test_a_limit_leaves_the_best_so_far(monkeypatch):
    stop, ask = threading.Event(), oracle.Oracle.ask

    def once(*arguments):
        answer = ask(*arguments)
        stop.set()
        return answer

    monkeypatch.setattr(oracle.Oracle, "ask", once)
    run = solve_text(CYCLE, "--explain", "--engine", "cpu", stop=stop)
    assert run.status == UNSATISFIABLE
    assert "some may be needless" in run.stdout
    assert '"then y"' in run.stdout


def test_no_correction_is_claimed_that_was_not_solved(monkeypatch):
    for name in ("first_nodes", "least_nodes", "nodes_factor"):
        monkeypatch.setattr(parameters, f"assumption_{name}", 1)
    text = queens(8).replace("solve ", "constraint int_le(q0,0); solve ")
    run = solve_text(text, "--explain", "--engine", "cpu")
    assert "int_le(q0,0)" in run.stdout
    assert "Without these" not in run.stdout


def test_json_is_refused():
    with pytest.raises(turbo_py.InputError, match="only FlatZinc can be explained"):
        solve_text('{"variables": {}}', "--explain")


def test_a_network():
    net = turbo_py.Network()
    x, y, z = net.variable("x", 0, 5), net.variable("y", 0, 9), net.variable("z", 0, 9)
    net.post(z <= 3, x >= 2 * y, y >= 3, z != x)
    solutions = net.solve(engine="cpu", explain=True)
    assert not list(solutions)
    found = solutions.explanation
    assert [each.indices["constraint"] for each in found.conflict] == [1, 2]
    assert [each.text for each in found.domains] == ["x in 0..5"]
    assert len(found.correction) == 1

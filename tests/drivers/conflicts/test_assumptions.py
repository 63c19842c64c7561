"""`assume`: the core is a set of assumptions that conflict, and needs each of them."""

import json
import re
import subprocess

import pytest

from tests.support.models import RandomModel
from tests.support.problems import queens
from tests.support.runs import COMPLETE, ROOT, UNSATISFIABLE, minizinc, solve_text
from turbo_py.base.parameters import parameters
from turbo_py.model.signatures import SIGNATURES

REIFIED = sorted(
    each for each in SIGNATURES if each[0].endswith("_reif") and "turbo" not in each[0]
)


def core_of(run):
    assert run.status == UNSATISFIABLE
    (line,) = re.findall(r"%%%mzn-core: \[(.*)\]\n=====", run.stdout)
    return line.split(", ") if line else []


def assuming(text, names):
    return text.replace("solve ", f"constraint fzn_assume([{','.join(names)}]); solve ")


@pytest.mark.parametrize("search", [True, False], ids=["search", "whole solver"])
def test_a_core_is_minimal(monkeypatch, search):
    if not search:
        monkeypatch.setattr(parameters, "assumption_nodes_per_conflict", 10**9)
    sizes = []
    for seed in range(150 if search else 40):
        model = RandomModel(seed, signatures=REIFIED)
        solutions, names = model.solutions(), list(model.bools)

        def hold(wanted, solutions=solutions):
            return any(all(each[name] for name in wanted) for each in solutions)

        run = solve_text(assuming(model.text, names), "--engine", "cpu")
        if hold(names):
            assert run.solutions
            assert "mzn-core" not in run.stdout
            continue
        sizes.append(len(core := core_of(run)))
        assert not hold(core), model.text
        assert all(hold(set(core) - {name}) for name in core), model.text
        assert run.stderr == ""
    assert {0, 1, 1 + search} <= set(sizes)


def test_assumptions_hold_in_every_solution(engine):
    text = """var bool: p :: output_var; var bool: q :: output_var;
        constraint fzn_assume([p, true]); solve satisfy;"""
    run = solve_text(text, "-a", *engine)
    assert (sorted(run.values("p", "q")), run.status) == ([(1, 0), (1, 1)], COMPLETE)


def test_a_conflict_that_only_the_relaxation_sees(monkeypatch):
    """Twelve days need six of ten nurses, and each wishes to work at most seven."""
    monkeypatch.undo()
    cell = [[f"w{nurse}_{day}" for day in range(12)] for nurse in range(10)]
    text = "".join(f"var 0..1: {name};" for row in cell for name in row)
    text += "".join(f"var bool: a{n};" for n in range(11))
    for day in zip(*cell, strict=True):
        text += f"constraint int_lin_le({[-1] * 10},[{','.join(day)}],-6);"
    for n, row in enumerate(cell):
        text += f"constraint int_lin_le_reif({[1] * 12},[{','.join(row)}],7,a{n});"
    run = solve_text(
        assuming(text + "solve satisfy;", [f"a{n}" for n in range(11)]), "--engine", "cpu"
    )
    assert (core_of(run), run.stderr) == ([f"a{n}" for n in range(10)], "")


def test_a_core_that_may_not_be_minimal_gets_a_warning(monkeypatch):
    """Without the assumption there are solutions, but none within one node."""
    for name in ("first_nodes", "least_nodes", "nodes_factor"):
        monkeypatch.setattr(parameters, f"assumption_{name}", 1)
    text = "var bool: p;" + queens(12).replace("solve ", "constraint int_le_reif(q0,0,p); solve ")
    run = solve_text(assuming(text, ["p"]), "--engine", "cpu")
    assert core_of(run) == ["p"]
    assert "may not be minimal" in run.stderr


@pytest.mark.parametrize(
    ("declarations", "assumed", "core"),
    [
        ("var bool: p;", "p,false", ["false"]),
        ("array [1..2] of var bool: b; constraint bool_not(b[1],b[2]);",
         "b[1],b[2]", ["b[1]", "b[2]"]),
        ("var bool: p; var bool: q = p; var bool: r; constraint bool_not(p,r);",
         "q,r,r", ["q", "r"]),
        ("var int: x; var bool: p; var bool: q; constraint int_le_reif(x,0,p);"
         "constraint int_le_reif(1,x,q);", "p,q", ["p", "q"]),
    ],
    ids=["constant", "array", "alias", "unbounded"],
)  # fmt: skip
def test_names(declarations, assumed, core):
    assert core_of(solve_text(assuming(declarations + "solve satisfy;", [assumed]))) == core


def test_json():
    model = {
        "variables": {name: {"type": "bool"} for name in "pqr"},
        "constraints": [
            {"id": "bool_not", "args": ["p", "r"]},
            {"id": "fzn_assume", "args": [["p", "q", "r"]]},
        ],
        "output": [],
        "solve": {"method": "satisfy"},
    }
    assert core_of(solve_text(json.dumps(model))) == ["p", "r"]


def test_the_example_of_the_manual():
    about = subprocess.run(["minizinc", "--version"], capture_output=True, text=True).stdout
    if tuple(map(int, re.search(r"(\d+)\.(\d+)", about).groups())) < (2, 10):
        pytest.skip("`assume` needs MiniZinc 2.10")
    printed = minizinc(ROOT / "examples/conflict.mzn").stdout
    assert UNSATISFIABLE in printed
    assert printed in (ROOT / "docs/explain.md").read_text(encoding="utf-8")


def test_a_trial_that_no_budget_decides_keeps_the_refutation():
    """Without the assumption, the only solutions lie beyond the exact range."""
    text = """var bool: p; var 3000000000..3000000001: x; var int: y;
        constraint int_times(x,x,y); constraint int_le_reif(x,5,p); solve satisfy;"""
    run = solve_text(assuming(text, ["p"]), "--engine", "cpu", "-t", "1000000")
    assert core_of(run) == ["p"]
    assert "may not be minimal" in run.stderr

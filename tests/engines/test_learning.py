"""The free search must prove what the plain search proves, on models that take conflicts."""

import os
import random
from itertools import combinations

import pytest

from tests.support.problems import golomb, pigeons, queens
from tests.support.runs import COMPLETE, UNKNOWN, UNSATISFIABLE, solve_text
from turbo_py.engines.cpu import worker
from turbo_py.search import portfolio, tactics

MODELS = int(os.environ.get("RANDOM_MODELS", "300"))
BATCH = 50
PLAIN = "--engine", "cpu", "--no-learning", "-s"
FREE = "--engine", "cpu", "-f", "-s"


@pytest.fixture(autouse=True)
def only_learners(monkeypatch):
    """Without the plain search in the portfolio, and with so many restarts that all tactics run."""
    monkeypatch.setattr(portfolio, "MAX_DOUBLED_CONSTRAINTS", -1)
    monkeypatch.setattr(tactics, "UNIT", 3)


def optimisation(seed):
    """Random terms over a few variables, all weighed in the objective, so that proofs take search.
    Every fourth model needs 64 bits."""
    rng = random.Random(seed)
    ints, bools = [f"x{n}" for n in range(6)], ["true"]
    lines = [f"var {rng.randint(-4, 0)}..{rng.randint(3, 6)}: {name};" for name in ints]
    calls = [f"int_lin_ne([1,-1],[{x},{y}],{rng.randint(-1, 1)})" for x, y in combinations(ints, 2)]
    for n in range(16):
        (x, y, z), (p, q) = rng.choices(ints, k=3), rng.choices(bools, k=2)
        a, k, name = rng.choices(range(-4, 5), k=3), rng.randint(-3, 3), f"t{n}"
        integers = [
            *(f"int_{op}({x},{y},{name})" for op in ("plus", "times", "div", "mod", "min", "max")),
            f"int_abs({x},{name})",
            f"array_int_element({rng.choice(ints[:6])},{rng.choices(range(-5, 6), k=6)},{name})",
            f"array_var_int_element({rng.choice(ints[:6])},[{x},{y},{z},{k},{x}],{name})",
            f"bool_lin_eq({a[:2]},[{p},{q}],{name})",
        ]
        booleans = [
            *(f"int_{op}_reif({x},{rng.choice([y, k])},{name})" for op in ("eq", "ne", "le", "lt")),
            *(f"int_lin_{op}_reif({a},[{x},{y},{z}],{k},{name})" for op in ("eq", "le", "le")),
            f"bool_clause_reif([{p},{rng.choice(bools)}],[{q},{rng.choice(bools)}],{name})",
            f"bool_xor({p},{q},{name})",
        ]
        integer = rng.random() < 0.5
        calls.append(rng.choice(integers if integer else booleans))
        lines.append(f"var {'-60..60' if integer else 'bool'}: {name};")
        (ints if integer else bools).append(name)
    terms, unit = ints + bools, 2**33 + 1 if seed % 4 == 0 else 1
    weights = [rng.randint(-3, 3) * (unit if name == "x0" else 1) for name in terms]
    calls.append(f"int_lin_eq({[*weights, -1]},[{','.join(terms)},cost],0)")
    lines += ["var int: cost :: output_var;", *(f"constraint {call};" for call in calls)]
    return "\n".join([*lines, "solve minimize cost;\n"])


@pytest.mark.parametrize("first", range(0, MODELS // 2, BATCH))
def test_same_optimum_as_the_plain_search(first):
    conflicts = 0
    for seed in range(first, first + BATCH):
        text = optimisation(seed)
        plain = solve_text(text, *PLAIN)
        free = solve_text(text, *FREE, "-r", str(seed), "-p", "2" if seed % 5 == 0 else "1")
        assert (free.solutions, free.status) == (plain.solutions, plain.status), text
        conflicts += int(free.statistics["failures"])
    assert conflicts > 10 * BATCH


@pytest.mark.parametrize("threads", ["1", "3"])
def test_classic_problems(threads):
    assert solve_text(pigeons(6), *FREE, "-p", threads).status == UNSATISFIABLE
    assert len(solve_text(queens(30), *FREE, "-p", threads).solutions) == 1
    run = solve_text(golomb(6), *FREE, "-p", threads)
    assert (run.values("m5"), run.status) == ([(17,)], COMPLETE)


@pytest.mark.parametrize("limit", [-1, 10**6], ids=["alone", "with the plain search"])
def test_a_proof_long_enough_to_delete_clauses(monkeypatch, limit):
    monkeypatch.setattr(
        worker, "CHECKING", False
    )  # The audit keeps every explanation: too slow here.
    monkeypatch.setattr(portfolio, "MAX_DOUBLED_CONSTRAINTS", limit)
    run = solve_text(golomb(8), *FREE)
    assert (run.values("m7"), run.status) == ([(34,)], COMPLETE)
    assert int(run.statistics["failures"]) > 4000


def test_a_run_is_repeatable():
    first, again = (solve_text(golomb(6), *FREE, "-i", "-r", "5") for _ in range(2))
    assert first.solutions == again.solutions
    assert first.statistics["nodes"] == again.statistics["nodes"]


def test_the_node_limit_claims_nothing():
    run = solve_text(pigeons(12), *FREE, "--node-limit", "500")
    assert (run.status, run.statistics["nodes"]) == (UNKNOWN, "500")


def test_a_conflict_after_long_propagation():
    """The branch b = false creeps for so long that the trail drops its causes."""
    text = """var bool: b :: output_var; var 0..5000000: x; var 0..5000000: y;
        constraint int_lin_le([1,-1],[x,y],-1); constraint int_le_reif(x,y,b);
        solve :: bool_search([b],input_order,indomain_min,complete) satisfy;"""
    assert solve_text(text, *FREE).values("b") == [(1,)]


def test_no_learning_turns_it_off():
    plain = solve_text(golomb(6), *PLAIN)
    assert (
        solve_text(golomb(6), *FREE, "--no-learning").statistics["nodes"]
        == plain.statistics["nodes"]
    )

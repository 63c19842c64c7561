"""Searches that improve a wide objective by ones."""

import random
from itertools import pairwise

import pytest

from tests.support.device import GRID, card
from tests.support.runs import COMPLETE, solve_text
from turbo_py.base.parameters import parameters

CPU = "--engine", "cpu"
#: One at a time, each of these models would take far more.
FEW = "--node-limit", "400000"
PLAN = """var 0..50000000: a :: output_var; var 0..50000000: b :: output_var;
var 0..50000000: c :: output_var; var int: gain :: output_var;
constraint int_lin_le([2,3,1],[a,b,c],50000000); constraint int_lin_le([4,1,2],[a,b,c],110000001);
constraint int_lin_eq([5,4,3,-1],[a,b,c,gain],0);
solve :: int_search([a,b,c],input_order,indomain_min,complete) maximize gain;"""


def chain(count, top, limits, value="indomain_min", weights=None):
    """Neighbours have a limit on their sum, so there are many optima."""
    names = [f"x{n}" for n in range(count)]
    listed = ",".join(names)
    text = "".join(f"var 0..{top}: {x} :: output_var;" for x in names)
    text += "var int: gain :: output_var;"
    for (x, y), limit in zip(pairwise(names), limits, strict=True):
        text += f"constraint int_lin_le([1,1],[{x},{y}],{limit});"
    text += f"constraint int_lin_eq({[*(weights or [1] * count), -1]},[{listed},gain],0);"
    return f"{text} solve :: int_search([{listed}],input_order,{value},complete) maximize gain;"


@pytest.mark.parametrize("flags", [(), ("-f",), ("-p", "2")])
def test_a_linear_objective_is_proved_in_few_nodes(flags, monkeypatch):
    # To audit propagation that creeps through such domains takes minutes.
    monkeypatch.setattr(parameters, "audit", False)
    # One thread's nodes say nothing of how far the other has come.
    run = solve_text(PLAN, *CPU, *flags, *(() if "-p" in flags else FEW))
    assert (run.values("gain"), run.status) == ([(150_000_000,)], COMPLETE)


@card
def test_the_gpu_gets_the_same_help():
    run = solve_text(PLAN, *GRID, *FEW)
    assert (run.values("a", "b", "c"), run.status) == ([(0, 0, 50_000_000)], COMPLETE)


@card
def test_the_node_limit_is_for_the_gpu_and_its_help_together(monkeypatch):
    monkeypatch.setattr(parameters, "shortcut_nodes", 0)
    monkeypatch.setattr(parameters, "slow_streak", 2)
    monkeypatch.setattr(parameters, "slow_probing_conflicts", 1)
    monkeypatch.setattr(parameters, "batch_solutions", 4)
    run = solve_text(PLAN, "--engine", "cuda", "--blocks", "1", "-s", "-v", "--node-limit", "300")
    assert ("objective probing" in run.stderr, run.status) == (True, "")
    assert int(run.statistics["nodes"]) <= 301


def test_the_first_of_the_best_is_the_last_solution():
    run = solve_text(chain(6, 10**6, [10**6 + 2000 * ((n + 1) // 2) for n in range(5)]), *CPU, *FEW)
    # An optimum fills the first, third and fifth limit. The even variables are as low as that lets.
    first = 0, 10**6, 2000, 10**6, 4000, 10**6
    assert run.status == COMPLETE
    assert run.values(*(f"x{n}" for n in range(6))) == [first]


@pytest.mark.parametrize(
    "way",
    [{}, {"shortcut_own_nodes": 1}, {"shortcut_nodes": 0}],
    ids=["own search", "lexicographic", "large steps"],
)
def test_the_last_solution_is_that_of_the_plain_search(way, monkeypatch):
    for name, value in (way | {"slow_shown_streak": 2, "slow_streaks_left": 1}).items():
        monkeypatch.setattr(parameters, name, value)
    # The search is judged between its turns.
    monkeypatch.setattr(parameters, "task_conflicts", 3)
    monkeypatch.setattr(parameters, "turn_ticks", parameters.task_ticks)
    rng, saved = random.Random(0), 0
    for value in ("indomain_min", "indomain_split", "outdomain_max", "indomain_max") * 2:
        limits = [rng.randint(20, 40) for _ in range(3)]
        text = chain(4, 30, limits, value, [rng.choice((-1, 1, 1, 1, 2)) for _ in range(4)])
        plain, quick = (solve_text(text, *CPU, "-a", *more) for more in (["--no-learning"], []))
        assert (quick.solutions[-1], quick.status) == (plain.solutions[-1], COMPLETE), text
        gains = quick.values("gain")
        assert gains == sorted(set(gains))
        saved += len(quick.solutions) < len(plain.solutions)
    assert saved >= 4


@pytest.mark.parametrize("flag", ["-a", "-i"])
def test_a_short_run_of_improvements_is_printed_whole(flag):
    run = solve_text(chain(2, 150, [300]), *CPU, flag)
    assert (run.values("gain"), run.status) == ([(n,) for n in range(301)], COMPLETE)

"""goal_hierarchy."""

import random
from itertools import product

import pytest

from tests.support.runs import COMPLETE, solve_text

SENSES = {"min_goal": -1, "int_min_goal": -1, "max_goal": 1, "int_max_goal": 1}


def test_goals_are_optimised_in_their_order(engine):
    rng = random.Random(0)
    for _ in range(8):
        a, limit = [rng.randint(-4, 4) for _ in "xyz"], rng.randint(-9, 2)
        goals = [(rng.choice(list(SENSES)), place) for place in rng.sample(range(3), 3)]
        listed = ",".join(f"{name}({'xyz'[place]})" for name, place in goals)
        text = "".join(f"var -5..4: {x} :: output_var;" for x in "xyz")
        text += f"constraint int_lin_le({a},[x,y,z],{limit});"
        run = solve_text(f"{text} solve :: goal_hierarchy([{listed}]) satisfy;", *engine)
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


@pytest.mark.parametrize("domain", ["int", f"0..{2**61}"])
def test_goals_that_no_weights_can_rank_get_a_warning(domain):
    text = f"""var 0..9: x :: output_var; var {domain}: y :: output_var;
        solve :: goal_hierarchy([max_goal(x),min_goal(y)]) satisfy;"""
    run = solve_text(text, "--engine", "cpu")
    assert (len(run.solutions), run.status) == (1, "")
    assert "'goal_hierarchy'" in run.stderr

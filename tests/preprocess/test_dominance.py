"""Dominated columns are fixed, and the optimum stays."""

from itertools import product
from random import Random

import numpy as np
import pytest

from tests.support.runs import COMPLETE, RANDOM_MODELS, solve_text
from turbo_py.base.views import View
from turbo_py.frontend.decompose import decompose
from turbo_py.frontend.reader import parse
from turbo_py.preprocess import dominance
from turbo_py.preprocess.dominance import without_dominated_columns

FREE = "--engine", "cpu", "-f"


def program(random):
    """Its text, and its optimum by trying all: None without a solution, 0 without an objective."""
    count, sign = random.randint(3, 5), random.choice([1, -1])
    ranges = [
        range(low := random.choice([0, 0, -1, 2]), low + random.randint(2, 4)) for _ in range(count)
    ]
    points, names = np.array(list(product(*ranges))), [f"x{n}" for n in range(count)]
    text = "".join(f"var {r[0]}..{r[-1]}: {x};" for r, x in zip(ranges, names, strict=True))
    costs = [sign * random.randint(-1, 5) for _ in names]
    values = points @ costs
    low, high = values.min() + random.choice([-1, 0, 0, 3]), values.max() - random.choice([0, 0, 3])
    text += f"var {low}..{max(low, high)}: cost :: output_var;"
    holds, terms = (low <= values) & (values <= max(low, high)), ",".join(names)
    for _ in range(random.randint(1, 3)):
        row = [sign * random.choice([-3, -2, -2, -1, 0, 1]) for _ in names]
        totals, is_equation = points @ row, random.random() < 0.15
        limit = int(np.quantile(totals, random.uniform(0.05, 0.95)))
        holds &= totals == limit if is_equation else totals <= limit
        text += f"constraint int_lin_{'eq' if is_equation else 'le'}({row},[{terms}],{limit});"
    if random.random() < 0.3:
        holds &= points[:, 0] != points[:, 1]
        text += "constraint int_ne(x0,x1);"
    text += f"constraint int_lin_eq({[*costs, -1]},[{terms},cost],0);"
    direction = random.choice([sign, sign, sign, -sign, 0])
    text += f"solve {('satisfy', 'minimize cost', 'maximize cost')[direction]};"
    return text, direction, (direction * values[holds]).min() if holds.any() else None


def test_no_optimum_changes(monkeypatch):
    reduced = []

    def counted(network, objective):
        result = without_dominated_columns(network, objective)
        reduced.append(result is not network)
        return result

    monkeypatch.setattr(dominance, "without_dominated_columns", counted)
    for seed in range(2 * RANDOM_MODELS):
        text, direction, best = program(Random(seed))
        run = solve_text(text, *FREE)
        found = [direction * cost for (cost,) in run.values("cost")]
        assert found == ([] if best is None else [best]), text
    assert sum(reduced) > RANDOM_MODELS // 5


def cover(least_cost=0):
    """Each unit of b covers less than one of a, and costs more."""
    return (
        "var 0..5: a :: output_var; var 0..5: b :: output_var; var 0..5: c :: output_var;"
        f"var {least_cost}..99: cost :: output_var;"
        "constraint int_lin_le([-3,-2,-1],[a,b,c],-7);"
        "constraint int_lin_eq([4,5,2,-1],[a,b,c,cost],0);"
    )


@pytest.mark.parametrize(("least_cost", "highs"), [(0, [5, 0, 5]), (13, [5, 5, 5])])
def test_a_column_stays_if_the_objectives_bound_may_need_it(least_cost, highs):
    network = decompose(parse(cover(least_cost) + "solve minimize cost;"))
    assert without_dominated_columns(network, View(3, negated=True)).highs[:3].tolist() == highs


def test_one_of_two_equal_columns_stays():
    text = "var 0..9: a; var 0..9: b; var 0..99: cost; constraint int_lin_le([-2,-2],[a,b],-8);"
    text += "constraint int_lin_eq([3,3,-1],[a,b,cost],0); solve minimize cost;"
    reduced = without_dominated_columns(decompose(parse(text)), View(2, negated=True))
    assert reduced.highs[:2].tolist() == [9, 0]


def test_an_enumeration_loses_nothing():
    text = "var 0..3: a :: output_var; var 0..3: b :: output_var;"
    run = solve_text(text + "constraint int_lin_le([-3,-2],[a,b],-5); solve satisfy;", *FREE, "-a")
    wanted = [(a, b) for a, b in product(range(4), repeat=2) if 3 * a + 2 * b >= 5]
    assert (sorted(run.values("a", "b")), run.status) == (wanted, COMPLETE)


def test_a_dominated_warm_start_is_the_first_solution():
    text = cover() + "solve :: warm_start([a,b,c],[0,4,0]) minimize cost;"
    values = solve_text(text, *FREE, "-a").values("a", "b", "c", "cost")
    assert (values[0], values[-1][-1]) == ((0, 4, 0, 20), 10)

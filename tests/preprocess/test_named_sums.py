"""Sums that repeat a definition's terms read its total instead."""

import random
from itertools import product

from tests.preprocess.test_nary import B, Y, preprocessed
from tests.support.runs import RANDOM_MODELS, solve_text
from turbo_py import preprocess

TOTAL = "int_lin_eq([1,2,3,-1],[x[1],x[2],x[3],y],-4)"


def test_a_written_out_sum_sees_the_bounds_of_its_total():
    test = "int_lin_le_reif([-2,-4,-6],[x[1],x[2],x[3]],-50,b[1])"
    _, names, wide = preprocessed(TOTAL, test, "int_le(y,28)")
    assert (names[B[0]], len(wide["Sums"])) == (-1, 1)


def test_a_longer_sum_keeps_its_other_terms():
    _, _, wide = preprocessed(TOTAL, "int_lin_le([1,2,3,5,7],x,60)")
    assert wide["Sums"].coefficients[1].tolist() == [5, 7, 1]
    assert wide["Sums"].limits[1] == 64


def test_of_two_equal_definitions_one_stays():
    again = "int_lin_eq([1,2,3],[x[1],x[2],x[3]],20)"
    network, names, wide = preprocessed(TOTAL, again)
    assert (names[Y], wide["Sums"].limits.tolist()) == (-1, [20])
    assert not network.failed


def test_many_offsets_do_not_overflow_together():
    groups, offset = range(1000), 10**10
    text = "array [1..3000] of var 0..1: x;"
    text += "".join(f"var {offset}..{offset + 3}: t{n};" for n in groups)
    for n in groups:
        terms = ",".join(f"x[{3 * n + k}]" for k in (1, 2, 3))
        text += f"constraint int_lin_eq([1,1,1,-1],[{terms},t{n}],{-offset});"
    weights = [10**6 + n // 3 for n in range(3000)]
    text += f"constraint int_lin_eq({weights},x,{sum(weights[:3])});"
    text += "solve :: int_search(x,input_order,indomain_max,complete) satisfy;"
    assert len(solve_text(text, "--engine", "cpu").solutions) == 1


def model(seed):
    """Two totals over five variables, and three tests of sums that often hold their terms."""
    rng = random.Random(seed)
    bodies = [[rng.choice([0, 1, 1, 2, -3]) for _ in range(5)] for _ in range(2)]
    bodies[1] = rng.choice([*bodies, bodies[1], [a or 1 for a in bodies[0]]])
    rows = []
    for _ in range(3):
        factor = rng.choice([1, -1, 2])
        a = [factor * each or rng.choice([0, 0, 1]) for each in rng.choice(bodies)]
        a[rng.randrange(5)] += rng.random() < 0.2
        rows.append((rng.choice(["le", "le", "eq"]), a, rng.randint(-3, 3)))
    text = "array [1..5] of var 0..2: x :: output_array([1..5]);"
    text += "".join(f"var -20..20: t{n} :: output_var;" for n in range(2))
    text += "".join(f"var bool: b{n} :: output_var;" for n in range(3))
    terms = ",".join(f"x[{n}]" for n in range(1, 6))
    for n, a in enumerate(bodies):
        text += f"constraint int_lin_eq({[*a, -1]},[{terms},t{n}],{n});"
    for n, (relation, a, limit) in enumerate(rows):
        text += f"constraint int_lin_{relation}_reif({a},x,{limit},b{n});"

    def dot(a, x):
        return sum(p * q for p, q in zip(a, x, strict=True))

    expected = [
        (
            *(dot(a, x) - n for n, a in enumerate(bodies)),
            *(dot(a, x) <= k if relation == "le" else dot(a, x) == k for relation, a, k in rows),
        )
        for x in product(range(3), repeat=5)
    ]
    return text + "solve satisfy;", sorted(each for each in expected if max(map(abs, each)) <= 20)


def test_every_solution_stays(monkeypatch):
    changes, name_sums = [], preprocess.name_sums
    monkeypatch.setattr(
        preprocess, "name_sums", lambda *given: changes.append(name_sums(*given)) or changes[-1]
    )
    for seed in range(RANDOM_MODELS // 3):
        text, expected = model(seed)
        run = solve_text(text, "--engine", "cpu", "-a")
        assert sorted(run.values("t0", "t1", "b0", "b1", "b2")) == expected, text
    assert sum(changes) > RANDOM_MODELS // 8

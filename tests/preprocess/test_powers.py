"""Powers that come as chains of products."""

import random
from itertools import product

import pytest

from tests.support.runs import COMPLETE, RANDOM_MODELS, solve_text


def chain(name, exponent, weights, constant, signs):
    """The declarations and constraints of `name` = (weights * [a, b] + constant) ^ exponent, as
    MiniZinc writes it: each factor has its own variable, and its equation may be negated."""
    factors = [f"{name}_f{k}" for k in range(exponent)]
    steps = [factors[0], *(f"{name}_p{k}" for k in range(exponent - 2)), name]
    variables = "".join(f"var int: {each};" for each in [*factors, *steps[1:]])
    calls = [
        f"int_lin_eq({[sign * w for w in (*weights, -1)]},[a,b,{factor}],{-sign * constant})"
        for factor, sign in zip(factors, signs, strict=False)
    ]
    calls += map("int_times({},{},{})".format, steps, factors[1:], steps[1:])
    return variables, "".join(f"constraint {each};" for each in calls)


@pytest.mark.parametrize("exponent", [2, 3, 4])
def test_least_powers_without_bounds_are_proved(exponent):
    signs = [1, -1, 1, -1]
    p, q = chain("p", exponent, (2, 2), -7, signs), chain("q", exponent, (2, -2), 1, signs)
    sizes = "constraint int_abs(p,u); constraint int_abs(q,v);" * (exponent % 2)
    text = f"""var int: a; var int: b; var int: u; var int: v; var int: cost :: output_var;
        {p[0]}{q[0]}{p[1]}{q[1]}{sizes} constraint int_plus({"u,v" if sizes else "p,q"},cost);
        solve minimize cost;"""
    run = solve_text(text, "--engine", "cpu", "--node-limit", "20000")
    assert (run.values("cost")[-1], run.status) == ((2,), COMPLETE)


def test_chains_keep_their_solutions():
    for seed in range(RANDOM_MODELS // 4):
        rng, parts, powers = random.Random(seed), [], []
        for name in "pq":
            power = rng.randint(2, 7), rng.choices([-1, 1, 2], k=2), rng.randint(-1, 1)
            parts.append(chain(name, *power, rng.choices([1, -1], k=7)))
            powers.append(power)
        (p, q), limit = parts, rng.randint(-30, 30)
        text = f"""var -3..3: a :: output_var; var -3..3: b :: output_var; {p[0]}{q[0]}{p[1]}{q[1]}
            constraint int_lin_le([1,-1],[p,q],{limit}); solve satisfy;"""
        expected = []
        for a, b in product(range(-3, 4), repeat=2):
            left, right = ((v * a + w * b + c) ** n for n, (v, w), c in powers)
            expected += [(a, b)] * (left - right <= limit)
        assert sorted(solve_text(text, "--engine", "cpu", "-a").values("a", "b")) == expected, text

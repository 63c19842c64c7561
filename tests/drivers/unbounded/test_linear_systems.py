"""Random linear systems over variables without bounds. Each has a known answer, being a small
bounded problem in other coordinates."""

import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from tests.support.device import software
from tests.support.runs import COMPLETE, UNBOUNDED, UNSATISFIABLE, solve_text, thorough
from turbo_py.drivers.unbounded.equations import NullSpace, have_integer_solution
from turbo_py.drivers.unbounded.programs import Program

REACH = 3


def unimodular(rng, size):
    matrix = np.eye(size, dtype=int)
    for _ in range(2 * size):
        one, other = rng.sample(range(size), 2)
        matrix[one] += rng.randint(-2, 2) * matrix[other]
    return matrix


def system(seed):
    """The text, and its optimum, None if there is no solution, or UNBOUNDED. Two coordinates are
    bounded, one is at least 0, and one is free."""
    rng = random.Random(seed)

    def draw(count):
        return [rng.randint(-5, 5) for _ in range(count)]

    rows = [(sign * unit, "le", REACH) for unit in np.eye(4, dtype=int)[:2] for sign in (1, -1)]
    rows += [([*draw(2), 0, 0], rng.choice(("le", "le", "eq")), rng.randint(-4, 9)) for _ in "ab"]
    gains = [*draw(2), rng.choice((-2, -1, 0, 0, 1)), rng.choice((0, 0, 0, 0, 1))]
    points = [
        point
        for point in product(*[range(-REACH, REACH + 1)] * 2, [0], [0])
        if all(
            (a @ np.array(point) - c) * (1 if op == "le" else a @ np.array(point) - c) <= 0
            for a, op, c in rows
        )
    ]
    rows.append(([0, 0, -1, 0], "le", 0))
    change, shift = unimodular(rng, 4), np.array(draw(4)) * rng.choice((1, 1, 5000))
    lines = [f"var int: x{n};" for n in range(4)] + ["var int: gain :: output_var;"]
    for a, op, c in rows:
        lines.append(
            f"constraint int_lin_{op}({(a @ change).tolist()},[x0,x1,x2,x3],{c + a @ shift});"
        )
    a = [*(gains @ change).tolist(), -1]
    lines.append(f"constraint int_lin_eq({a},[x0,x1,x2,x3,gain],{gains @ shift});")
    best = max((gains @ np.array(point) for point in points), default=None)
    endless = points and (gains[2] > 0 or gains[3])
    return "\n".join([*lines, "solve maximize gain;"]), UNBOUNDED if endless else best


def expected_of(answer):
    if answer is None:
        return UNSATISFIABLE, []
    return (UNBOUNDED, []) if answer is UNBOUNDED else (COMPLETE, [(answer,)])


@pytest.mark.parametrize("first", [20, *(pytest.param(n, marks=thorough) for n in (0, 40))])
def test_the_optimum_or_that_there_is_none(first):
    for seed in range(first, first + 20):
        text, answer = system(seed)
        run = solve_text(text, "--engine", "cpu", "--node-limit", "1000000")
        assert (run.status, run.values("gain")) == expected_of(answer), text


@software
def test_the_gpu_gives_the_same_answers():
    for seed in range(4):
        text, answer = system(seed)
        run = solve_text(text, "--engine", "cuda", "--blocks", "1", "--node-limit", "100000")
        assert (run.status, run.values("gain")) == expected_of(answer), text


def test_a_simplex_that_returns_noise_causes_no_false_claim(monkeypatch):
    solve, noise = Program.maximise, np.random.default_rng(0)

    def noisy(*arguments):
        told = solve(*arguments)
        point, multipliers = (
            each + noise.choice([0, 0, 1e-7, 1]) * noise.normal(size=len(each))
            for each in (told.point, told.multipliers)
        )
        return told._replace(point=point, multipliers=multipliers)

    monkeypatch.setattr(Program, "maximise", noisy)
    claims = 0
    for seed in range(15):
        text, answer = system(seed)
        run = solve_text(text, "--engine", "cpu", "--node-limit", "300")
        if run.status in (COMPLETE, UNSATISFIABLE, UNBOUNDED):
            claims += 1
            assert run.status == expected_of(answer)[0], text
            assert run.status != COMPLETE or run.values("gain") == [(answer,)]
    assert claims


def test_equations_have_an_integer_solution_just_when_their_residues_allow():
    rng = random.Random(0)
    for _ in range(300):
        factors = [rng.choice((0, 1, 2, 6)) for _ in range(3)]
        totals = [rng.choice((0, 6, 12, rng.randint(-5, 5))) for _ in range(3)]
        mix = unimodular(rng, 3)
        matrix = mix @ (np.eye(3, 5, dtype=int) * np.c_[factors]) @ unimodular(rng, 5)
        equations = [
            ({x: a for x, a in enumerate(row) if a}, total)
            for row, total in zip(matrix.tolist(), (mix @ totals).tolist(), strict=True)
        ]
        solvable = all(c % k == 0 if k else c == 0 for k, c in zip(factors, totals, strict=True))
        assert have_integer_solution(equations) == solvable


def test_a_point_near_the_null_space_is_moved_into_it():
    space = NullSpace([{0: 3, 1: -7}, {1: 5, 2: 11}, {0: 3, 1: -2, 2: 11}])
    point = space.near({0: 7 / 3, 1: 1 + 1e-12, 2: -5 / 11})
    assert [Fraction(point[x], point[1]) for x in (0, 2)] == [Fraction(7, 3), Fraction(-5, 11)]
    assert point[1] > 0

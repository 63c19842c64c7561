"""Tables as propagators, with and without the explanations by sets of tuples. The audit is on."""

import random
from itertools import product

import numpy as np
import pytest

from tests.support.runs import COMPLETE, UNSATISFIABLE, solve_text


def tables(seed, values, count):
    """Random scopes of one table, and all their solutions."""
    rng, width = random.Random(seed), {2: 14, 3: 9, 4: 7, 6: 6}[values]
    arity = {2: 8, 3: 5, 4: 4, 6: 4}[values]
    tuples = np.array(rng.sample(list(product(range(values), repeat=arity)), count))
    points = np.array(list(product(range(values), repeat=width)))
    digits = values ** np.arange(arity)
    text = "".join(f"var 0..{values - 1}: x{n} :: output_var;" for n in range(width))
    for _ in range(5):
        scope = rng.sample(range(width), arity)
        points = points[np.isin(points[:, scope] @ digits, tuples @ digits)]
        names = ",".join(f"x{n}" for n in scope)
        text += f"constraint turbo_table([{names}],{tuples.ravel().tolist()});"
    return f"{text} solve satisfy;", width, sorted(map(tuple, points.tolist()))


@pytest.mark.parametrize(("values", "count"), [(2, 70), (3, 65), (4, 80), (6, 250)])
def test_learning_loses_no_solution(values, count):
    failures = 0
    for seed in range(6):
        text, width, expected = tables(seed, values, count)
        run = solve_text(text, "--engine", "cpu", "-a", "-s")
        assert sorted(run.values(*(f"x{n}" for n in range(width)))) == expected
        assert run.status == (COMPLETE if expected else UNSATISFIABLE)
        failures += int(run.statistics["failures"])
    assert failures > 50

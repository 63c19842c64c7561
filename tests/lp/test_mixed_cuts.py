"""A rounding cut over continuous columns keeps every mixed-integer point."""

import random
from itertools import product

import numpy as np

from tests.support.runs import RANDOM_MODELS
from turbo_py.native.library import allocated, native
from turbo_py.native.structs import Struct

INTEGERS, REALS, ROWS = 3, 2, 4
WIDTH = INTEGERS + REALS


def vertices(a, b, lows, highs):
    """For each assignment of the integers, the corners of its polygon in the two real columns."""
    sides = np.vstack([a, np.eye(WIDTH)[INTEGERS:], -np.eye(WIDTH)[INTEGERS:]])
    limits = np.concatenate([b, highs[INTEGERS:], -lows[INTEGERS:]])
    pairs = np.transpose(np.triu_indices(len(sides), 1))
    pairs = pairs[np.abs(np.linalg.det(sides[pairs, INTEGERS:])) > 1e-9]
    for fixed in product(*(range(int(lows[i]), int(highs[i]) + 1) for i in range(INTEGERS))):
        rest = limits - sides[:, :INTEGERS] @ fixed
        reals = np.linalg.solve(sides[pairs, INTEGERS:], rest[pairs, None])[:, :, 0]
        for corner in reals[(reals @ sides[:, INTEGERS:].T <= rest + 1e-11).all(axis=1)]:
            yield np.append(fixed, corner)


def cuts_at(point, a, b, lows, highs, seed):
    sizes, limits = np.empty(99, dtype=np.int64), np.empty(99)
    columns, coefficients = np.empty(999, dtype=np.int64), np.empty(999)
    rows = Struct(
        "RealRows",
        starts=np.append(0, np.cumsum((a != 0).sum(axis=1))),
        columns=np.nonzero(a)[1].copy(),
        coefficients=a[a != 0],
        limits=b,
        doubts=np.zeros(ROWS),
        equal=np.zeros(ROWS, dtype=bool),
        count=ROWS,
    )
    is_integer = np.arange(WIDTH) < INTEGERS
    relaxed = {"lows": lows, "highs": highs, "point": point, "is_integer": is_integer}
    search = Struct(
        "CutSearch",
        relaxed=Struct("Relaxed", rows=rows, width=WIDTH, **relaxed),
        tableau=np.random.default_rng(seed).uniform(-1, 1, (6, ROWS)),
        tableau_count=6,
        seed=seed,
        work=10**6,
        sizes=sizes,
        columns=columns,
        coefficients=coefficients,
        limits=limits,
        most_cuts=99,
        most_terms=999,
    )
    allocated(native().turbo_find_real_cuts(search))
    count, terms = search["cut_count"], search["term_count"]
    cuts = np.zeros((count, WIDTH))
    cuts[np.repeat(np.arange(count), sizes[:count]), columns[:terms]] = coefficients[:terms]
    return cuts, limits[:count]


def test_random_rows():
    checked = 0
    for seed in range(5 * RANDOM_MODELS):
        rng = random.Random(seed)
        lows = np.array([rng.choice([0.0, 0.0, -2.0, 1.0]) for _ in range(WIDTH)])
        highs = lows + [rng.choice([1, 1, 3]) for _ in range(WIDTH)]
        a = np.array([rng.choice([0, 1, -1, rng.uniform(-5, 5)]) for _ in range(ROWS * WIDTH)])
        a = a.reshape(ROWS, WIDTH).astype(float)
        # The rows are tight at the point, as at a vertex of the relaxation.
        point = np.array(
            [rng.choice([*ends, rng.uniform(*ends)]) for ends in zip(lows, highs, strict=True)]
        )
        cuts, limits = cuts_at(point, a, a @ point, lows, highs, seed)
        for corner in vertices(a, a @ point, lows, highs):
            assert (cuts @ corner <= limits + 1e-8).all(), seed
            checked += len(cuts)
    assert checked > 10 * RANDOM_MODELS

"""What runs again when a subproblem breaks off, and what is kept for that. No Ray is needed."""

import random
from itertools import product
from types import SimpleNamespace

import numpy as np

from turbo_py.backends.subproblem import DECISION, ROOT, without
from turbo_py.base.parameters import parameters
from turbo_py.drivers.cluster.printed import Budget
from turbo_py.drivers.cluster.subproblem import OpenSubproblem

POINTS = np.array(list(product(range(4), repeat=3)))


def new_budget():
    return Budget(SimpleNamespace(key_variables=np.arange(3)))


def path_of(*literals):
    path = np.zeros(len(literals), dtype=DECISION)
    path["view"], path["bound"] = np.reshape(literals, (-1, 2)).T
    return path


def inside(path):
    values = POINTS[:, path["view"] // 2] * (1 - 2 * (path["view"] % 2))
    return (values >= path["bound"]).all(axis=1)


def running(subproblem, budget):
    subproblem.printed = budget.open()
    return subproblem


def test_a_path_without_branches_holds_each_other_point_once():
    for seed in range(300):
        rng = random.Random(seed)
        literals = [(view, rng.randint(1, 3) - 3 * (view % 2)) for view in [*range(6)] * 3]
        path = path_of(*rng.sample(literals, rng.randrange(3)))
        branches = [path_of(*rng.sample(literals, rng.randint(1, 4))) for _ in range(seed % 5)]
        expected = inside(path) & ~np.any([inside(each) for each in branches], axis=0)
        covered = sum((inside(each) for each in without(path, branches)), np.zeros(len(POINTS)))
        assert (covered == expected).all(), seed


def test_a_subproblem_that_runs_again_and_again_repeats_neither_its_own_nor_given_solutions():
    budget = new_budget()
    first = running(OpenSubproblem(ROOT), budget)
    given = running(first.give(path_of((0, 2), (3, -1)), narrows=False), budget)
    found = [*given.fresh(POINTS[inside(given.path)]), *first.fresh(POINTS[:9])]
    for second in first.rest():
        found += [*running(second, budget).fresh(POINTS[inside(second.path)][::2])]
        for third in second.rest():
            found += [*running(third, budget).fresh(POINTS[inside(third.path)])]
    assert sorted(map(tuple, found)) == sorted(map(tuple, POINTS))
    del first, given, second, third
    assert budget.size == 0


def test_only_the_largest_running_subproblem_is_forgotten(monkeypatch):
    monkeypatch.setattr(parameters, "cluster_digests", 40)
    budget = new_budget()
    lost, large, small = (running(OpenSubproblem(ROOT), budget) for _ in range(3))
    lost.fresh(POINTS[:25])
    (again,) = lost.rest()
    small.fresh(POINTS[:5])
    assert len(large.fresh(POINTS[:20])) == 20
    assert (budget.size, large.rest(), len(small.rest())) == (30, None, 1)
    assert running(again, budget).fresh(POINTS).tolist() == POINTS[25:].tolist()
    assert budget.size == 30

"""No row or cut of any constraint loses a solution."""

from contextlib import closing
from dataclasses import replace
from itertools import combinations
from random import Random
from threading import Event

import numpy as np
import pytest

from tests.constraints.test_globals import PREDICATES, GlobalModel
from tests.lp.test_strength import grouping, minimising
from tests.support.linear import integer_program
from tests.support.models import RandomModel
from tests.support.runs import RANDOM_MODELS
from turbo_py.backends.cpu.problem import Problem
from turbo_py.backends.cpu.state import NativeState
from turbo_py.backends.cpu.tasks import (
    Continue,
)
from turbo_py.backends.cpu.worker import Worker, WorkerKind
from turbo_py.base.columns import INFINITY
from turbo_py.base.views import View
from turbo_py.compile.cpu import lower
from turbo_py.compile.linear import relax
from turbo_py.compile.linear.sides import Implications, side_values
from turbo_py.compile.strategy import plan
from turbo_py.constraints.targets.encoder import Style
from turbo_py.frontend.decompose import decompose
from turbo_py.frontend.reader import parse
from turbo_py.lp.cuts import find_cuts
from turbo_py.lp.lp import Lp
from turbo_py.lp.simplex import Verdict
from turbo_py.model.search import Search
from turbo_py.preprocess import preprocess


def some_solutions(network, lowered, strategy):
    """With the variables of the encodings."""
    count = lowered.variable_count
    strategy = strategy.extended(network.variable_count, count, lowered.indicators)
    problem = Problem(lowered, strategy, width=count, shared=count, sees_marks=True)
    with closing(Worker(WorkerKind.PLAIN, problem, NativeState(5000), Event(), 4096)) as worker:
        return [row for rows in worker.run(Continue(INFINITY).packed()) for row in rows]


def solved_with_all_rows(lp, box):
    while (solved := lp.solve(box)).verdict is Verdict.OPTIMAL and lp.add_violated(solved.point):
        pass
    return solved


def implications_among(solutions, columns):
    """All that hold in these solutions."""
    stores = [np.column_stack((each, -each)).ravel() for each in solutions]
    values = np.array([side_values(columns.box, columns.within(each).lows) for each in stores])
    values *= np.repeat(columns.known, 2)
    gains = np.zeros((values.shape[1],) * 2, dtype=np.int64)
    booleans = np.repeat(columns.box.highs - columns.box.lows == 1, 2)
    for literal in np.flatnonzero(booleans & values.any(axis=0)):
        gains[literal] = values[values[:, literal] == 1].min(axis=0)
    np.fill_diagonal(gains, 0)
    return Implications(columns.box, *np.nonzero(gains), gains[gains > 0])


def check_solutions_stay(text):
    """Returns how many solutions it held against how many cuts."""
    model = replace(parse(text), objectives=())
    network, restore = preprocess(decompose(model))
    if network.failed or (lowered := lower(network, Style.FREE)) is None:
        return 0, 0
    strategy = plan(model, Search(), network, restore.names, seed=0, enumerate=False, free=True)
    solutions, random, cuts = some_solutions(network, lowered, strategy), Random(text), 0
    free = np.flatnonzero(network.lows < network.highs).tolist()
    if not (solutions and free):
        return 0, 0
    program = relax(
        network, lowered.store, lowered.indicators, View(free[-1], bool(random.randrange(2)))
    )
    lp = Lp(program)
    implications = implications_among(solutions, lp.columns)
    for _ in range(3):
        solved = solved_with_all_rows(lp, lp.columns.box)
        assert solved.verdict is Verdict.OPTIMAL, text
        lp.add_cuts(found := find_cuts(lp, solved, implications, random))
        cuts += len(found)
    for solution in random.sample(solutions, min(len(solutions), 25)):
        box = lp.columns.within(np.column_stack((solution, -solution)).ravel())
        assert solved_with_all_rows(lp, box).verdict is Verdict.OPTIMAL, text
    return len(solutions), cuts


def test_of_builtins():
    counts = [
        check_solutions_stay(RandomModel(seed, 1 + seed % 3).text) for seed in range(RANDOM_MODELS)
    ]
    assert sum(solutions > 0 for solutions, _ in counts) > RANDOM_MODELS // 3


@pytest.mark.parametrize("predicate", PREDICATES)
def test_of_globals(predicate):
    models = [
        GlobalModel(seed, predicate, 2 + seed % 4, oddity=0.15)
        for seed in range(RANDOM_MODELS // 6)
    ]
    assert sum(check_solutions_stay(model.optimising())[0] for model in models) > 0


def test_of_shared_groups():
    for seed in range(RANDOM_MODELS // 5):
        random = Random(seed)
        pairs = [pair for pair in combinations(range(5), 2) if random.random() < 0.85]
        variables, rows, costs = grouping(5, 3, {pair: random.randint(-9, 9) for pair in pairs})
        variables["x0"] = random.choice(["1..3", "2..4", "{0,2}"])
        assert check_solutions_stay(minimising(variables, rows, costs))[0] > 100


@pytest.mark.parametrize("scale", [1, 10**7])
def test_of_integer_programs(scale):
    counts = [
        check_solutions_stay(integer_program(seed, scale)[0]) for seed in range(RANDOM_MODELS // 3)
    ]
    assert sum(cuts for _, cuts in counts) > RANDOM_MODELS // 10

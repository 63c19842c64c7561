"""The local search: its invariants mean what the constraints do, and its subsolver proves
nothing."""

from contextlib import closing

import pytest
from turbo_py.backends.cpu.local_search import LocalSearch
from turbo_py.compile.invariants import compile_invariants

from tests.constraints.test_globals import PREDICATES, SEEDS, small_model
from tests.support.linear import integer_program, only
from tests.support.models import RandomModel
from tests.support.problems import pigeons, queens
from tests.support.runs import COMPLETE, RANDOM_MODELS, UNSATISFIABLE, solve_text
from turbo_py.base.parameters import parameters
from turbo_py.compile.strategy import plan
from turbo_py.constraints.targets.expander import EmptyDomain
from turbo_py.frontend.checker import Checker
from turbo_py.frontend.decompose import decompose
from turbo_py.frontend.reader import parse
from turbo_py.model.search import Search
from turbo_py.preprocess import preprocess

FREE = "--engine", "cpu", "-f", "-v"


def gains(text, steps=200_000):
    """Of the solutions that it finds one after another, each of which the checker accepts."""
    model, found = parse(text), []
    network, restore = preprocess(decompose(model))
    if network.failed:
        return found
    strategy = plan(model, Search(), network, restore.names, seed=0, enumerate=False, free=True)
    try:
        search = LocalSearch(compile_invariants(network, strategy.decisions), strategy.objective, 1)
    except EmptyDomain:
        return found
    with closing(search):
        while not search.run(steps).violations:
            Checker(model).check(restore(search.values[None, : network.observed]))
            gain = strategy.objective.value(search.values) if strategy.objective else 0
            if gain in found:
                break
            found.append(gain)
            if strategy.objective:
                search.improve(search.values, gain + 1)
    return found


def assert_solves_nearly_all(cases):
    outcomes = [(bool(gains(text)), satisfiable) for text, satisfiable in cases]
    assert (True, False) not in outcomes
    assert outcomes.count((False, True)) <= outcomes.count((True, True)) // 10


def test_of_builtins():
    models = [RandomModel(seed) for seed in range(RANDOM_MODELS)]
    assert_solves_nearly_all((model.text, bool(list(model.solutions()))) for model in models)


@pytest.mark.parametrize("predicate", PREDICATES)
def test_of_globals(predicate):
    cases = [small_model(predicate, seed) for seed in range(SEEDS)]
    assert_solves_nearly_all((model.text, bool(solutions)) for model, solutions in cases)


def test_all_different_without_room_to_count(monkeypatch):
    monkeypatch.setattr(parameters, "all_different_counts", 0)
    test_of_globals("turbo_all_different")


def test_it_places_thirty_queens():
    assert gains(queens(30), steps=20_000_000) == [0]


def test_it_climbs_to_most_optima():
    cases = [integer_program(seed) for seed in range(30)]
    reached = [gains(text)[-1:] == [-least] for text, least in cases if least is not None]
    assert sum(reached) >= 0.75 * len(reached) > 10


@pytest.mark.parametrize("scale", [1, 10**6, 10**14])
def test_the_subsolver_leaves_answers_right(monkeypatch, scale):
    only(monkeypatch, "jump")
    monkeypatch.setattr("turbo_py.portfolio.subsolvers.restarts.Restarting.delay", 100_000)
    monkeypatch.setattr(parameters, "turn_ticks", 5000)
    logs = ""
    for seed in range(RANDOM_MODELS // 5):
        text, least = integer_program(seed, scale)
        run = solve_text(text, *FREE)
        expected = ([], UNSATISFIABLE) if least is None else ([(least,)], COMPLETE)
        assert (run.values("cost"), run.status) == expected, text
        logs += run.stderr
    assert "cpu 0, jump" in logs


def test_a_network_that_is_too_large_is_left_to_the_others(monkeypatch):
    only(monkeypatch, "jump")
    monkeypatch.setattr(parameters, "invariants_max_size", 10)
    assert len(solve_text(queens(8), *FREE).solutions) == 1
    assert solve_text(pigeons(5), *FREE).status == UNSATISFIABLE

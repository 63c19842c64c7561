"""The local search: its invariants mean what the constraints do, and its subsolver proves
nothing."""

from contextlib import closing

import pytest

from tests.constraints.test_globals import PREDICATES, SEEDS, SIZES, GlobalModel, small_model
from tests.support.linear import integer_program, only
from tests.support.models import RandomModel
from tests.support.problems import pigeons, queens
from tests.support.runs import COMPLETE, RANDOM_MODELS, UNSATISFIABLE, solve_text
from tests.support.walks import Walk
from turbo_py.backends.annealing import Run, move_history
from turbo_py.backends.cpu.walker import Walker
from turbo_py.backends.strides import moves_of
from turbo_py.base.columns import INFINITY
from turbo_py.base.parameters import parameters
from turbo_py.cli.doctor.models import tour

FREE = "--engine", "cpu", "-f", "-v"


@pytest.fixture(autouse=True)
def short_runs(monkeypatch):
    monkeypatch.setattr(parameters, "walker_stride_ticks", 2000)
    monkeypatch.setattr(parameters, "walker_first_run_ticks", 30_000)


def assert_solves_nearly_all(cases):
    outcomes = [(bool(Walk(text).costs(20)), satisfiable) for text, satisfiable in cases]
    assert (True, False) not in outcomes
    assert outcomes.count((False, True)) <= outcomes.count((True, True)) // 10


def test_of_builtins():
    models = [RandomModel(seed) for seed in range(RANDOM_MODELS)]
    assert_solves_nearly_all((model.text, bool(list(model.solutions()))) for model in models)


@pytest.mark.parametrize("predicate", PREDICATES)
def test_of_globals(predicate):
    cases = [small_model(predicate, seed) for seed in range(SEEDS)]
    assert_solves_nearly_all((model.text, bool(solutions)) for model, solutions in cases)


@pytest.mark.parametrize("predicate", PREDICATES)
def test_a_long_walk_keeps_them_true(predicate):
    size, calls = SIZES[predicate]
    models = (
        GlobalModel(seed, predicate, size, oddity=0.05, calls=calls) for seed in range(2 * SEEDS)
    )
    assert any([Walk(model.optimising()).costs(20) for model in models])  # noqa: C419


@pytest.mark.parametrize(
    ("predicate", "room"),
    [
        ("turbo_all_different", "tally_values"),
        ("turbo_global_cardinality", "tally_values"),
        ("turbo_regular", "automaton_distances"),
    ],
)
def test_without_room_for_a_whole_invariant(monkeypatch, predicate, room):
    monkeypatch.setattr(parameters, room, 0)
    test_of_globals(predicate)


def test_it_places_thirty_queens():
    assert Walk(queens(30)).costs(3000) == [0]


def test_it_climbs_to_most_optima():
    cases = [integer_program(seed) for seed in range(30)]
    reached = [Walk(text).costs(60)[-1:] == [least] for text, least in cases if least is not None]
    assert sum(reached) >= 0.75 * len(reached) > 10


def test_uphill_moves_are_counted_under_a_cutoff():
    """Or annealing would never learn the scale of the objective."""
    local = Walk(tour(20)).local
    plan = Run(move_history(moves_of(local)), 10**9).plan()
    with closing(Walker(local, 1)) as walker:
        walker.walk(20_000, plan)
        stride = walker.walk(20_000, plan)
    assert walker.best_cost < INFINITY
    assert stride.rises.sum() > stride.records["tried"].sum() / 10


def test_a_seed_gives_one_walk():
    walk = Walk(GlobalModel(1, "turbo_all_different", 30, oddity=0).optimising())
    assert walk.costs(40, seed=1) == walk.costs(40, seed=1) != walk.costs(40, seed=2)


@pytest.fixture
def walker_first(monkeypatch):
    only(monkeypatch, "jump")
    monkeypatch.setattr("turbo_py.portfolio.subsolvers.restarts.Restarting.delay", 100_000)
    monkeypatch.setattr(parameters, "turn_ticks", 5000)


@pytest.mark.parametrize("scale", [1, 10**6, 10**14])
def test_the_subsolver_leaves_answers_right(walker_first, scale):
    logs = ""
    for seed in range(RANDOM_MODELS // 5):
        text, least = integer_program(seed, scale)
        run = solve_text(text, *FREE)
        expected = ([], UNSATISFIABLE) if least is None else ([(least,)], COMPLETE)
        assert (run.values("cost"), run.status) == expected, text
        logs += run.stderr
    assert "cpu 0, walker" in logs or scale > 10**6


def test_a_network_that_is_too_large_is_left_to_the_others(monkeypatch):
    only(monkeypatch, "jump")
    monkeypatch.setattr(parameters, "invariants_max_size", 10)
    assert len(solve_text(queens(8), *FREE).solutions) == 1
    assert solve_text(pigeons(5), *FREE).status == UNSATISFIABLE


def teams(weights):
    """Three pairs of players, in order as if all teams were alike. Each team has a weight."""
    text = "".join(f"var 1..6: x{n};" for n in range(6)) + "var int: cost :: output_var;"
    text += "constraint turbo_all_different([x0,x1,x2,x3,x4,x5],{});"
    text += "constraint turbo_lex(1,[x0,x1],[x2,x3],0); constraint turbo_lex(1,[x2,x3],[x4,x5],0);"
    terms = [sign * weight for weight in weights for sign in (2, -1)]
    text += f"constraint int_lin_eq({[*terms, -1]},[x0,x1,x2,x3,x4,x5,cost],0);"
    return f"{text} solve minimize cost;"


def test_it_ignores_the_breaking_of_symmetries():
    walk = Walk(teams([1, 1, 1]), breaks_symmetries=False)
    assert walk.local.set_aside
    assert {walk.costs(30, seed)[-1] for seed in range(6)} == {2 * (1 + 2 + 3) - (4 + 5 + 6)}


def test_it_heeds_what_turns_out_to_be_no_symmetry(walker_first):
    text = teams([1, 5, 25])
    run = solve_text(text, *FREE)
    assert run.stderr.count("was not confirmed") == 1
    assert (run.solutions, run.status) == (
        solve_text(text, "--no-learning", "--engine", "cpu").solutions,
        COMPLETE,
    )


def test_colours_are_renamed_in_the_order_of_their_first_use():
    names = [f"x{n}" for n in range(12)]
    text = "".join(f"var 1..4: {name};" for name in names)
    text += "".join(
        f"constraint int_ne(x{n},x{(n + step) % 12});" for n in range(12) for step in (1, 2, 5)
    )
    text += f"constraint turbo_precede_chain(1,[3,1,4,2],[{','.join(names)}]); solve satisfy;"
    assert all(Walk(text, breaks_symmetries=False).costs(100, seed) for seed in range(4))


def test_wide_variables_move_off_their_bounds():
    text = "var 0..100000: x; var 0..100000: y; var 0..999999: cost;"
    text += "var -999..99999: d; var 0..99999: gap; constraint int_lin_eq([1,-1],[x,d],777);"
    text += "constraint int_abs(d,gap); constraint int_lin_eq([3,1,-1],[gap,y,cost],0);"
    assert Walk(f"{text} constraint int_ne(x,y); solve minimize cost;").costs(200)[-1] == 0

"""A free search on many threads: their mix, the tree that they share, and their answers."""

import pytest

from tests.portfolio.test_scheduler import Scripted
from tests.support.models import RandomModel
from tests.support.problems import golomb, pigeons
from tests.support.puzzles import arithmetic, timetable
from tests.support.runs import COMPLETE, RANDOM_MODELS, UNSATISFIABLE, solve_text
from turbo_py.base.parameters import parameters
from turbo_py.base.settings import CPU_TECHNIQUES
from turbo_py.portfolio.bandit import Bandit, Records
from turbo_py.portfolio.mixes import ALONE, mix
from turbo_py.portfolio.subsolvers.splitting import SharedTree

BATCH = 20
EIGHT = "--engine", "cpu", "-f", "-p", "8"


@pytest.fixture
def short_turns(monkeypatch):
    """So that small models see every subsolver, and deep trees."""
    settings = {"task_conflicts": 3, "split_conflicts": 2, "turn_ticks": 2000, "least_delay": 0}
    settings["late_start_seconds"] = 0
    for name, value in settings.items():
        monkeypatch.setattr(parameters, name, value)


@pytest.mark.parametrize("threads", [1, 2, 3, 4, 8, 16, 64])
def test_every_mix_has_every_subsolver(threads):
    assert len(mix(threads)) == threads
    assert {name for each in mix(threads) for name in each.scales} >= ALONE.scales.keys()


@pytest.mark.parametrize("technique", CPU_TECHNIQUES)
def test_no_thread_is_left_idle_without_a_technique(technique):
    run = solve_text(pigeons(5), *EIGHT, "--without", f"{technique},jump,weighted")
    assert run.status == UNSATISFIABLE


def test_success_on_one_thread_earns_ticks_on_another():
    def turns_of_the_second(*, pooled):
        first, second = ([Scripted(), Scripted()] for _ in range(2))
        records = Records()
        bandits = Bandit(first, records), Bandit(second, records if pooled else Records())
        turns = 0
        for _ in range(400):
            bandits[0].pay(100_000, int(bandits[0].choose() is first[1]))
            turns += bandits[1].choose() is second[1]
            bandits[1].pay(100_000, 0)
        return turns

    assert turns_of_the_second(pooled=False) == 200
    assert turns_of_the_second(pooled=True) > 300


def three_leaves():
    tree = SharedTree()
    tree.leaf_for("a").proposal = 0, 5
    tree.leaf_for("b")
    tree.leaf_for("a").proposal = 2, 1
    tree.leaf_for("c")
    return tree, [tree.leaf_for(each) for each in "abc"]


def test_searchers_get_leaves_that_partition_the_problem():
    _, leaves = three_leaves()
    assert [each.path for each in leaves] == [((0, 5), (2, 1)), ((1, -4),), ((0, 5), (3, 0))]


def test_a_parent_is_searched_again_once_both_children_are_closed():
    tree, (a, b, c) = three_leaves()
    for leaf in (a, c):
        tree.close(leaf, depth=2)
    parent = tree.leaf_for("a")
    assert parent.path == ((0, 5),)
    for leaf in (parent, b):
        tree.close(leaf, depth=1)
    assert tree.leaf_for("c").path == ()


def test_a_short_core_closes_other_searchers_leaves():
    tree, (a, b, c) = three_leaves()
    tree.close(a, depth=1)
    tree.close(c, depth=2)
    assert {tree.leaf_for(each) for each in "abc"} == {b}


def test_the_tree_alone_completes_a_proof(monkeypatch, short_turns):
    close, depths = SharedTree.close, []

    def noting(tree, leaf, depth):
        depths.append(depth)
        close(tree, leaf, depth)

    monkeypatch.setattr(SharedTree, "close", noting)
    for name in ALONE.scales.keys() - {"probing"}:
        monkeypatch.setattr(parameters, f"weight_{name}", 0)
    assert solve_text(pigeons(7), *EIGHT).status == UNSATISFIABLE
    run = solve_text(golomb(7), *EIGHT)
    assert (run.values("m6"), run.status) == ([(25,)], COMPLETE)
    assert max(depths) > 1


@pytest.mark.parametrize("first", range(0, RANDOM_MODELS, BATCH))
def test_eight_threads_agree_with_brute_force(first, short_turns):
    for seed in range(first, first + BATCH):
        model = RandomModel(seed)
        expected = {tuple(each[name] for name in model.outputs) for each in model.solutions()}
        run = solve_text(model.text, *EIGHT, "-r", str(seed))
        found = run.values(*model.outputs)
        if not expected:
            assert (found, run.status) == ([], UNSATISFIABLE), model.text
            continue
        assert found[-1] in expected, model.text
        if model.goal != "satisfy":
            place, best = model.outputs.index(model.objective), {"maximize": max, "minimize": min}
            optimum = best[model.goal](values[place] for values in expected)
            assert (found[-1][place], run.status) == (optimum, COMPLETE), model.text


@pytest.mark.parametrize("first", range(0, RANDOM_MODELS // 10, BATCH // 2))
def test_eight_threads_prove_what_the_plain_search_does(first, short_turns):
    """On models that take conflicts."""
    for seed in range(first, first + BATCH // 2):
        text = arithmetic(seed) if seed % 2 else timetable(seed, optimise=True)
        plain = solve_text(text, "--engine", "cpu", "--no-learning")
        run = solve_text(text, *EIGHT, "-r", str(seed))
        assert run.status == plain.status, text
        if seed % 2:
            assert run.solutions == plain.solutions, text
        else:
            assert run.values("cost") == plain.values("cost"), text

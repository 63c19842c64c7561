"""How the root, the dive, the neighbourhoods and the tree take turns."""

from itertools import pairwise

import numpy as np
import pytest

from tests.support.linear import check_integer_program, only
from tests.support.problems import knapsack
from tests.support.runs import COMPLETE, solve_text
from turbo_py.backends.cpu.worker import Outcome
from turbo_py.base.columns import Ragged, ints
from turbo_py.base.parameters import parameters
from turbo_py.network.rows import LinearRows
from turbo_py.portfolio.subsolvers.linear import root
from turbo_py.portfolio.subsolvers.linear.root import Root
from turbo_py.portfolio.subsolvers.linear.tree import Tree

FREE = "--engine", "cpu", "-f"


@pytest.fixture
def neighbourhoods(monkeypatch):
    """For each: how many literals it held, and how it ended."""
    only(monkeypatch, "lp")
    monkeypatch.setattr(root, "find_cuts", lambda *_: [])
    search_within, log = Tree.search_within, []

    def logged(tree, nodes, literals):
        yield from search_within(tree, nodes, literals)
        node = tree._steering.last
        if node.solution is not None:
            views, bounds = literals.view, literals.bound
            assert (node.solution[views // 2] * (1 - 2 * (views % 2)) >= bounds).all()
        log.append((len(literals), node.outcome if node.solution is None else Outcome.SOLVED))

    monkeypatch.setattr(Tree, "search_within", logged)
    return log


@pytest.mark.parametrize("nodes", [2, parameters.rins_nodes])
def test_a_refuted_neighbourhood_proves_nothing_else(monkeypatch, neighbourhoods, nodes):
    monkeypatch.setattr(parameters, "rins_nodes", nodes)
    monkeypatch.setattr(parameters, "rins_few_columns", 1)
    for seed in range(60):
        check_integer_program(seed)
    for items in range(30, 40):
        text, best = knapsack(items)
        run = solve_text(text, *FREE)
        assert (run.values("value"), run.status) == ([(best,)], COMPLETE)
    assert sum(held > 0 and end is Outcome.REFUTED for held, end in neighbourhoods) > 10


def test_neighbourhoods_alone_grow_until_they_hold_the_optimum(monkeypatch, neighbourhoods):
    monkeypatch.setattr(Tree, "search", lambda *_: iter(()))
    monkeypatch.setattr(parameters, "rins_share", 1e9)
    monkeypatch.setattr(parameters, "rins_nodes", 10**6)
    text, best = knapsack(60)
    run = solve_text(text, *FREE)
    assert (run.values("value"), run.status) == ([(best,)], COMPLETE)
    assert any(held > 30 and end is Outcome.SOLVED for held, end in neighbourhoods)


def test_they_can_be_switched_off(neighbourhoods):
    solve_text(knapsack(60)[0], *FREE, "--without", "rins")
    assert not neighbourhoods


def test_cuts_that_keep_gaining_make_way_for_the_tree(monkeypatch):
    only(monkeypatch, "lp")
    search, steps = Tree.search, []

    def cut(lp, *_):
        steps.append("cut")
        return LinearRows.of(Ragged(ints([1]), ints([1])), ints([0]), lp.columns.box.highs[0])

    monkeypatch.setattr(root, "find_cuts", cut)
    monkeypatch.setattr(Root, "_worth", lambda *_: np.inf)
    monkeypatch.setattr(Tree, "search", lambda *given: steps.append("tree") or search(*given))
    text, best = knapsack(100)
    run = solve_text(text, *FREE, "--without", "rins")
    assert (run.values("value"), run.status) == ([(best,)], COMPLETE)
    trees = [at for at, step in enumerate(steps) if step == "tree"]
    assert {b - a - 1 for a, b in pairwise(trees)} == {parameters.cut_rounds_before_branching}

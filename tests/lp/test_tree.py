"""The native part of the tree search."""

from contextlib import suppress

import numpy as np
import pytest

from tests.support.linear import check_integer_program, integer_program, only
from tests.support.problems import knapsack
from tests.support.runs import COMPLETE, solve_text
from turbo_py.base.columns import INFINITY
from turbo_py.base.parameters import parameters
from turbo_py.lp.simplex import Simplex, Verdict
from turbo_py.network.rows import Box
from turbo_py.portfolio.subsolvers.linear import root
from turbo_py.portfolio.subsolvers.linear.tree import Tree


class _Seen(Exception):
    pass


@pytest.fixture(autouse=True)
def _without_cuts(monkeypatch):
    only(monkeypatch, "lp")
    monkeypatch.setattr(root, "find_cuts", lambda *_: [])


def loss(lp, solved, column, up):
    box = Box(solved.box.lows.copy(), solved.box.highs.copy())
    box[1 - up][column] = np.floor(solved.point[column]) + up
    child = lp.solve(box)
    return solved.value - child.value if child.verdict is Verdict.OPTIMAL else np.inf


def test_strong_branching_records_what_each_branch_loses(monkeypatch):
    compared = []

    def first_node(tree):
        steering = tree._steering
        solved = yield from steering.solve(100)
        if steering.is_open(solved) and len(solved.fractional) > 1:
            branches = [(up, column) for up in (0, 1) for column in solved.fractional]
            losses = {each: loss(steering.lp, solved, *each[::-1]) for each in branches}
            again = steering.lp.solve(solved.box)
            yield from tree._branch(1, INFINITY, False)
            averages, counts = tree._pseudo_costs
            for (up, column), lost in losses.items():
                distance = max(abs(solved.point[column] % 1 - up), 0.2)
                if counts[up, column] == 1 and np.allclose(again.point, solved.point):
                    most = 1.5 * (abs(solved.value) + 1)
                    compared.append((averages[up, column] * distance, min(lost, most)))
        raise _Seen

    monkeypatch.setattr(Tree, "dive", first_node)
    for seed in range(60):
        with suppress(_Seen):
            solve_text(integer_program(seed)[0], "--engine", "cpu", "-f")
    recorded, expected = zip(*compared, strict=True)
    assert len(compared) > 20
    assert recorded == pytest.approx(expected, abs=0.1)


def test_most_nodes_need_no_python(monkeypatch):
    solve, calls = Simplex.solve, []
    monkeypatch.setattr(Simplex, "solve", lambda *given: calls.append(1) or solve(*given))
    text, best = knapsack(60)
    run = solve_text(text, "--engine", "cpu", "-f", "-s")
    assert (run.values("value"), run.status) == ([(best,)], COMPLETE)
    assert 0 < 2 * len(calls) < int(run.statistics["nodes"])


def test_it_may_stop_at_any_node_and_for_any_row(monkeypatch):
    monkeypatch.setattr(parameters, "turn_ticks", 1)
    monkeypatch.setattr(parameters, "lp_few_rows", 1)
    for seed in range(30):
        check_integer_program(seed)

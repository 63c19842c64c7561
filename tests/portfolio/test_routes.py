"""Neighbourhoods of routes."""

from random import Random

import numpy as np
import pytest

from tests.support.runs import COMPLETE, solve_text
from tests.support.searches import planned, thread_workers
from turbo_py.base.columns import marked
from turbo_py.base.parameters import parameters
from turbo_py.base.settings import CPU_TECHNIQUES
from turbo_py.portfolio.subsolvers.lns.current import Lns
from turbo_py.portfolio.subsolvers.lns.routes import Reroute
from turbo_py.portfolio.subsolvers.lns.series import Selection
from turbo_py.portfolio.subsolvers.lns.structure import Structure


def places(count):
    return Random(0).sample(range(10 * count), count)


def tour(count, *, partial=False):
    """Stops along a line, whose distances are one matrix. The best tour goes there and back."""
    at, stops = places(count), range(count)
    text = f"array [1..{count**2}] of int: far = {[abs(a - b) for a in at for b in at]};"
    text += "".join(f"var 1..{count}: s{n}; var 1..{count}: p{n};" for n in stops)
    text += "".join(f"var 1..{count**2}: i{n}; var 0..9999: d{n};" for n in stops)
    text += "var 0..99999: total :: output_var;"
    successors, predecessors, legs = (",".join(f"{x}{n}" for n in stops) for x in "spd")
    for n in stops:
        text += f"""constraint int_lin_eq([1,-1],[s{n},i{n}],{-count * n});
            constraint array_int_element(i{n},far,d{n});
            constraint array_var_int_element(s{n},[{predecessors}],{n + 1});"""
    return f"""{text} constraint turbo_circuit([{successors}],1,{int(partial)});
        constraint turbo_circuit([{predecessors}],1,{int(partial)});
        constraint int_lin_eq({[1] * count + [-1]},[{legs},total],0);
        solve :: int_search([{successors}],input_order,indomain_min,complete) minimize total;"""


def rerouting(monkeypatch, text, free):
    """One neighbourhood a turn, of the tour that visits the stops by their numbers. It is said to
    cost nothing, so each is refuted."""
    monkeypatch.setattr(parameters, "lns_series_ticks", 0)
    network, strategy = planned(text, free=True)
    workers = thread_workers(network, strategy)
    structure = Structure(network, strategy, workers.compiled.lowered)
    solution, (successors, _) = np.zeros(workers.compiled.width, dtype=np.int64), structure.tours
    stops = np.arange(len(successors) // 2)
    solution[successors] = np.append(stops + 1, stops - 1) % len(stops) + 1
    workers.shared.offer(solution[np.newaxis])
    subsolver = Reroute(1, Lns(workers, structure, Random(1)), Selection.STRINGS, drifts=False)
    for _ in range(40):
        subsolver.free = free
        assert not list(subsolver.turn())
        yield subsolver.is_free.reshape(2, -1)


def test_the_arcs_of_a_removed_stop_are_free_both_ways(monkeypatch):
    for leaving, arriving in rerouting(monkeypatch, tour(20), 0.1):
        assert 3 <= leaving.sum() <= 4
        assert (np.roll(leaving, 1) == arriving).all()


def test_removed_stops_lie_near_one_another_by_the_matrix_that_successors_index(monkeypatch):
    monkeypatch.setattr(parameters, "routes_max_string", 1)
    order, near = np.argsort(places(20)), 0
    runs = [marked(order[first : first + 5], 20) for first in range(16)]
    for leaving, _ in rerouting(monkeypatch, tour(20), 0.25):
        near += any((leaving == run | np.roll(run, -1)).all() for run in runs)
    # The predecessors, which are picked as often, index no matrix.
    assert 10 < near < 30


def test_whole_routes_end_at_the_fixed_arcs(monkeypatch):
    monkeypatch.setattr(parameters, "routes_whole_share", 1)
    fixed = "constraint int_eq(s0,2); constraint int_eq(s10,12);"
    fixed += "constraint int_eq(p1,1); constraint int_eq(p11,11);"
    text = tour(20).replace("solve", f"{fixed} solve")
    freed = {tuple(np.flatnonzero(leaving)) for leaving, _ in rerouting(monkeypatch, text, 0.1)}
    assert freed == {tuple(range(1, 10)), tuple(range(11, 20))}


def others(*kept):
    return "--without", ",".join(set(CPU_TECHNIQUES) - {"holes", "partial-sums", *kept})


def test_routes_shorten_a_tour_that_the_complete_search_cannot(monkeypatch):
    monkeypatch.setattr(parameters, "audit", False)
    flags = "--engine", "cpu", "-f", "--node-limit", "30000"
    runs = [solve_text(tour(40), *flags, *others(*kept)) for kept in (["routes", "bandit"], [])]
    rerouted, alone = (run.values("total")[-1][0] for run in runs)
    assert 2 * np.ptp(places(40)) <= rerouted < alone / 2


@pytest.mark.parametrize("partial", [False, True])
def test_the_optimum_stays(monkeypatch, partial):
    monkeypatch.setattr(parameters, "task_conflicts", 2)
    run = solve_text(tour(7, partial=partial), "--engine", "cpu", "-f", *others("routes"))
    best = 0 if partial else 2 * np.ptp(places(7))
    assert (run.values("total"), run.status) == ([(best,)], COMPLETE)

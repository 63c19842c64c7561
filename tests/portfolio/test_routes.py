"""Neighbourhoods of routes."""

from random import Random
from types import SimpleNamespace

import numpy as np
import pytest

from tests.support.runs import COMPLETE, solve_text
from turbo_py.base.columns import marked
from turbo_py.base.parameters import parameters
from turbo_py.base.settings import CPU_TECHNIQUES
from turbo_py.frontend.decompose import decompose
from turbo_py.frontend.reader import parse
from turbo_py.portfolio.subsolvers.lns.routes import Reroute, Tours
from turbo_py.preprocess import preprocess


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


@pytest.fixture(scope="module")
def in_order():
    """Twenty stops, and the solution that visits them by their numbers."""
    model = parse(tour(20))
    network, _ = preprocess(decompose(model))
    tours, solution = Tours(network), network.lows.copy()
    for successors, step in zip(tours.circuits.successors, (1, -1), strict=True):
        solution[successors] = (np.arange(20) + step) % 20 + 1
    return tours, solution


def test_distances_come_from_the_matrix_that_the_successors_index(in_order):
    tours, at = in_order[0], places(20)
    assert tours.distances(0, 7).tolist() == [abs(each - at[7]) for each in at]
    assert not tours.distances(1, 7).any()


def test_the_arcs_of_a_removed_stop_are_free_both_ways(in_order):
    tours, solution = in_order
    successors, predecessors = tours.circuits.successors
    free = {*successors, *predecessors} - {*tours.held(marked(np.array([5]), 20), solution)}
    assert free == {successors[4], successors[5], predecessors[5], predecessors[6]}


def test_removed_stops_lie_near_one_another(in_order, monkeypatch):
    monkeypatch.setattr(parameters, "routes_max_string", 1)
    tours, solution = in_order
    subsolver = Reroute(1, SimpleNamespace(random=Random(1)), tours, drifts=False)
    subsolver.free, ranks = 0.25, np.argsort(np.argsort(places(20)))
    for _ in range(20):
        removed = ranks[subsolver._strings(0, solution)]
        assert (len(removed), np.ptp(removed)) == (5, 4)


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

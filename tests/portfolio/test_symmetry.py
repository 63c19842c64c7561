"""Symmetries map solutions to solutions, and breaking them keeps a best one."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

from tests.support.linear import only
from tests.support.runs import COMPLETE, RANDOM_MODELS, UNSATISFIABLE, solve_text
from tests.support.searches import on_cpu
from tests.support.symmetric import boolean_pigeons, identical_machines, symmetric_model
from turbo_py.backends.cpu.compiled import CompiledModel
from turbo_py.base.columns import ints
from turbo_py.base.parameters import parameters
from turbo_py.base.views import values_of
from turbo_py.compile.strategy import plan
from turbo_py.frontend.decompose import decompose
from turbo_py.frontend.reader import parse
from turbo_py.model.search import Search
from turbo_py.network.literals import true
from turbo_py.preprocess import preprocess
from turbo_py.preprocess.symmetry import automorphisms
from turbo_py.preprocess.symmetry.automorphisms import Automorphisms, Graph
from turbo_py.preprocess.symmetry.graph import draw
from turbo_py.preprocess.symmetry.lex_leader import lex_leader

FREE = "--engine", "cpu", "-f", "-s"


def found_in(graph, base):
    search = Automorphisms(graph)
    list(search.search(base))
    return search.found


def undirected(count, edges):
    tails, heads = ints([*edges, *(edge[::-1] for edge in edges)]).T
    return Graph(np.zeros(count, dtype=np.int64), tails, heads, np.zeros_like(tails))


def group_order(generators):
    group = [tuple(range(len(generators[0])))]
    seen = set(group)
    for each in group:
        fresh = {tuple(image[list(each)].tolist()) for image in generators} - seen
        seen |= fresh
        group += fresh
    return len(group)


def ring(*nodes):
    return list(zip(nodes, (*nodes[1:], nodes[0]), strict=True))


PETERSEN = ring(0, 1, 2, 3, 4) + ring(5, 7, 9, 6, 8) + [(n, n + 5) for n in range(5)]


@pytest.mark.parametrize(
    ("count", "edges", "order"),
    [
        (5, list(combinations(range(5), 2)), 120),
        (7, ring(*range(7)), 14),
        (10, PETERSEN, 120),
        # Refinement alone cannot tell the two rings apart.
        (7, ring(0, 1, 2) + ring(3, 4, 5, 6), 6 * 8),
    ],
)
def test_known_groups(count, edges, order):
    assert group_order(found_in(undirected(count, edges), np.arange(count))) == order


def test_a_useless_hash_gives_no_false_symmetry(monkeypatch):
    monkeypatch.setattr(automorphisms, "_mixed", lambda bits: bits & 1)
    monkeypatch.setattr(Automorphisms, "_refined", lambda _, colours: colours)
    path = undirected(3, [(0, 1), (1, 2)])
    found = {tuple(each.tolist()) for each in found_in(path, np.arange(3))}
    assert found - {(0, 1, 2)} == {(2, 1, 0)}


def test_the_search_keeps_to_its_budget(monkeypatch):
    monkeypatch.setattr(parameters, "automorphism_ticks", 20_000)
    search = Automorphisms(undirected(500, ring(*range(500))))
    list(search.search(np.arange(500)))
    assert 20_000 < search.ticks < 22_000


def test_the_clauses_mean_the_lexicographic_order():
    sizes, views, bounds = lex_leader(true(np.arange(3)), true(np.arange(3, 6)), 6)
    rows = ints(list(product((0, 1), repeat=9)))
    holds = np.logical_or.reduceat(values_of(views, rows) >= bounds, np.cumsum(sizes) - sizes, 1)
    allowed = {tuple(row[:6]) for row in rows[holds.all(axis=1)].tolist()}
    assert allowed == {row for row in product((0, 1), repeat=6) if row[:3] >= row[3:]}


def test_each_symmetry_maps_solutions_to_equally_good_ones():
    kinds = []
    for seed in range(RANDOM_MODELS):
        model = parse(symmetric_model(seed))
        network, restore = preprocess(decompose(model))
        if network.failed:
            continue
        best, every = (
            plan(model, Search(), network, restore.names, seed=0, enumerate=each, free=False)
            for each in (False, True)
        )
        every = replace(every, objective=None, free=False)
        batches = [each.solutions for each in on_cpu(network, every).solve()]
        if not batches or not best.objective:
            continue
        solutions, drawing = np.vstack(batches), draw(network, best.objective, best.decisions)
        # The others follow from these.
        shown = np.append(best.decisions, best.objective.variable)
        known = set(map(tuple, solutions[:, shown].tolist()))
        for image in found_in(drawing.graph, np.arange(len(drawing.graph.colours))):
            mapped = solutions[:, image[: network.observed]]
            for x in np.flatnonzero(drawing.names.sizes[: network.observed]):
                before, names = mapped[:, x].copy(), drawing.names[x]
                for name in names:
                    mapped[before == drawing.values[image[name]], x] = drawing.values[name]
            assert set(map(tuple, mapped[:, shown].tolist())) == known, seed
            kinds.append(
                bool((drawing.values[image[: len(drawing.values)]] != drawing.values).any())
            )
    assert min(kinds.count(True), kinds.count(False)) > RANDOM_MODELS // 5


@pytest.mark.parametrize("threads", ["1", "2"])
def test_the_optimum_stays(monkeypatch, threads):
    only(monkeypatch, "symmetry")
    broken, add = [], CompiledModel.with_clauses
    monkeypatch.setattr(CompiledModel, "with_clauses", lambda *a: broken.append(a) or add(*a))
    seeds = range(RANDOM_MODELS // int(threads) ** 2)
    for seed in seeds:
        text = symmetric_model(seed)
        expected = solve_text(text, "--engine", "cpu", "--no-learning")
        run = solve_text(text, *FREE, "-p", threads)
        assert (run.values("cost"), run.status) == (expected.values("cost"), expected.status), seed
    assert len(broken) > len(seeds) // 3 or threads == "2"


def test_it_refutes_pigeons_by_clauses_alone(monkeypatch):
    monkeypatch.setattr(parameters, "audit", False)
    text, limit = boolean_pigeons(14, 13), ("--node-limit", "20000")
    only(monkeypatch, "symmetry")
    assert solve_text(text, *FREE, *limit).status == UNSATISFIABLE
    assert solve_text(text, *FREE, *limit, "--without", "symmetry").status != UNSATISFIABLE
    assert len(solve_text(boolean_pigeons(13, 13), *FREE, *limit).solutions) == 1


def test_it_sees_that_machines_are_alike(monkeypatch):
    monkeypatch.setattr(parameters, "audit", False)
    only(monkeypatch, "symmetry")
    text = identical_machines(list(range(60, 71)), 10)
    run = solve_text(text, *FREE, "--node-limit", "3000")
    assert (run.values("cost"), run.status) == ([(60 + 61,)], COMPLETE)
    assert solve_text(text, *FREE, "--node-limit", "3000", "--without", "symmetry").status == ""


def test_enumeration_gives_every_solution(monkeypatch):
    only(monkeypatch, "symmetry")
    run = solve_text(boolean_pigeons(4, 4), *FREE, "-a")
    assert (len(run.solutions), run.status) == (24, COMPLETE)

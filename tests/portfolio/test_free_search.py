"""Neighbourhoods, and the weights of the free search."""

import os
from random import Random
from types import SimpleNamespace

import numpy as np
import pytest

from tests.support.problems import golomb
from tests.support.runs import COMPLETE, solve_text
from tests.support.searches import thread_workers
from turbo_py.backends.cpu.worker import Counters, WorkerKind
from turbo_py.base.columns import ints
from turbo_py.base.parameters import parameters
from turbo_py.base.settings import CPU_TECHNIQUES
from turbo_py.compile.cpu import lower
from turbo_py.compile.strategy import plan
from turbo_py.constraints.targets.encoder import Style
from turbo_py.frontend.decompose import decompose
from turbo_py.frontend.reader import parse
from turbo_py.model.search import Search
from turbo_py.portfolio.lineup import cpu_lineup
from turbo_py.portfolio.subsolvers.glue import GlueEstimate
from turbo_py.portfolio.subsolvers.lns.current import Lns
from turbo_py.portfolio.subsolvers.lns.neighbourhoods import SELECTIONS, VariableLns
from turbo_py.portfolio.subsolvers.lns.series import Selection
from turbo_py.portfolio.subsolvers.lns.structure import Structure
from turbo_py.portfolio.subsolvers.plain import Plain
from turbo_py.preprocess import preprocess

COUNT = 30


@pytest.fixture(scope="module")
def chain():
    """Each of x0..x29 must be apart from the next; the first ten have a price."""
    text = "".join(f"var 0..99: x{n};" for n in range(COUNT)) + "var 0..9999: cost;"
    text += "".join(
        f"var bool: {s}{n} :: var_is_introduced;" for n in range(1, COUNT) for s in "pq"
    )
    for n in range(1, COUNT):
        text += f"""constraint int_lin_le_reif([1,-1],[x{n - 1},x{n}],-2,p{n});
            constraint int_lin_le_reif([1,-1],[x{n},x{n - 1}],-2,q{n});
            constraint bool_clause([p{n},q{n}],[]);"""
    names = ",".join(f"x{n}" for n in range(10))
    text += f"constraint int_lin_eq({[*range(1, 11), -1]},[{names},cost],0); solve minimize cost;"
    model = parse(text)
    network, restore = preprocess(decompose(model))
    strategy = plan(model, Search(), network, restore.names, seed=0, enumerate=False, free=True)
    assert strategy.decisions.tolist() == list(range(COUNT))
    return (
        Structure(network, strategy, lower(network, Style.PLAIN)),
        strategy,
        network,
    )


def test_costs_are_the_terms_of_the_objective(chain):
    costs = chain[0].costs
    assert sorted(zip(costs.owners, costs.weights, strict=True)) == [(n, n + 1) for n in range(10)]


def lns_of(chain, selection, solution=None):
    """The incumbent is said to be optimal, so each neighbourhood is refuted."""
    structure, strategy, network = chain
    workers = thread_workers(network, strategy)
    if solution is None:
        solution = ints(range(workers.compiled.width))
    solution[strategy.objective.number // 2] = 0
    workers.shared.offer(solution[np.newaxis])
    return VariableLns(1, Lns(workers, structure, Random(1)), selection)


def freed(lns, count, times):
    for _ in range(times):
        lns.free = count / COUNT
        assert not list(lns.turn())
        yield np.flatnonzero(lns.is_free).tolist()


@pytest.mark.parametrize("selection", sorted(set(SELECTIONS) - {Selection.SPARSE}))
def test_a_neighbourhood_has_about_the_size_asked_for(chain, selection):
    with parameters.changed(lns_series_ticks=0):
        chosen = list(freed(lns_of(chain, selection), 6, 40))
    assert 5 * 40 <= sum(map(len, chosen)) <= 6 * 40
    assert len(set(map(tuple, chosen))) > 10


def test_a_connected_neighbourhood_follows_the_constraints(chain):
    with parameters.changed(lns_series_ticks=0):
        pairs = [pair for pair in freed(lns_of(chain, Selection.CONNECTED), 2, 50) if pair[0] > 10]
    assert len(pairs) > 10
    assert all(b - a <= 2 for a, b in pairs)


def test_a_costly_neighbourhood_starts_where_the_cost_is(chain):
    width = thread_workers(chain[2], chain[1]).compiled.width
    lns = lns_of(chain, Selection.COSTLY, ints([50 * (n == 7) for n in range(width)]))
    with parameters.changed(lns_series_ticks=0):
        assert list(freed(lns, 1, 9)) == [[7]] * 9


def test_a_series_grows_its_neighbourhoods_while_they_are_refuted(chain):
    lns = lns_of(chain, Selection.SCATTERED)
    lns.ticks = 100_000
    assert not list(lns.turn())
    assert lns.searched > 10
    assert (lns.free, lns.is_free.sum()) == (parameters.lns_most_free_share, 29)


def test_the_plain_search_gets_its_share_only_while_clauses_are_poor(chain):
    workers = thread_workers(chain[2], chain[1])
    plain = Plain(1, workers, learning=SimpleNamespace(ticks=1))
    assert (plain.delay, plain.boost) == (workers.usual_delay, parameters.plain_optimising_boost)
    workers.common(WorkerKind.RESTART).report["poor_clauses"] = True
    assert (plain.delay, plain.boost) == (0, 1)


@pytest.mark.parametrize(
    ("glue", "improving", "boost"),
    [(8, False, parameters.glue_max_boost), (8, True, 1), (40, False, 1)],
)
def test_restarts_gain_ticks_only_with_low_glue_and_a_lasting_incumbent(glue, improving, boost):
    estimate = GlueEstimate(shared := SimpleNamespace(value=0))
    assert estimate.boost == 1
    for _ in range(20):
        shared.value += improving
        estimate.note(Counters(ticks=1000, failures=100, glue=100 * glue), by_activity=True)
    assert estimate.boost == boost


@pytest.mark.parametrize("names", [*CPU_TECHNIQUES, ",".join(CPU_TECHNIQUES)])
def test_the_optimum_needs_no_technique(names):
    marks, length = (7, "25") if "," in names or "THOROUGH" in os.environ else (6, "17")
    run = solve_text(golomb(marks), "--engine", "cpu", "-f", "-s", "--without", names)
    assert (run.status, run.statistics["objective"]) == (COMPLETE, length)


def test_a_subsolver_that_is_switched_off_gets_no_turn(chain):
    def names(*without):
        (subsolvers,) = cpu_lineup([thread_workers(chain[2], chain[1], without)], lambda: None)
        return {each.name for each in subsolvers}

    assert names() - names("jump", "lns", "cores") == {"walker", "lns", "cores"}
    assert names(*CPU_TECHNIQUES) == {"warm start", "active"}

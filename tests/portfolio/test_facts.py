"""Root bounds, binary clauses and cuts go from the CPU to the GPU."""

import random
from itertools import product

import numpy as np
import pytest

from tests.support.device import BLOCKS, card, settings, software
from tests.support.linear import integer_program, only
from tests.support.problems import golomb, job_shop, knapsack
from tests.support.runs import COMPLETE, solve_text
from turbo_py.backends.cpu import exports
from turbo_py.backends.cuda import program
from turbo_py.backends.cuda.card import usable_cards
from turbo_py.backends.cuda.program import Tuning
from turbo_py.backends.facts import Facts, Knowledge
from turbo_py.backends.incumbent import Incumbent
from turbo_py.backends.protocol import Limits
from turbo_py.base.columns import ints
from turbo_py.compile.strategy import plan, values_of
from turbo_py.frontend.annotations import read_search
from turbo_py.frontend.decompose import decompose
from turbo_py.frontend.reader import parse
from turbo_py.network.inequality import Inequality
from turbo_py.portfolio import joining, on_tcn
from turbo_py.portfolio.cpu_engine import CpuEngine
from turbo_py.portfolio.cuda_engine import CudaEngine
from turbo_py.preprocess import preprocess


def planned(text, *, free=True, enumerate=False):
    model = parse(text)
    network, restore = preprocess(decompose(model))
    search = read_search(model.annotations, pytest.fail)
    return network, plan(
        model, search, network, restore.names, seed=0, enumerate=enumerate, free=free
    )


def gpu(blocks=1):
    return on_tcn(CudaEngine(usable_cards()[:1], Tuning(blocks, warps=2)))


def allow(facts, solution):
    def holds(rows):
        return values_of(rows[:, 0], solution) >= rows[:, 1]

    totals = (
        (a * (values_of(views, solution).clip(floors, caps) - floors)).sum() <= cut.limit
        for cut in facts.cuts
        for views, a, floors, caps in [cut.terms.T]
    )
    clauses = holds(facts.clauses[:, :2]) | holds(facts.clauses[:, 2:])
    return holds(facts.bounds).all() and clauses.all() and all(totals)


def best_gain(engine, network, strategy, limits):
    batches = engine.solve(network, strategy, limits)
    return max((int(strategy.gain(each).max()) for each, _ in batches), default=None)


def deduced_by_the_cpu(network, strategy):
    """The best value, and all that holds in the solutions that reach it."""
    heard = []
    best = best_gain(CpuEngine(learning=True), network, strategy, Limits(deduced=heard.append))
    knowledge = Knowledge(None)
    for facts in heard:
        if facts.cutoff <= best:
            knowledge.add(facts)
    return best, knowledge.facts()


@pytest.mark.parametrize(
    ("text", "free"), [(job_shop(5, 4), False), (golomb(6), True)], ids=["fixed", "search"]
)
def test_what_the_cpu_exports_holds_in_every_solution_that_reaches_its_cutoff(
    text, free, monkeypatch
):
    monkeypatch.setattr(exports, "INTERVAL_SECONDS", 0)
    (network, strategy), heard = planned(text, free=free), []
    limits = Limits(batch=1, whole=True, deduced=heard.append)
    found = [
        batch.solutions[-1] for batch in CpuEngine(learning=True).solve(network, strategy, limits)
    ]
    assert any(len(facts.bounds) for facts in heard)
    assert any(len(facts.clauses) for facts in heard)
    for facts, solution in product(heard, found):
        assert strategy.gain(solution) < facts.cutoff or allow(facts, solution)


@card
def test_the_relaxations_cuts_keep_the_optimum_and_save_nodes(monkeypatch):
    monkeypatch.setenv("SOFTGPU_KERNELS", "kernels-fast.so")
    only(monkeypatch, "relaxation")
    # A neighbourhood would hold all of so small a problem, and end it before any cut.
    monkeypatch.setattr("turbo_py.portfolio.subsolvers.linear.rins.SHARE", 0)
    nodes = np.zeros(2)
    for items in (15, 16, 17, 18):
        (text, best), engines = knapsack(items), (gpu(), gpu())
        network, strategy = planned(text)
        value, facts = deduced_by_the_cpu(network, strategy)
        assert value == best
        for engine, known in zip(engines, (None, lambda facts=facts: facts), strict=True):
            assert best_gain(engine, network, strategy, Limits(whole=True, known=known)) == best
        nodes += [engine.progress.nodes for engine in engines]
    assert nodes[1] < nodes[0] / 2


def random_facts(rng, network):
    def literal():
        view = rng.randrange(8)
        return view, rng.randint(-4, -1) if view % 2 else rng.randint(0, 2)

    views, a = ints(rng.sample(range(4), 3)) * 2, ints([rng.randint(1, 3) for _ in "abc"])
    cut = Inequality.over(views, a, rng.randint(6, 20), network.store())
    clauses = ints([[*literal(), *literal()] for _ in range(3)])
    return Facts(ints([literal()]), clauses, (cut,))


@software
@pytest.mark.parametrize("seed", range(12))
def test_facts_that_come_in_mid_search_lose_no_solution_that_they_allow(seed, monkeypatch):
    """They are false, so that it shows what they prune. Every solution must still be whole."""
    rng = random.Random(seed)
    monkeypatch.setattr(program, "LEAST_TRAIL", rng.choice((0, 100)))
    text = "".join(f"var 0..4: x{n} :: output_var;" for n in range(4))
    text += "constraint int_ne(x0,x1); constraint int_lin_le([1,2,-1],[x1,x2,x3],7); solve satisfy;"
    network, strategy = planned(text, free=False, enumerate=True)
    facts, news = random_facts(rng, network), [Facts()] * rng.randrange(4)
    limits = Limits(batch=5, known=lambda: news.pop() if news else facts)
    with settings(seed=seed):
        batches = gpu(rng.randint(1, 3)).solve(network, strategy, limits)
        found = [tuple(row[:4]) for rows, _ in batches for row in rows.tolist()]
    every = {x for x in product(range(5), repeat=4) if x[0] != x[1] and x[1] + 2 * x[2] - x[3] <= 7}
    allowed = {x for x in every if allow(facts, ints(x))}
    assert allowed <= set(found) <= every
    assert len(set(found)) == len(found) <= (len(allowed) + len(every)) / 2 + 15


def test_a_fact_waits_for_the_solution_that_it_rests_on():
    network, strategy = planned("var 0..9: x; solve maximize x;")
    knowledge = Knowledge(best := Incumbent(strategy, 9))
    knowledge.add(Facts(ints([[0, 5]]), cutoff=5))
    best.offer(network.lows + 3)
    assert len(knowledge.facts().bounds) == 0
    best.offer(network.lows + 4)
    assert knowledge.facts().bounds.tolist() == [[0, 5]]


@card
def test_both_engines_with_the_relaxation(monkeypatch):
    only(monkeypatch, "relaxation")
    monkeypatch.setattr(joining, "HEAD_START_SECONDS", 0)
    for seed in range(12):
        text, least = integer_program(seed)
        if least is not None:
            run = solve_text(text, "-f", "--blocks", str(BLOCKS))
            assert (run.values("cost"), run.status, run.stderr) == ([(least,)], COMPLETE, "")

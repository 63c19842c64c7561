"""Root bounds, binary clauses and cuts go from the CPU to the GPU."""

import random
from functools import reduce
from itertools import product

import numpy as np
import pytest

from tests.support.device import BLOCKS, card, settings, software
from tests.support.linear import integer_program, only
from tests.support.problems import golomb, job_shop, knapsack
from tests.support.runs import COMPLETE, solve_text
from tests.support.searches import best_value, planned
from turbo_py.backends.cpu.state import NativeState
from turbo_py.backends.shared_constraints import SharedConstraints
from turbo_py.base.columns import ints
from turbo_py.base.parameters import parameters
from turbo_py.base.settings import Settings
from turbo_py.base.views import values_of
from turbo_py.network.inequality import Inequality
from turbo_py.portfolio.machine import Machine
from turbo_py.portfolio.portfolio import Portfolio
from turbo_py.portfolio.shared_state import Limits, SharedState


class GpuWith(Machine):
    """The GPU alone, as if a CPU beside it had shown what `constraints` gives."""

    def __init__(self, constraints, blocks=1):
        super().__init__(
            Settings(engine="cuda", blocks=blocks, block_warps=2, cuda_without=("walkers",))
        )
        self._constraints = constraints

    def lineups(self, shared):
        shared.constraints = self._constraints
        yield [self._on_gpu(shared, shared.limits.nodes, joins=True)]


class ExportingCpu(Machine):
    """The CPU alone, as if a GPU beside it read its exports after every solution and at the end."""

    def __init__(self):
        super().__init__(Settings(engine="cpu"))
        self.heard = []

    def lineups(self, shared):
        offer, collect = shared.offer, shared._collect
        shared._collect = lambda news: self.heard.extend([news] if news else []) or collect(news)
        shared.offer = lambda rows, **k: (shared.constraints(), offer(rows, **k))[1]
        yield self._on_cpu(shared, shared.limits.nodes, exports=True)


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(parameters, "cpu_head_start_seconds", 0)
    monkeypatch.setattr(parameters, "gpu_import_seconds", 0)


def allow(constraints, solution):
    def holds(rows):
        return values_of(rows[:, 0], solution) >= rows[:, 1]

    totals = (
        (a * (values_of(views, solution).clip(floors, caps) - floors)).sum() <= cut.limit
        for cut in constraints.cuts
        for views, a, floors, caps in [cut.terms.T]
    )
    clauses = holds(constraints.clauses[:, :2]) | holds(constraints.clauses[:, 2:])
    return holds(constraints.bounds).all() and clauses.all() and all(totals)


def deduced_by_the_cpu(network, strategy):
    """The best value, and all that holds in the solutions that reach it."""
    best = best_value(Portfolio(cpu := ExportingCpu(), network, strategy, Limits()))
    valid = (each for each in cpu.heard if each.cutoff <= best)
    return best, reduce(SharedConstraints.joined, valid, SharedConstraints())


@pytest.mark.parametrize(
    ("text", "free"), [(job_shop(5, 4), False), (golomb(6), True)], ids=["fixed", "search"]
)
def test_what_the_cpu_exports_holds_in_every_solution_that_reaches_its_cutoff(text, free):
    (network, strategy), cpu = planned(text, free=free, keep_all=True), ExportingCpu()
    found = [rows[-1] for rows, _ in Portfolio(cpu, network, strategy, Limits(batch=1)).solve()]
    heard = cpu.heard
    assert any(len(constraints.bounds) for constraints in heard)
    assert any(len(constraints.clauses) for constraints in heard)
    for constraints, solution in product(heard, found):
        assert strategy.objective.value(solution) < constraints.cutoff or allow(
            constraints, solution
        )


@card
def test_the_relaxations_cuts_keep_the_optimum_and_save_nodes(monkeypatch):
    monkeypatch.setenv("SOFTGPU_KERNELS", "kernels-fast.so")
    only(monkeypatch, "lp")
    # A neighbourhood would hold all of so small a problem, and end it before any cut.
    monkeypatch.setattr(parameters, "rins_share", 0)
    nodes = np.zeros(2)
    for items in (15, 16, 17, 18):
        text, best = knapsack(items)
        network, strategy = planned(text, free=True, keep_all=True)
        value, constraints = deduced_by_the_cpu(network, strategy)
        assert value == best
        for place, known in enumerate((SharedConstraints(), constraints)):
            search = Portfolio(GpuWith(lambda known=known: known), network, strategy, Limits())
            assert best_value(search) == best
            nodes[place] += search.progress.nodes
    assert nodes[1] < nodes[0] / 2


def random_constraints(rng, network):
    def literal():
        view = rng.randrange(8)
        return view, rng.randint(-4, -1) if view % 2 else rng.randint(0, 2)

    views, a = ints(rng.sample(range(4), 3)) * 2, ints([rng.randint(1, 3) for _ in "abc"])
    cut = Inequality.over(views, a, rng.randint(6, 20), network.store())
    clauses = ints([[*literal(), *literal()] for _ in range(3)])
    return SharedConstraints(ints([literal()]), clauses, (cut,))


@software
@pytest.mark.parametrize("seed", range(12))
def test_constraints_that_come_in_mid_search_lose_no_solution_that_they_allow(seed, monkeypatch):
    """They are false, so that it shows what they prune. Every solution must still be whole."""
    rng = random.Random(seed)
    monkeypatch.setattr(parameters, "gpu_least_trail", rng.choice((0, 100)))
    text = "".join(f"var 0..4: x{n} :: output_var;" for n in range(4))
    text += "constraint int_ne(x0,x1); constraint int_lin_le([1,2,-1],[x1,x2,x3],7); solve satisfy;"
    network, strategy = planned(text, free=False, enumerate=True)
    constraints, news = random_constraints(rng, network), [SharedConstraints()] * rng.randrange(4)
    with settings(seed=seed):
        gpu = GpuWith(lambda: news.pop() if news else constraints, blocks=rng.randint(1, 3))
        batches = Portfolio(gpu, network, strategy, Limits(batch=5)).solve()
        found = [tuple(row[:4]) for rows, _ in batches for row in rows.tolist()]
    every = {x for x in product(range(5), repeat=4) if x[0] != x[1] and x[1] + 2 * x[2] - x[3] <= 7}
    allowed = {x for x in every if allow(constraints, ints(x))}
    assert allowed <= set(found) <= every
    assert len(set(found)) == len(found) <= (len(allowed) + len(every)) / 2 + 15


def test_a_cut_waits_for_the_solution_that_it_rests_on():
    network, strategy = planned("var 0..9: x; solve maximize x;")
    shared = SharedState(network, strategy, Limits())
    shared.attach(NativeState(1))
    shared.share([Inequality.all_of(ints([0]), ints([5]))._replace(cutoff=5)])
    shared.offer(ints([[3]]))
    assert len(shared.constraints().cuts) == 0
    shared.offer(ints([[4]]))
    assert len(shared.constraints().cuts) == 1


@card
def test_both_engines_with_the_relaxation(monkeypatch):
    only(monkeypatch, "lp")
    for seed in range(12):
        text, least = integer_program(seed)
        if least is not None:
            run = solve_text(text, "-f", "--blocks", str(BLOCKS))
            assert (run.values("cost"), run.status, run.stderr) == ([(least,)], COMPLETE, "")

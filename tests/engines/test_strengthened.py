"""Root bounds and cuts reach the GPU."""

import numpy as np
import pytest

from tests.support.linear import integer_program, only
from tests.support.problems import knapsack
from tests.support.runs import COMPLETE, solve_text
from turbo_py.columns import ints
from turbo_py.decompose import decompose
from turbo_py.engines import on_tcn, strengthened
from turbo_py.engines.cpu import CpuEngine
from turbo_py.engines.cuda.card import usable_cards
from turbo_py.engines.cuda.engine import CudaEngine
from turbo_py.engines.cuda.program import Tuning
from turbo_py.engines.incumbent import Incumbent
from turbo_py.engines.protocol import Limits
from turbo_py.flatzinc.reader import parse
from turbo_py.preprocess import preprocess
from turbo_py.search.annotations import Search
from turbo_py.search.strategy import plan
from turbo_py.wide.inequality import Inequality


def planned(text):
    model = parse(text)
    network, restore = preprocess(decompose(model))
    return network, plan(
        model, Search(), network, restore.names, seed=0, enumerate=False, free=True
    )


def best_gain(engine, network, strategy, limits):
    batches = engine.solve(network, strategy, limits)
    return max((int(strategy.gain(each).max()) for each, _ in batches), default=None)


def test_what_the_relaxation_deduces_keeps_the_optimum(monkeypatch):
    only(monkeypatch, "relaxation")
    stronger = 0
    for items in range(18, 26):
        (text, best), heard = knapsack(items), []
        network, strategy = planned(text)
        limits = Limits(deduced=heard.append)
        assert best_gain(CpuEngine(learning=True), network, strategy, limits) == best
        other = strengthened.strengthened(network, [each for each in heard if each.goal <= best])
        assert best_gain(on_tcn(CpuEngine()), other, strategy, Limits()) == best
        stronger += other.constraint_count > network.constraint_count
    assert stronger > 3


@pytest.mark.parametrize(("goal", "starts_over"), [(1, True), (10**6, False)])
def test_the_gpu_starts_over_with_a_cut_once_it_may_rest_on_it(goal, starts_over):
    """Of eleven items that exclude one another, at most one is taken."""
    names = [f"x{n}" for n in range(11)]
    text = "".join(f"var 0..1: {x};" for x in names) + "var 0..11: total;"
    text += "".join(
        f"constraint int_lin_le([1,1],[{x},{y}],1);" for x in names for y in names if x < y
    )
    text += f"constraint int_lin_eq({[1] * 11 + [-1]},[{','.join(names)},total],0);"
    network, strategy = planned(text + "solve maximize total;")
    gpu, sizes = on_tcn(CudaEngine(usable_cards()[:1], Tuning(blocks=1))), []
    engine, best = strengthened.StrengthenedEngine(gpu), Incumbent(strategy, 11)
    best.offer(network.lows)
    solve = gpu.solve

    def spy(given, strategy, limits):
        sizes.append(given.constraint_count - network.constraint_count)
        if len(sizes) == 1:
            cut = Inequality.over(2 * ints(range(11)), ints([1] * 11), 1, network.store())
            engine.hear(cut._replace(goal=goal))
        return solve(given, strategy, limits)

    gpu.solve = spy
    assert best_gain(engine, network, strategy, Limits(rival=best, whole=True)) == 1
    assert (sizes, engine.progress.exhausted) == ([0, 1] if starts_over else [0], True)


def test_both_engines_with_the_relaxation(monkeypatch):
    only(monkeypatch, "relaxation")
    for seed in range(12):
        text, least = integer_program(seed)
        if least is not None:
            run = solve_text(text, "-f", "--blocks", "2")
            assert (run.values("cost"), run.status, run.stderr) == ([(least,)], COMPLETE, "")


@pytest.mark.parametrize("cut", [False, True])
def test_the_best_solution_keeps_its_value_outside_the_new_bounds(cut):
    """Once y is 0, the objective is x, which was 8 in the solution whose objective is 4."""
    network, strategy = planned("""var 0..7: o; var 0..9: x; var 0..9: y; var 0..9: z; var 0..9: w;
        constraint int_lin_eq([1,-1,1],[o,x,y],0); constraint int_lin_le([2,3,-5],[x,z,w],7);
        solve maximize o;""")
    best = Incumbent(strategy, 7)
    best.offer(np.append([4, 8, 4, 0, 9], network.lows[5:]))
    heard = [Inequality.all_of(ints([0, 5]), ints([5, 0]))]
    heard += [Inequality.over(ints([6, 9]), ints([1, 1]), 0, network.store())] * cut
    gpu = on_tcn(CudaEngine(usable_cards()[:1], Tuning(blocks=2)))
    stronger = strengthened.strengthened(network, heard)
    assert best_gain(gpu, stronger, strategy, Limits(rival=best, whole=True)) == 7

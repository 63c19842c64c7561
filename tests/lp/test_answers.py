"""Each subsolver, alone, gives the right answer. So does branch and cut on a simplex that lies."""

import re

import numpy as np
import pytest

from tests.constraints.test_globals import PREDICATES, GlobalModel
from tests.support.linear import check_integer_program, integer_program, only
from tests.support.runs import RANDOM_MODELS, solve_text
from turbo_py.base.parameters import parameters
from turbo_py.lp.lp import Lp
from turbo_py.lp.simplex import Simplex, Verdict
from turbo_py.portfolio.free_search import _FreeThread
from turbo_py.portfolio.subsolvers.depth_first import DepthFirst
from turbo_py.portfolio.subsolvers.linear.branch_and_cut import BranchAndCut

SEEDS = RANDOM_MODELS // 2


@pytest.mark.parametrize("scale", [1, 10**6, 10**13])
@pytest.mark.parametrize("subsolvers", [("lp",), ("cores",), ("lp", "lns")])
def test_integer_programs(monkeypatch, subsolvers, scale):
    only(monkeypatch, *subsolvers)
    for seed in range(SEEDS if scale == 1 else SEEDS // 3):
        check_integer_program(seed, scale=scale)


def test_threads_share_bounds_and_cuts(monkeypatch):
    only(monkeypatch, "lp", "cores", "plain", "lns", "guided")
    for seed in range(SEEDS // 2):
        check_integer_program(seed, "-p", "3")


@pytest.mark.parametrize("scale", [1, 10**6])
def test_a_second_lp_proves_with_the_program_of_the_first(monkeypatch, scale):
    """On one thread, the first stops once it has an optimum at the root."""
    only(monkeypatch, "lp")
    monkeypatch.setattr(parameters, "turn_ticks", 1)
    scripts, seconds = _FreeThread._scripts, []
    is_ready = BranchAndCut.is_ready.fget
    goes_on = property(lambda lp: is_ready(lp) and bool(lp._leader or not lp.has_optimum))

    def with_a_second(thread):
        chosen = scripts(thread) + scripts(thread)
        seconds.extend(each for each in chosen if getattr(each, "_leader", None))
        return chosen

    monkeypatch.setattr(_FreeThread, "_scripts", with_a_second)
    monkeypatch.setattr(BranchAndCut, "is_ready", goes_on)
    for seed in range(2 * SEEDS):
        check_integer_program(seed, scale=scale)
    started = [each for each in seconds if each.program]
    assert all(each.program is each._leader.program for each in started)
    assert len(started) > SEEDS / 2


@pytest.mark.parametrize("subsolver", ["lp", "cores"])
@pytest.mark.parametrize("predicate", PREDICATES)
def test_globals(monkeypatch, subsolver, predicate):
    only(monkeypatch, subsolver)
    for seed in range(SEEDS // 8):
        text = GlobalModel(seed, predicate, 3 + seed % 3, oddity=0.1).optimising()
        plain, run = (solve_text(text, "--engine", "cpu", each) for each in ("--no-learning", "-f"))
        assert (run.values("cost"), run.status) == (plain.values("cost"), plain.status), text


def _lies(values, random):
    values = values * 1.0
    match random.integers(6):
        case 0:
            return values * (1 + 1e-3 * random.normal(size=values.shape))
        case 1:
            return random.normal(size=values.shape) * 10.0 ** random.integers(-300, 300)
        case 2:
            return -values
        case 3:
            return np.where(
                random.random(values.shape) < 0.2, random.choice([np.nan, np.inf]), values
            )
    return values


@pytest.mark.filterwarnings("error")
def test_a_simplex_that_returns_noise(monkeypatch):
    only(monkeypatch, "lp")
    random, calls = np.random.default_rng(1), []
    solve, tableau_multipliers = Simplex.solve, Simplex.tableau_multipliers

    def noisy(self, box, ticks):
        calls.append(verdict := list(Verdict)[random.integers(len(Verdict))])
        true = solve(self, box, ticks)
        return true._replace(
            verdict=verdict if random.random() < 0.4 else true.verdict,
            point=_lies(true.point, random),
            multipliers=_lies(true.multipliers, random),
        )

    def misscaled(self):
        """The native tree then misreads the simplex's multipliers."""
        with monkeypatch.context() as patch:
            patch.setattr(self._simplex, "scales", _lies(self._simplex.scales, random))
            return packed(self)

    packed = Lp.packed
    monkeypatch.setattr(Lp, "packed", misscaled)
    monkeypatch.setattr(Simplex, "solve", noisy)
    monkeypatch.setattr(
        Simplex, "tableau_multipliers", lambda *given: _lies(tableau_multipliers(*given), random)
    )
    for seed in range(2 * SEEDS):
        check_integer_program(seed)
    assert len(calls) > 10 * SEEDS


def test_a_tree_in_the_models_order_meets_its_solutions(monkeypatch):
    only(monkeypatch, "bounding_lp")
    monkeypatch.setattr(parameters, "lp_fixed_search_delay", 0)
    for seed in range(SEEDS):
        text, _ = integer_program(seed)
        names = ",".join(re.findall(r": (x\d+);", text))
        values = ("indomain_min", "indomain_max", "indomain_split")[seed % 3]
        text = re.sub(r"(: x\d+);", r"\1 :: output_var;", text).replace(
            "solve", f"solve :: int_search([{names}],input_order,{values},complete)"
        )
        plain = solve_text(text, "--engine", "cpu", "-a", "--no-learning")
        with monkeypatch.context() as patch:
            patch.setattr(DepthFirst, "delay", 1e18)
            run = solve_text(text, "--engine", "cpu", "-a", "-v")
        assert (run.solutions, run.status) == (plain.solutions, plain.status), text
        assert len(run.solutions) < 2 or "by cpu 0, lp" in run.stderr

"""Intervals, integrals, seeds, and the places among the entrants."""

import lzma
import random

import numpy as np
import pytest

from harness import HarnessError
from harness.ablation import contributions, design, variants
from harness.endurance import periods_of
from harness.entrants import among_entrants
from harness.integrals import best_values, dual_integral, primal_integral
from harness.intervals import quotient
from harness.process import Finished
from harness.results import Row
from harness.scoring import pairs, share
from harness.solvers import Solver
from harness.transcript import logged_bounds


def run(instance="p__a", solver="own", status="solved", **more):
    return Row(instance, solver, status, **{"method": "minimize", "seconds": 10.0} | more)


def test_the_interval_holds_the_true_share_about_as_often_as_it_says():
    rng = random.Random(0)
    estimates = [
        quotient((str(problem), rng.random() < 0.6, 1) for problem in range(50)) for _ in range(200)
    ]
    assert 180 <= sum(each.low <= 0.6 <= each.high for each in estimates) < 200


def test_more_instances_of_the_same_problems_do_not_narrow_it():
    parts = [(str(problem), problem % 2, 1) for problem in range(20)]
    assert quotient(parts * 5) == pytest.approx(quotient(parts))
    assert quotient([]) is None


def test_a_run_meets_only_its_own_seed():
    values = {("own", 0): 1, ("own", 1): 3, ("own", 2): 9, ("other", 1): 4, ("other", 0): 2}
    rows = [run(solver=name, seed=seed, objective=value) for (name, seed), value in values.items()]
    assert share(pairs(rows, "own", "other"), 10).value == 1


@pytest.mark.parametrize(
    ("row", "primal", "dual"),
    [
        (run(improvements="2:200 6:100", bounds="5:50"), 0.2 + 0.4 / 2, 0.5 + 0.5 / 2),
        (run(status="optimal", seconds=4, improvements="1:100", bounds="4:100"), 0.1, 0.4),
        (run(improvements="1:-5 11:100"), 1, 1),
        (run(status="unsatisfiable", seconds=3), 0.3, 0.3),
        (run(status="optimal", seconds=1, improvements="0:100", verdict="wrong: so"), 1, 1),
    ],
)
def test_integrals(row, primal, dual):
    found = primal_integral(row, 100, 10), dual_integral(row, 100, 10)
    assert found == pytest.approx((primal, dual))


def test_a_wrong_answer_is_not_the_best():
    rows = [run(objective=7), run(objective=5), run(objective=1, verdict="wrong: so")]
    assert best_values(rows) == {"p__a": 5}


def test_bounds_in_the_log():
    log = """%   1.125 s  objective 72  bound 54  gap 25.00%  nodes/s 48211  by cpu 0, relax
%   1.250 s  objective 71  bound 54  gap 23.94%  nodes/s 48211  by cpu 0, relax
%   1.500 s  objective 71  bound -9  gap 4.17%  nodes/s 45102  bound by cpu 0, relaxation"""
    assert logged_bounds(log, 1) == [(2.125, 54), (2.5, -9)]


ENTRANTS = """problem,model,data,year,entrant,classes,finished_s,at_10_s
p,p.mzn,a.dzn,2019,quick,FREE PAR,1,5
p,p.mzn,a.dzn,2019,slow,FREE,15,6
p,p.mzn,a.dzn,2019,fixed,FD,0.1,5
q,q.mzn,,2019,quick,FREE PAR,,
q,q.mzn,,2019,slow,FREE,2,sat
r,r.mzn,,2020,quick,FREE,1,unsat
"""


def test_a_place_among_the_entrants(tmp_path):
    (path := tmp_path / "entrants.csv.xz").write_bytes(lzma.compress(ENTRANTS.encode()))
    rows = [
        run(status="optimal", objective=5, seconds=3),
        run("q__q", "own", "unknown", method="satisfy"),
    ]
    caveat, places, losses = among_entrants(rows, [path], "FREE", 10)
    assert "hardware" in caveat
    assert places.splitlines()[2:] == ["| 2019 | own | 2 | 3 of 3 | 1.2 | slow 2.0, quick 1.8 |"]
    assert "| own | q 1.0, p 0.8 |" in losses
    assert "only for 5, 10" in among_entrants(rows, [path], "FREE", 7)[0]
    with pytest.raises(HarnessError, match="cannot read the entrants"):
        among_entrants(rows, [path], "FREE", 20)


@pytest.mark.parametrize("count", [1, 3, 8, 15])
def test_the_design_balances_each_pair_of_techniques(count):
    names = [f"t{n}" for n in range(count)]
    signs = np.array([[1 - 2 * (name in row) for name in names] for row in design(names)])
    assert not signs.sum(axis=0).any()
    assert (signs.T @ signs == len(signs) * np.eye(count)).all()


def test_an_ablation_tells_what_helps_from_what_does_nothing():
    names, solver = ["idle", "useful", "harmful"], Solver("", "", "", (), frozenset(), (), {})
    rows = [
        run(f"{problem}__a", each.label, objective=5 + 2 * ("useful" in own) - ("harmful" in own))
        for problem in "pq"
        for each, own in zip(variants(solver, names), design(names), strict=True)
    ]
    shares = [
        line.split("|")[2].split()[0] for line in contributions(rows, names, 10).split("\n")[2:5]
    ]
    assert shares == ["50%", "100%", "25%"]


def test_a_long_run_is_cut_into_periods():
    log = """%   1.000 s  preprocessed: 9 variables, 9 constraints
%  31.000 s  objective 7  nodes/s 100  by cpu 0, relax
%  61.000 s  objective 5  nodes/s 75"""
    lines = [(15, "z = 7;\n"), (15, "-" * 10), (45, "z = 5;\n"), (45, "-" * 10)]
    finished = Finished(lines, log, resident=[(1, 40), (21, 60), (61, 60)])
    paces, memories, objectives = zip(*periods_of(finished, "z"), strict=True)
    assert paces == pytest.approx([100, 100, 100, 50, 50, 50])
    assert memories == pytest.approx([50, 60, 60, 60, 60, 60])
    assert objectives == (None, 7, 7, 7, 5, 5)
    assert periods_of(Finished(), "z") == []

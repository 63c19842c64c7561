"""Learning must find and prove what the plain search does, on models that take conflicts."""

import numpy as np
import pytest

from tests.support.problems import golomb, pigeons, queens
from tests.support.puzzles import arithmetic, timetable
from tests.support.runs import COMPLETE, RANDOM_MODELS, UNKNOWN, UNSATISFIABLE, solve_text
from turbo_py.backends.cpu.compiled import CompiledModel
from turbo_py.base.errors import InternalError
from turbo_py.base.parameters import parameters

BATCH = 25
PLAIN = "--engine", "cpu", "--no-learning", "-s"
DEFAULT = "--engine", "cpu", "-s"
FREE = *DEFAULT, "-f"


@pytest.fixture(autouse=True)
def only_learners(monkeypatch):
    """Without the plain search in the portfolio, and with so many restarts that all subsolvers
    run."""
    monkeypatch.setattr(parameters, "weight_plain", 0)
    monkeypatch.setattr(parameters, "task_conflicts", 3)
    monkeypatch.setattr(parameters, "lns_stuck_tasks", 2)
    monkeypatch.setattr(parameters, "routes_drift_delay", 0)
    monkeypatch.setattr(parameters, "turn_ticks", 2000)


@pytest.fixture
def longer_turns(monkeypatch):
    """A turn hands over its solutions, and checking thousands one by one is slow."""
    monkeypatch.setattr(parameters, "turn_ticks", 100_000)


def seeds(share):
    batches = [range(first, first + BATCH) for first in range(0, RANDOM_MODELS // share, BATCH)]
    return pytest.mark.parametrize("seeds", batches, ids=lambda batch: batch.start)


def variety(seed):
    return "-r", str(seed), "-p", "3" if seed % 5 == 0 else "1"


def conflicts(runs):
    return sum(int(run.statistics["failures"]) for run in runs)


@seeds(3)
def test_same_optimum_on_arithmetic(seeds):
    runs = []
    for seed in seeds:
        text = arithmetic(seed)
        plain = solve_text(text, *PLAIN)
        followed = text.replace("solve ", "solve :: restart_none ")
        runs += [solve_text(text, *FREE, *variety(seed)), solve_text(followed, *DEFAULT)]
        for run in runs[-2:]:
            assert (run.solutions, run.status) == (plain.solutions, plain.status), text
    assert conflicts(runs) > 10 * len(runs)


@seeds(6)
def test_same_optimum_on_timetables(seeds):
    runs = []
    for seed in seeds:
        text = timetable(seed, optimise=True, more=":: restart_luby(2)" * (seed % 2))
        plain = solve_text(text, *PLAIN)
        runs += [solve_text(text, *flags, *variety(seed)) for flags in (FREE, DEFAULT)]
        for run in runs[-2:]:
            assert (run.values("cost"), run.status) == (plain.values("cost"), plain.status), text
    assert conflicts(runs) > 50 * len(runs)


@seeds(6)
def test_enumeration_is_exact(seeds, longer_turns):
    runs = []
    for seed in seeds:
        text = timetable(seed, optimise=False)
        runs.append(solve_text(text, "-a", *DEFAULT, *variety(seed)))
        plain = solve_text(text, "-a", *PLAIN)
        found, expected = (sorted(map(str, run.solutions)) for run in (runs[-1], plain))
        assert (found, runs[-1].status) == (expected, plain.status), text
    assert conflicts(runs) > 100 * len(runs)
    assert sum(len(run.solutions) for run in runs) > 10 * len(runs)


@seeds(12)
def test_solutions_come_in_the_order_of_a_static_search(seeds, longer_turns):
    for seed in seeds:
        text = timetable(seed, optimise=seed % 2, static=True)
        assert (
            solve_text(text, "-a", *DEFAULT).solutions == solve_text(text, "-a", *PLAIN).solutions
        )


def test_learning_is_on_by_default():
    """Only the last variables conflict, which the plain search finds out again and again."""
    names = [f"b{n}" for n in range(10)]
    text = "".join(f"var bool: {name} :: output_var;\n" for name in names) + pigeons(4).replace(
        "solve ", f"solve :: bool_search([{','.join(names)}],input_order,indomain_min,complete) "
    )
    plain, default = solve_text(text, *PLAIN), solve_text(text, *DEFAULT)
    assert plain.status == default.status == UNSATISFIABLE
    assert conflicts([default]) < 20 < 1000 < conflicts([plain])


@pytest.mark.parametrize("threads", ["1", "3"])
def test_classic_problems(threads):
    assert solve_text(pigeons(6), *FREE, "-p", threads).status == UNSATISFIABLE
    assert len(solve_text(queens(30), *FREE, "-p", threads).solutions) == 1
    run = solve_text(golomb(6), *FREE, "-p", threads)
    assert (run.values("m5"), run.status) == ([(17,)], COMPLETE)


@pytest.mark.parametrize("flags", [FREE, DEFAULT], ids=["free", "default"])
def test_a_long_proof_as_users_run_it(monkeypatch, flags):
    monkeypatch.undo()
    run = solve_text(golomb(9), *flags)
    assert not parameters.audit
    assert (run.values("m8"), run.status) == ([(44,)], COMPLETE)
    assert conflicts([run]) > 4000


def test_a_run_is_repeatable():
    first, again = (solve_text(timetable(3, optimise=True), *FREE, "-i", "-r", "5") for _ in "12")
    assert first.solutions == again.solutions
    assert first.statistics["nodes"] == again.statistics["nodes"]


def test_the_node_limit_claims_nothing():
    run = solve_text(pigeons(12), *FREE, "--node-limit", "500")
    assert (run.status, run.statistics["nodes"]) == (UNKNOWN, "500")


@pytest.mark.parametrize("flags", [FREE, DEFAULT], ids=["free", "default"])
def test_a_conflict_after_long_propagation(monkeypatch, flags):
    """The branch b = false creeps, by parity, for so long that the trail drops its causes."""
    monkeypatch.setattr(parameters, "audit", False)
    text = """var bool: b :: output_var; var 0..1: odd; var 0..6000000: x;
        var 0..3000000: half; var 0..3000000: other; constraint bool2int(b,odd);
        constraint int_lin_eq([1,-2],[x,half],1); constraint int_lin_eq([1,-2,-1],[x,other,odd],0);
        solve :: bool_search([b],input_order,indomain_min,complete) satisfy;"""
    run = solve_text(text, *flags)
    assert run.values("b") == [(1,)]
    assert int(run.statistics["propagations"]) > 5_000_000


def test_no_learning_also_turns_off_the_free_search():
    nodes = {solve_text(golomb(6), *PLAIN, *more).statistics["nodes"] for more in ([], ["-f"])}
    assert len(nodes) == 1


def test_the_audit_notices_a_clause_that_excludes_its_solution(monkeypatch):
    def mislead(compiled, problem, _):
        problem.know(np.ascontiguousarray(compiled.lowered.store[::2]))

    monkeypatch.setattr(CompiledModel, "_find_a_solution", mislead)
    with pytest.raises(InternalError, match="does not follow"):
        solve_text(pigeons(5), *FREE)


@pytest.mark.parametrize("threads", ["2", "4"])
def test_shared_work_does_not_rest_on_the_givers_clauses(threads):
    """The first thread learns that x and y hold, and the others must find that out too."""
    names = ",".join(f"q{n}" for n in range(8))
    text = "var bool: x :: output_var; var bool: y :: output_var;" + queens(8).replace(
        "solve ",
        f"""constraint bool_clause([x,y],[]); constraint bool_clause([x],[y]);
        constraint bool_clause([y],[x]);
        solve :: int_search([x,y,{names}],input_order,indomain_min,complete) """,
    )
    run = solve_text(text, "-a", *DEFAULT, "-p", threads)
    assert (run.values("x", "y"), run.status) == ([(1, 1)] * 92, COMPLETE)


def test_a_solution_does_not_wait_for_dives_that_propagate_little():
    count = 2000
    names = ",".join(f"x{n}" for n in range(count))
    text = "".join(f"var 0..1: x{n};" for n in range(count))
    text += f"""var 0..999: y :: output_var;
        solve :: int_search([{names},y],first_fail,indomain_min,complete) maximize y;"""
    run = solve_text(text, *FREE, "-n", "1")
    assert (run.values("y"), int(run.statistics["nodes"])) == ([(0,)], count + 1)

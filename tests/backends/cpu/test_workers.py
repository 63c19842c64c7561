"""Restart searches and LNS workers, a task at a time."""

from contextlib import closing
from threading import Event

import numpy as np
import pytest

from tests.support.problems import golomb, pigeons
from turbo_py.backends.cpu.compiled import CompiledModel
from turbo_py.backends.cpu.state import NativeState
from turbo_py.backends.cpu.tasks import (
    Branching,
    ListImplications,
    Neighbourhood,
    Probe,
    Propagate,
    Restart,
)
from turbo_py.backends.cpu.worker import Outcome, Worker, WorkerKind
from turbo_py.backends.results import NO_NODE_LIMIT
from turbo_py.base.columns import ints
from turbo_py.base.parameters import parameters
from turbo_py.compile.strategy import plan
from turbo_py.constraints.targets.encoder import Style
from turbo_py.frontend.annotations import read_search
from turbo_py.frontend.decompose import decompose
from turbo_py.frontend.reader import parse
from turbo_py.network.literals import NO_LITERALS, Literals, fixing
from turbo_py.preprocess import preprocess

CHOICE = """var bool: b; var 0..9: x; var bool: p; var bool: q;
    constraint int_le_reif(4,x,p); constraint int_le_reif(6,x,q);
    constraint bool_clause([b,p],[]); constraint bool_clause([q],[b]); solve minimize x;"""


@pytest.fixture
def workers(request):
    """Two restart searches and an LNS worker on the problem."""
    model = parse(request.param)
    network, restore = preprocess(decompose(model))
    search = read_search(model.annotations, print)
    strategy = plan(model, search, network, restore.names, seed=0, enumerate=False, free=True)
    problem, state = (
        CompiledModel(network, strategy, Style.FREE).problem,
        NativeState(NO_NODE_LIMIT),
    )
    kinds = WorkerKind.RESTART, WorkerKind.RESTART, WorkerKind.LNS
    first, second, third = (Worker(kind, problem, state, Event()) for kind in kinds)
    with closing(first), closing(second), closing(third):
        yield first, second, third, restore


def on(*texts):
    return pytest.mark.parametrize("workers", texts, indirect=True, ids=[""])


def run(worker, task):
    return [row for solutions in worker.run(task.packed()) for row in solutions]


@on(CHOICE)
def test_probing_finds_what_holds_either_way_and_shares_it(workers):
    first, second, *_ = workers
    run(second, Propagate())
    assert second.report["dual_bound"] == 0
    run(first, Probe(1000))
    run(second, Propagate())
    assert first.report["dual_bound"] == second.report["dual_bound"] == -4
    assert first.report["nodes"] == second.report["nodes"] == 0


@on(
    """var 0..1000000: x; var bool: p; var bool: q; var bool: r;
    constraint int_le_reif(x,765432,p); constraint bool_clause([q],[p]);
    constraint bool_clause([r],[p]); constraint bool_clause([],[q,r,p]); solve minimize x;""",
)
def test_probing_shaves_a_wide_range_at_once(workers):
    search = workers[0]
    run(search, Probe(1000))
    assert search.report["dual_bound"] == -765433


@on(CHOICE)
def test_probing_lists_what_each_literal_implies(workers):
    search, *_, restore = workers
    b, x = (2 * int(name) for name in restore.names[:2])
    implied = np.full((20, 3), -1)
    views, bounds = ints([b, b + 1, x + 1]), ints([1, 0, -3])
    run(search, ListImplications(Literals(views, bounds), 1000, implied))
    rows = implied[: search.report["implied_bounds"]].tolist()
    assert [row for row in rows if row[1] == x] == [[0, x, 6], [1, x, 4]]
    assert (search.report["probed_literals"], search.report["dual_bound"]) == (3, -4)


@on(
    "var 0..1000000: x; var 0..1000000: y; constraint int_le(x,y);"
    "solve :: int_search([x,y],input_order,indomain_min,complete) maximize x;"
)
def test_large_steps_cross_a_wide_objective(workers):
    search, *_, restore = workers
    solutions = run(search, Restart(1000))
    assert restore(solutions[-1][None, :2])[0, 0] == 1000000
    assert search.report["exhausted"]


@on(golomb(5))
def test_an_lns_worker_keeps_nothing_and_proves_nothing(workers):
    *_, lns_worker, restore = workers
    second_mark = restore.names[[1]]

    def best(value, **more):
        solutions = run(
            lns_worker, Neighbourhood(fixing(second_mark, ints([value])), 10**6, **more)
        )
        assert (lns_worker.report["outcome"], lns_worker.report["exhausted"]) == (
            Outcome.REFUTED,
            0,
        )
        return solutions[-1][restore.names[4]] if solutions else None

    assert [best(value) for value in (1, 9, 1)] == [11, 15, 11]
    assert best(9, cutoff=-14) is None
    assert best(20, cutoff=-14, yielding=True) is not None


def pigeons_on_a_chain(length):
    """Each change to a pigeon's bounds runs along the chain."""
    names = ",".join(f"p{n}" for n in range(9))
    chain = "".join(f"var 0..200: x{n} :: output_var;" for n in range(length))
    links = "".join(f"constraint int_lin_le([1,-1],[x{n - 1},x{n}],0);" for n in range(1, length))
    total = f"constraint int_lin_eq({[1] * 9 + [-1]},[{names},x0],0);"
    return chain + pigeons(9).replace("solve ", f"{links}{total}solve ")


@on(pigeons_on_a_chain(10_000))
def test_a_costly_conflict_counts_as_several_except_in_the_models_own_restarts(workers):
    free, exact, *_ = workers
    run(free, Restart(60, Branching.FIXED))
    run(exact, Restart(60, Branching.FIXED, large_steps=False))
    assert free.report["failures"] < 30 < 60 <= exact.report["failures"]


def market_split():
    """Sums that only the last few choices can break."""
    weights = [1000 + 34 * n * n % 997 for n in range(22)]
    names = ",".join(f"b{n}" for n in range(22))
    text = "".join(f"var 0..1: b{n} :: output_var;" for n in range(22))
    for scale in (1, 3, 7):
        row = [weight * scale % 1009 for weight in weights]
        text += f"constraint int_lin_eq({row},[{names}],{sum(row) // 2});"
    return text + f"solve :: int_search([{names}],input_order,indomain_min,complete) satisfy;"


def idle_choices_first():
    names = [f"b{n}" for n in range(30)]
    search = f"solve :: bool_search([{','.join(names)}],input_order,indomain_min,complete) "
    return "".join(f"var bool: {b} :: output_var;" for b in names) + pigeons(8).replace(
        "solve ", search
    )


@pytest.mark.parametrize(
    ("workers", "poor"),
    [(market_split(), True), (idle_choices_first(), False)],
    indirect=["workers"],
    ids=["poor", "good"],
)
def test_clauses_are_poor_if_they_name_nearly_every_decision(workers, poor):
    search, *_ = workers
    run(search, Restart(100, Branching.FIXED))
    assert (search.report["failures"] >= 100, search.report["poor_clauses"]) == (True, poor)


FOUR = "".join(f"var 0..20: x{n} :: output_var;" for n in range(4))
APART = f"{FOUR} constraint turbo_cumulative([x0,x1,x2,x3],[2,3,4,5],[1,1,1,1],1); solve satisfy;"


@on(APART)
def test_an_lns_worker_holds_precedences_for_one_task(workers):
    *_, lns_worker, restore = workers
    x = restore.names[:4]

    def starts(order, *precedences):
        rows = ints([(x[a], x[b], length) for a, b, length in precedences]).reshape(-1, 3)
        found = run(lns_worker, Neighbourhood(NO_LITERALS, 10**6, order=x[order], precedences=rows))
        return found[-1][x].tolist() if found else None

    assert starts([0, 1, 2, 3], (3, 2, 6), (2, 0, 7)) == [13, 10, 6, 0]
    assert starts([0, 1, 2, 3], (3, 2, 11), (2, 0, 10)) is None
    assert starts([0, 1, 2, 3], (3, 2, 20), (3, 1, 18)) is None
    assert starts([0, 1, 2, 3]) == [0, 2, 5, 9]
    assert starts([2, 0, 3, 1]) == [4, 11, 0, 6]


def pigeons_behind(count):
    """The model's search takes so many free variables first."""
    free = "".join(f"var 0..1: f{n} :: output_var;" for n in range(count))
    names = ",".join([f"f{n}" for n in range(count)] + [f"p{n}" for n in range(7)])
    declared = pigeons(7).partition("solve ")[0]
    return f"{free}{declared} solve :: int_search([{names}],input_order,indomain_min) satisfy;"


@on(pigeons_behind(200))
def test_weights_bring_the_variables_of_conflicts_first(workers):
    search = workers[0]
    depths = []
    for branching in (Branching.WEIGHTED_DEGREE, Branching.WEIGHTED_DEGREE, Branching.FIXED):
        run(search, Restart(30, branching))
        depths.append(int(search.report["depth"]))
    assert depths[1] < 10 < 200 <= depths[2]
    run(search, Restart(10**6, Branching.WEIGHTED_DEGREE))
    assert search.report["exhausted"]


WIDE_PAIR = """var 0..100000000000: x :: output_var; var 0..100000000000: y :: output_var;
    var bool: b :: output_var; constraint int_lin_le_reif([1,-1],[y,x],-1,b); solve satisfy;"""


@pytest.fixture
def _unchecked(monkeypatch):
    """The audit's copy would walk the cycle."""
    monkeypatch.setattr(parameters, "audit", False)


@on(WIDE_PAIR)
@pytest.mark.usefixtures("_unchecked")
def test_a_cycle_through_a_precedence_fails_at_once(workers):
    *_, lns_worker, restore = workers
    x, y, b = restore.names[:3]
    task = Neighbourhood(fixing(ints([b]), ints([1])), 9, precedences=ints([[x, y, 1]]))
    for _ in lns_worker.run(task.packed()):
        assert lns_worker.report["propagations"] < 100_000
    assert lns_worker.report["outcome"] == Outcome.REFUTED

"""The GPU's walkers as a subsolver: beside the tree search, and when things go wrong."""

import re
import signal
import threading

import numpy as np
import pytest

from tests.portfolio.test_local_search import teams
from tests.support.device import settings, software
from tests.support.linear import integer_program
from tests.support.problems import pigeons, queens
from tests.support.runs import (
    COMMAND,
    COMPLETE,
    HANG_SECONDS,
    ROOT,
    UNSATISFIABLE,
    ended,
    minizinc,
    read_until,
    run_command,
    solve_text,
    started,
)
from turbo_py.backends.cuda.walkers import STAYS, WalkerGrid
from turbo_py.base.errors import EngineUnavailableError
from turbo_py.base.parameters import parameters
from turbo_py.cli.doctor.models import tour
from turbo_py.portfolio.machine import Tcn
from turbo_py.portfolio.subsolvers.gpu_walking import GpuWalking
from turbo_py.portfolio.workers import Workers

pytestmark = software

CUDA = "--engine", "cuda", "-f", "-v", "-s", "--blocks", "2", "--block-warps", "2"
LAUNCH_FAILED = 719
#: The walkers lead on any model, and keep the card for as long as a test lasts.
LEADING = "--set", "walker_leading_items=0,walker_leading_share=0,gpu_walker_lead_seconds=1e6"


@pytest.fixture(autouse=True)
def short_slices():
    with settings(kernels="kernels-fast.so", kilohertz=1000):
        yield


@pytest.fixture
def leading():
    with parameters.changed(
        walker_leading_items=0, walker_leading_share=0.0, gpu_walker_lead_seconds=0.2
    ):
        yield


@pytest.fixture
def long_tour(tmp_path):
    (path := tmp_path / "tour.fzn").write_text(tour(60))
    return path


def finders(run):
    return re.findall(r"objective .* by (.*)", run.stderr)


def test_they_find_and_the_tree_proves(leading):
    run, expected = solve_text(tour(6), *CUDA), solve_text(tour(6), "--engine", "cpu")
    assert (run.solutions, run.status) == (expected.solutions, COMPLETE)
    assert re.fullmatch(r"gpu 0, walker [01]", finders(run)[0])
    assert run.statistics["deviceWalkers"] == "2"
    assert int(run.statistics["deviceMoves"]) > int(run.statistics["deviceImprovements"]) > 0


def test_they_leave_answers_right(leading):
    logs = ""
    for seed in range(6):
        text, least = integer_program(seed, [1, 10**6, 10**14][seed % 3])
        run = solve_text(text, *CUDA)
        expected = ([], UNSATISFIABLE) if least is None else ([(least,)], COMPLETE)
        assert (run.values("cost"), run.status) == expected, text
        logs += run.stderr
    assert "gpu 0, walker" in logs


def test_a_walker_satisfies_and_never_refutes(leading):
    with parameters.changed(gpu_walker_lead_seconds=1e6):
        run = solve_text(queens(8), *CUDA)
    assert (len(run.solutions), run.statistics["nodes"]) == (1, "0")
    run = solve_text(pigeons(5), *CUDA)
    assert (run.status, run.statistics["deviceImprovements"]) == (UNSATISFIABLE, "0")
    assert int(run.statistics["deviceMoves"]) > 0


def test_they_heed_what_turns_out_to_be_no_symmetry(leading):
    text = teams([1, 5, 25])
    run = solve_text(text, *CUDA)
    assert run.stderr.count("was not confirmed") == 1
    assert (run.solutions, run.status) == (solve_text(text, "--engine", "cpu").solutions, COMPLETE)


@pytest.mark.parametrize(
    "flags",
    [("--cuda-without", "walkers"), ("--blocks", "1"), ("--no-learning",), ("-a",)],
    ids=" ".join,
)
def test_some_runs_have_none(leading, flags):
    assert "deviceWalkers" not in solve_text(queens(5), *CUDA, *flags).statistics


def watch_slices(monkeypatch, count):
    """Gives the arguments of each slice, and an event that is set after so many."""
    slices, stop, start = [], threading.Event(), WalkerGrid.start_slice

    def start_slice(grid, plans, origins, **others):
        slices.append((plans, origins, others["best_cost"]))
        if len(slices) == count:
            stop.set()
        start(grid, plans, origins, **others)

    monkeypatch.setattr(WalkerGrid, "start_slice", start_slice)
    return slices, stop


def test_cohorts_differ_and_their_worst_are_replaced(leading, monkeypatch):
    slices, stop = watch_slices(monkeypatch, 20)
    with parameters.changed(
        gpu_walker_cohorts=2, gpu_walker_replaced_share=0.3, gpu_walker_lead_seconds=1e6
    ):
        solve_text(tour(40), *CUDA, "--blocks", "6", stop=stop)
    assert len({(plan.rule.gain, plan.rule.shift) for plan in slices[-1][0]}) == 2
    later = np.array([origins for _, origins, _ in slices[2:]])
    assert 0.1 < (later != STAYS).mean() < 0.5
    assert len(set(later.ravel()) - {STAYS}) > 1


def test_they_take_up_the_trees_solution(monkeypatch):
    slices, stop = watch_slices(monkeypatch, 1)
    with settings(kilohertz=20_000):
        run = solve_text(tour(14), *CUDA, "-i", stop=stop)
    found = [
        length
        for (length,), by in zip(run.values("length"), finders(run), strict=False)
        if by == "gpu 0"
    ]
    assert slices[0][2] == found[-1]


def test_they_give_way_where_they_gain_nothing(leading):
    with settings(kilohertz=100), parameters.changed(gpu_walker_patience_seconds=0.05):
        run = solve_text(pigeons(7), *CUDA, "--block-warps", "1", "--node-limit", "600")
    with settings(kilohertz=100), parameters.changed(gpu_walker_patience_seconds=1e6):
        patient = solve_text(pigeons(7), *CUDA, "--block-warps", "1", "--node-limit", "600")
    assert 4 * int(run.statistics["deviceMoves"]) < int(patient.statistics["deviceMoves"])


def test_two_cards_share_their_best(leading, monkeypatch):
    slices, stop = watch_slices(monkeypatch, 16)
    with settings(devices=2), parameters.changed(gpu_walker_lead_seconds=1e6):
        run = solve_text(tour(40), *CUDA, "--devices", "2", stop=stop)
    assert run.statistics["deviceWalkers"] == "4"
    assert [each[2] for each in slices[::2]] == [each[2] for each in slices[1::2]]


def test_the_cpu_proves_what_they_have_found(leading, monkeypatch):
    """Its workers hear of a solution only once that is handed over."""
    found, turn, run_task = threading.Event(), GpuWalking.turn, Workers.run

    def turn_and_tell(walking):
        yield from turn(walking)
        found.set()

    monkeypatch.setattr(GpuWalking, "turn", turn_and_tell)
    monkeypatch.setattr(Workers, "run", lambda *a: found.wait(HANG_SECONDS) and run_task(*a))
    run = solve_text(tour(9), "-f", "-v")
    assert finders(run)[0].startswith("gpu 0, walker")
    monkeypatch.undo()
    assert (run.solutions, run.status) == (
        solve_text(tour(9), "--engine", "cpu").solutions,
        COMPLETE,
    )


def test_the_last_slice_of_a_stopped_run_counts(leading, monkeypatch):
    _, stop = watch_slices(monkeypatch, 1)
    run = solve_text(tour(40), *CUDA, stop=stop)
    assert (len(run.solutions), run.status) == (1, "")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_keeps_their_best(long_tour, number):
    with started(COMMAND, *CUDA, *LEADING, long_tour) as process:
        log = read_until(process.stderr, "by gpu 0, walker")
        process.send_signal(number)
        run = ended(process)
    assert (len(run.solutions), run.status, run.code) == (1, "", 0)
    assert run.values("length")[0][0] <= int(re.findall(r"objective (\d+)", log)[0])


@pytest.mark.parametrize("call", ["cuLaunchKernel:3", "cuEventSynchronize:4", "cuMemcpyDtoH:6"])
def test_a_fault_keeps_their_best(long_tour, call):
    with settings(fail=f"{call}:{LAUNCH_FAILED}"):
        run = run_command(COMMAND, "--engine", "cuda", *LEADING, long_tour)
    assert (len(run.solutions), run.status, run.code) == (1, "", 1)
    assert re.fullmatch(r".*error: the GPU failed.*launch failed.*\n", run.stderr)


@pytest.mark.parametrize("call", ["cuMemAlloc:3", "cuLaunchKernel:1", "cuEventSynchronize:3"])
def test_after_a_fault_the_cpu_carries_on(leading, monkeypatch, capfd, call):
    closed, close, run_task = threading.Event(), GpuWalking.close, Workers.run
    monkeypatch.setattr(GpuWalking, "close", lambda own: close(own) or closed.set())
    monkeypatch.setattr(Workers, "run", lambda *a: closed.wait(HANG_SECONDS) and run_task(*a))
    with settings(fail=f"{call}:{LAUNCH_FAILED}"):
        run = solve_text(tour(9), "-f")
    assert run.status == COMPLETE
    assert re.fullmatch(r".*warning: the GPU failed.*\n", run.stderr)
    assert capfd.readouterr().err == ""


def test_fewer_walkers_fit_in_less_memory(leading, monkeypatch):
    _, stop = watch_slices(monkeypatch, 1)
    with settings(memory=400_000):
        run = solve_text(tour(20), *CUDA, "--blocks", "64", stop=stop)
    assert 1 < int(run.statistics["deviceWalkers"]) < 16


def test_without_room_for_one_the_tree_goes_on(leading):
    with settings(memory=1_500_000), parameters.changed(gpu_overlay_bits=12):
        run = solve_text(tour(6), *CUDA, "--block-warps", "8")
    assert (run.status, run.statistics["deviceWalkers"]) == (COMPLETE, "0")
    assert "too little memory" in run.stderr


def test_they_go_on_where_the_model_is_too_large_for_the_tree(monkeypatch):
    def refuse(*_):
        raise EngineUnavailableError("cannot expand the model: out of memory")

    monkeypatch.setattr(Tcn, "__init__", refuse)
    assert len(solve_text(queens(8), *CUDA).solutions) == 1
    monkeypatch.setattr(parameters, "invariants_max_size", 10)
    with pytest.raises(EngineUnavailableError, match="cannot expand"):
        solve_text(queens(8), *CUDA)


@pytest.mark.minizinc
def test_they_improve_an_example_through_minizinc():
    flags = "--engine", "cuda", "-f", "-s", "--node-limit", "1"
    run = minizinc(*flags, ROOT / "examples/deliveries.mzn")
    assert (run.code, len(run.solutions)) == (0, 1)
    assert int(run.statistics["deviceImprovements"]) >= 3

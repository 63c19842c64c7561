"""The GPU and the CPU together. Where one must be the first, the other is a script."""

import fcntl
import os
import sys
from contextlib import contextmanager
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

from tests.support.device import card
from tests.support.problems import golomb, job_shop, pigeons, queens
from tests.support.runs import (
    COMMAND,
    COMPLETE,
    HANG_SECONDS,
    UNKNOWN,
    UNSATISFIABLE,
    ended,
    eventually,
    run_command,
    solve_text,
    started,
    thorough,
)
from turbo_py import portfolio as engines
from turbo_py.backends.cuda import cache, compiler
from turbo_py.backends.cuda.card import usable_cards
from turbo_py.backends.protocol import Limits, Progress
from turbo_py.constraints.counting import all_different
from turbo_py.drivers.unbounded import engine as boxes
from turbo_py.network import builder
from turbo_py.portfolio import joining
from turbo_py.portfolio.auto import AutoEngine
from turbo_py.portfolio.cpu_engine import CpuEngine
from turbo_py.portfolio.subsolvers.lns.moves import Lns


@pytest.fixture(autouse=True)
def no_head_start(monkeypatch):
    monkeypatch.setattr(joining, "HEAD_START_SECONDS", 0)


@card
@pytest.mark.parametrize("flags", [[], ["-f"], ["-p", "2"], ["-f", "-p", "2"]], ids=" ".join)
def test_both_engines_run(flags):
    run = solve_text(golomb(7), "-s", "-i", *flags)
    lengths = run.values("m6")
    assert lengths == sorted(set(lengths), reverse=True)
    assert (lengths[-1], run.status, run.stderr) == ((25,), COMPLETE, "")
    assert run.statistics["engine"] == '"cuda+cpu"'
    assert solve_text(pigeons(6), *flags).status == UNSATISFIABLE
    assert len(solve_text(queens(9), *flags).solutions) == 1


@card
@pytest.mark.parametrize("flags", [["-f", "--no-learning"], ["-f", "-a"]], ids=" ".join)
def test_the_gpu_runs_alone(flags):
    run = solve_text(queens(5), "-s", *flags)
    assert (run.statistics["engine"], len(run.solutions)) == ('"cuda"', 10 if "-a" in flags else 1)


@card
def test_the_node_limit_is_for_both():
    run = solve_text(pigeons(14), "-s", "-f", "--blocks", "1", "--node-limit", "100")
    assert (run.status, run.statistics["nodes"]) == (UNKNOWN, "100")


class Oracle:
    """Hands over an optimal solution, and never proves it."""

    name = "oracle"

    def __init__(self):
        self.progress = Progress()

    def can_restart(self, network, strategy):
        return False

    def solve(self, network, strategy, limits):
        for last in list(CpuEngine().solve(network, strategy, Limits(whole=True)))[-1:]:
            yield last._replace(solutions=last.solutions[-1:])
        assert eventually(limits.stop.is_set)


def after_the_oracle(make):
    """Makes an engine that waits for a rival's solution, and notes its own."""

    def making(*arguments):
        made = make(*arguments)
        solve = made.solve

        def waiting(network, strategy, limits):
            assert eventually(lambda: limits.rival.solution is not None)
            for batch in solve(network, strategy, limits):
                own_solutions.append(batch)
                yield batch

        made.solve = waiting
        return made

    own_solutions = []
    return making, own_solutions


@card
@pytest.mark.parametrize(("search", "finder"), [("_cpu", "_gpu"), ("_gpu", "_cpu")])
@pytest.mark.parametrize("flags", [["-f"], ["-p", "2"]], ids=" ".join)
def test_one_proves_what_the_other_has_found(monkeypatch, search, finder, flags):
    making, own_solutions = after_the_oracle(getattr(engines, search))
    monkeypatch.setattr(engines, search, making)
    monkeypatch.setattr(engines, finder, lambda *_: Oracle())
    run = solve_text(golomb(6), "-i", *flags)
    assert (run.values("m5"), run.status, own_solutions) == ([(17,)], COMPLETE, [])


def test_the_cpu_searches_around_the_gpus_solution(monkeypatch):
    monkeypatch.undo()
    centres = []
    note = Lns.note
    monkeypatch.setattr(Lns, "note", lambda *a: centres.append(a[0].current) or note(*a))
    making, own_solutions = after_the_oracle(engines._cpu)
    monkeypatch.setattr(engines, "_cpu", making)
    monkeypatch.setattr(engines, "_gpu", lambda *_: Oracle())
    assert solve_text(golomb(8), "-f").values("m7") == [(34,)]
    assert own_solutions == []
    assert np.isin(34, centres[0])


def test_the_cpu_learns_without_a_flag(monkeypatch):
    """The GPU never gets its turn. Without learning, the proof takes millions of nodes."""
    monkeypatch.setattr(joining, "HEAD_START_SECONDS", HANG_SECONDS)
    run = solve_text(job_shop(5, 4), "-s")
    assert (run.status, run.statistics["engine"]) == (COMPLETE, '"cuda+cpu"')
    assert (
        run.statistics["nodes"]
        == solve_text(job_shop(5, 4), "-s", "--engine", "cpu").statistics["nodes"]
    )


def test_a_box_that_runs_out_of_nodes_does_not_wait_for_the_gpu(monkeypatch):
    monkeypatch.setattr(
        joining.JoiningEngine, "wait_for_its_turn", lambda _, __, stop: eventually(stop.is_set)
    )
    monkeypatch.setattr(boxes, "FIRST_NODES", 1)
    monkeypatch.setattr(boxes, "NODES_PER_VARIABLE", 0)
    text = golomb(5).replace("0..25", "int").replace("1..25", "int")
    floors = "".join(f"constraint int_lt(m{n},m{n + 1});" for n in range(4))
    run = solve_text(text.replace("solve", f"{floors} solve"), "-s")
    assert (run.values("m4"), run.status, "slices" in run.statistics) == ([(11,)], COMPLETE, False)


def test_a_proof_does_not_count_if_its_solutions_were_dropped():
    """The GPU finishes just as the CPU's budget ends the race."""

    def search(*_):
        yield from ()

    cpu = SimpleNamespace(progress=Progress(), solve=search)
    gpu = SimpleNamespace(progress=Progress(), solve=search, is_unusable=lambda _: False)
    gpu.wait_for_its_turn = lambda _, stop: eventually(stop.is_set)
    engine = AutoEngine(gpu, cpu, pytest.fail, together=True)
    strategy = SimpleNamespace(enumerates=False, objective=-1)
    assert list(engine.solve(None, strategy, Limits(nodes=9, budgeted=True))) == []
    gpu.progress.exhausted = True
    assert not engine.progress.exhausted


@contextmanager
def compiler_held_up(folder):
    """An empty cache, whose lock is taken. Gives the environment of a run."""
    (folder / "turbo-py").mkdir()
    descriptor = os.open(folder / "turbo-py", os.O_RDONLY)
    fcntl.flock(descriptor, fcntl.LOCK_EX)
    try:
        yield os.environ | {"XDG_CACHE_HOME": str(folder)}
    finally:
        os.close(descriptor)


def test_a_proof_waits_neither_for_the_compiler_nor_for_pycuda(tmp_path):
    (model := tmp_path / "m.fzn").write_text(pigeons(5))
    script = f"""import sys, turbo_py
from turbo_py.portfolio import joining
joining.HEAD_START_SECONDS = 0
assert list(found := turbo_py.solve({str(model)!r}, limit=1)) == []
print(found.status.name, "pycuda" in sys.modules)"""
    with compiler_held_up(tmp_path) as environment:
        assert run_command(COMMAND, model, env=environment).status == UNSATISFIABLE
        run = run_command(sys.executable, "-c", script, env=environment)
    assert (run.stdout, run.stderr) == ("UNSATISFIABLE False\n", "")


@thorough
def test_a_short_run_leaves_a_cached_kernel(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    (model := tmp_path / "m.fzn").write_text(pigeons(3))
    assert run_command(COMMAND, model).status == UNSATISFIABLE
    target = usable_cards()[0].target
    assert eventually(lambda: all(cache._read(each, target) for each in compiler.VARIANTS))


def test_a_run_that_ends_while_compiling_says_so_and_the_compiler_goes_on(tmp_path):
    (model := tmp_path / "m.fzn").write_text(pigeons(4))
    command = COMMAND, "--engine", "cuda", model
    with compiler_held_up(tmp_path) as environment, started(*command, env=environment) as process:
        assert eventually(psutil.Process(process.pid).children)
        process.terminate()
        run = ended(process)
    assert (run.stdout.strip(), "compiling" in run.stderr) == (UNKNOWN, True)
    assert eventually(lambda: len(list(tmp_path.glob("turbo-py/search_32_*"))) == 2)


def test_the_cpu_takes_a_model_that_is_too_large_to_expand(monkeypatch):
    monkeypatch.setattr(builder, "MAX_SIZE", 3000)
    monkeypatch.setattr(all_different, "VALUE_BUDGET", 0)
    text = "array [1..100] of var 1..100: x :: output_array([1..100]);"
    run = solve_text(text + "constraint turbo_all_different(x,{}); solve satisfy;", "-s", "-n", "2")
    assert (len(run.solutions), run.statistics["engine"]) == (2, '"cpu"')
    assert "cannot expand the model" in run.stderr

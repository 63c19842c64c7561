"""The GPU and the CPU together. Where one must be the first, the other is a script."""

import fcntl
import os
import sys
from contextlib import contextmanager

import numpy as np
import psutil
import pytest

from tests.support.device import card, software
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
from tests.support.searches import on_cpu
from turbo_py.backends.cuda import cache, compiler
from turbo_py.backends.cuda.card import usable_cards
from turbo_py.base.parameters import parameters
from turbo_py.network import builder
from turbo_py.portfolio.machine import Machine
from turbo_py.portfolio.scheduler import Thread
from turbo_py.portfolio.subsolver import SearchOver, Subsolver
from turbo_py.portfolio.subsolvers.gpu import GpuSearch
from turbo_py.portfolio.subsolvers.lns.current import Lns
from turbo_py.portfolio.workers import Workers


@pytest.fixture(autouse=True)
def no_head_start(monkeypatch):
    monkeypatch.setattr(parameters, "cpu_head_start_seconds", 0)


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


class Oracle(Subsolver):
    """Hands over an optimal solution, and never proves it."""

    name = "oracle"

    def __init__(self, shared):
        super().__init__()
        self._shared = shared

    def turn(self):
        *_, last = on_cpu(self._shared.network, self._shared.strategy.depth_first).solve()
        yield last._replace(solutions=last.solutions[-1:], finder="oracle")
        assert eventually(self._shared.stop.is_set)
        raise SearchOver


def oracle_for(monkeypatch, side):
    """It takes the place of the GPU or the CPU, and the other waits for its solution."""
    run, turn = Workers.run, GpuSearch.turn

    def has_heard(shared):
        return eventually(lambda: shared.incumbent is not None)

    if side == "gpu":
        monkeypatch.setattr(
            Machine,
            "_on_gpu",
            lambda _, shared, *a, **k: Thread([Oracle(shared)], in_background=True),
        )
        monkeypatch.setattr(
            Workers,
            "run",
            lambda own, *a: (not own.compiled.strategy.free or has_heard(own.shared))
            and run(own, *a),
        )
    else:
        on_cpu = Machine._on_cpu
        monkeypatch.setattr(
            Machine,
            "_on_cpu",
            lambda own, shared, *a, **k: (
                [Thread([Oracle(shared)])] if k else on_cpu(own, shared, *a)
            ),
        )
        monkeypatch.setattr(GpuSearch, "turn", lambda own: has_heard(own._shared) and turn(own))


@card
@pytest.mark.parametrize("side", ["gpu", "cpu"])
@pytest.mark.parametrize("threads", ["1", "2"])
def test_one_proves_what_the_other_has_found(monkeypatch, side, threads):
    oracle_for(monkeypatch, side)
    run = solve_text(golomb(6), "-i", "-v", "-f", "-p", threads, "--cuda-without", "walkers")
    assert (run.values("m5"), run.status, "by oracle" in run.stderr) == ([(17,)], COMPLETE, True)


@software
def test_the_cpu_searches_around_the_gpus_solution(monkeypatch):
    monkeypatch.undo()
    centres, note = [], Lns.note
    monkeypatch.setattr(Lns, "note", lambda *a: centres.append(a[0].current) or note(*a))
    oracle_for(monkeypatch, "gpu")
    assert solve_text(golomb(8), "-f", "-i").values("m7") == [(34,)]
    assert np.isin(34, centres[0])


@software
def test_the_cpu_learns_without_a_flag(monkeypatch):
    """The GPU never gets its turn. Without learning, the proof takes millions of nodes."""
    monkeypatch.setattr(parameters, "cpu_head_start_seconds", HANG_SECONDS)
    run = solve_text(job_shop(5, 4), "-s")
    assert (run.status, run.statistics["engine"]) == (COMPLETE, '"cuda+cpu"')
    assert (
        run.statistics["nodes"]
        == solve_text(job_shop(5, 4), "-s", "--engine", "cpu").statistics["nodes"]
    )


@software
def test_artificial_bounds_that_run_out_of_nodes_do_not_wait_for_the_gpu(monkeypatch):
    monkeypatch.setattr(parameters, "cpu_head_start_seconds", HANG_SECONDS)
    monkeypatch.setattr(parameters, "unbounded_first_nodes", 1)
    monkeypatch.setattr(parameters, "unbounded_nodes_per_variable", 0)
    text = golomb(5).replace("0..25", "int").replace("1..25", "int")
    floors = "".join(f"constraint int_lt(m{n},m{n + 1});" for n in range(4))
    run = solve_text(text.replace("solve", f"{floors} solve"), "-s")
    assert (run.values("m4"), run.status, "slices" in run.statistics) == ([(11,)], COMPLETE, False)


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


@software
def test_a_proof_waits_neither_for_the_compiler_nor_for_pycuda(tmp_path):
    (model := tmp_path / "m.fzn").write_text(pigeons(5))
    script = f"""import sys, turbo_py
from turbo_py.base.parameters import parameters
parameters.cpu_head_start_seconds = 0
assert list(found := turbo_py.solve({str(model)!r}, limit=1)) == []
print(found.status.name, "pycuda" in sys.modules)"""
    with compiler_held_up(tmp_path) as environment:
        assert run_command(COMMAND, model, env=environment).status == UNSATISFIABLE
        run = run_command(sys.executable, "-c", script, env=environment)
    assert (run.stdout, run.stderr) == ("UNSATISFIABLE False\n", "")


@software
@thorough
def test_a_short_run_leaves_a_cached_kernel(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    (model := tmp_path / "m.fzn").write_text(pigeons(3))
    assert run_command(COMMAND, model).status == UNSATISFIABLE
    target = usable_cards()[0].target
    assert eventually(lambda: all(cache._read(each, target) for each in compiler.VARIANTS))


@software
def test_a_run_that_ends_while_compiling_says_so_and_the_compiler_goes_on(tmp_path):
    (model := tmp_path / "m.fzn").write_text(pigeons(4))
    command = COMMAND, "--engine", "cuda", model
    with compiler_held_up(tmp_path) as environment, started(*command, env=environment) as process:
        assert eventually(psutil.Process(process.pid).children)
        process.terminate()
        run = ended(process)
    assert (run.stdout.strip(), "compiling" in run.stderr) == (UNKNOWN, True)
    assert eventually(lambda: len(list(tmp_path.glob("turbo-py/search_32_*"))) == 2)


@software
def test_the_cpu_takes_a_model_that_is_too_large_to_expand(monkeypatch):
    monkeypatch.setattr(builder, "MAX_SIZE", 3000)
    monkeypatch.setattr(parameters, "all_different_values", 0)
    text = "array [1..100] of var 1..100: x :: output_array([1..100]);"
    run = solve_text(text + "constraint turbo_all_different(x,{}); solve satisfy;", "-s", "-n", "2")
    assert (len(run.solutions), run.statistics["engine"]) == (2, '"cpu"')
    assert "cannot expand the model" in run.stderr

"""The GPU and the CPU together. Where one must be the first, the other is a script."""

import os
import threading

import numpy as np
import pytest

from tests.support.problems import golomb, pigeons, queens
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
)
from turbo_py import engines
from turbo_py.cli.transcript import Transcript
from turbo_py.engines.cpu import CpuEngine
from turbo_py.engines.cpu.portfolio.lns import Lns
from turbo_py.engines.cuda import engine
from turbo_py.engines.protocol import Limits, Progress
from turbo_py.tcn import builder
from turbo_py.wide import all_different


@pytest.mark.parametrize("flags", [["-f"], ["-p", "2"], ["-f", "-p", "2"]], ids=" ".join)
def test_both_engines_run(flags):
    run = solve_text(golomb(7), "-s", "-i", *flags)
    lengths = run.values("m6")
    assert lengths == sorted(set(lengths), reverse=True)
    assert (lengths[-1], run.status, run.stderr) == ((25,), COMPLETE, "")
    assert run.statistics["engine"] == '"cuda+cpu"'
    assert solve_text(pigeons(6), *flags).status == UNSATISFIABLE
    assert len(solve_text(queens(9), *flags).solutions) == 1


@pytest.mark.parametrize("flags", [[], ["-f", "--no-learning"], ["-f", "-a"]], ids=" ".join)
def test_the_gpu_runs_alone(flags):
    run = solve_text(queens(5), "-s", *flags)
    assert (run.statistics["engine"], len(run.solutions)) == ('"cuda"', 10 if "-a" in flags else 1)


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


@pytest.mark.parametrize(("prover", "finder"), [("_cpu", "_gpu"), ("_gpu", "_cpu")])
@pytest.mark.parametrize("flags", [["-f"], ["-p", "2"]], ids=" ".join)
def test_one_proves_what_the_other_has_found(monkeypatch, prover, finder, flags):
    making, own_solutions = after_the_oracle(getattr(engines, prover))
    monkeypatch.setattr(engines, prover, making)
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


def test_a_proof_does_not_wait_for_the_gpu(monkeypatch):
    """The compiler is held up until the run has printed its answer."""
    closed, close = threading.Event(), Transcript.close
    monkeypatch.setattr(Transcript, "close", lambda self: close(self) or closed.set())
    image, waits = engine.cached_image, []
    monkeypatch.setattr(
        engine, "cached_image", lambda *a: waits.append(closed.wait(HANG_SECONDS)) or image(*a)
    )
    assert (solve_text(pigeons(5), "-f").status, waits) == (UNSATISFIABLE, [True])


def test_a_run_that_ends_while_compiling_says_so(tmp_path):
    """A pipe in the place of the cached kernel holds it up for ever."""
    (model := tmp_path / "m.fzn").write_text(pigeons(4))
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path)}
    assert run_command(COMMAND, model, env=environment).status == UNSATISFIABLE
    (cached,) = (tmp_path / "turbo-py").iterdir()
    cached.unlink()
    os.mkfifo(cached)
    with started(COMMAND, model, env=environment) as process, cached.open("wb"):
        process.terminate()
        run = ended(process)
    assert run.stdout.strip() == UNKNOWN
    assert "turbo-py doctor" in run.stderr


def test_the_cpu_takes_a_model_that_is_too_large_to_expand(monkeypatch):
    monkeypatch.setattr(builder, "MAX_SIZE", 3000)
    monkeypatch.setattr(all_different, "VALUE_BUDGET", 0)
    text = "array [1..100] of var 1..100: x :: output_array([1..100]);"
    run = solve_text(text + "constraint turbo_all_different(x,{}); solve satisfy;", "-s")
    assert (len(run.solutions), run.statistics["engine"]) == (1, '"cpu"')
    assert "cannot expand the model" in run.stderr

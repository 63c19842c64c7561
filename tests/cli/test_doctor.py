import os
import re
import sys

import pytest

from tests.support.device import settings, software
from tests.support.runs import BIN, ROOT, run_command
from turbo_py.base.errors import SolverError
from turbo_py.base.folders import cache_folder
from turbo_py.cli.doctor import gpu

DOCTOR = BIN / "turbo-py", "doctor"
#: It measures speed over so many nodes, instead of for a time, and takes them to last a second.
BY_NODES = """import sys
from turbo_py.cli import manage
from turbo_py.cli.doctor import gpu
solve, gpu.SPEED_MILLISECONDS, gpu.RULERS, gpu.SWITCHES = gpu._solve, 50, (9,), ("skipping",)
def by_nodes(*words):
    run = solve(*("--node-limit" if each == "-t" else each for each in words))
    run.statistics["searchTime"] = "1"
    return run
gpu._solve = by_nodes
sys.exit(manage.main(["doctor", "--report"]))"""


@pytest.fixture(autouse=True)
def known_to_minizinc(monkeypatch, tmp_path):
    """By the checkout's configuration, whatever the user has registered."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(cache_folder().parent))
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("MZN_SOLVER_PATH", str(ROOT))
    monkeypatch.setenv("PATH", f"{BIN}{os.pathsep}{os.environ['PATH']}")


def test_a_working_card(tmp_path):
    with settings(kernels="kernels-fast.so", seed=0):
        run = run_command(sys.executable, "-c", BY_NODES, cwd=tmp_path)
    report = (tmp_path / "turbo-py-report.txt").read_text()
    assert (run.code, run.stderr, run.stdout.startswith(report)) == (0, "", True)
    for topic in ("driver", "compiler", "card"):
        assert re.search(rf"^{topic} +\S", report, re.MULTILINE)
    assert report.count("as on the CPU\n") == 18
    assert len(re.findall(r": [1-9][\d,]* nodes a second", report)) == 10


@software
def test_a_card_that_fails():
    with settings(fail="cuEventSynchronize:1:719"):
        run = run_command(*DOCTOR)
    assert (run.code, run.stderr) == (1, "")
    assert "PROBLEM: the GPU failed: cuEventSynchronize" in run.stdout


@software
def test_an_old_driver():
    with settings(driver=11080):
        run = run_command(*DOCTOR)
    assert run.code == 1
    assert "update the NVIDIA driver" in run.stdout


def starting_in(seconds):
    """A solver that takes so long to start, and then visits 1,000 nodes a second."""

    def solve(path, *flags):
        searched = max(int(flags[-1]) / 1000 - seconds, 0)
        return gpu._Run([], "", {"nodes": round(1000 * searched), "searchTime": searched})

    return solve


@pytest.mark.parametrize("seconds", [0.5, 1.99, 9])
def test_a_slow_start_is_no_part_of_the_speed(monkeypatch, seconds):
    monkeypatch.setattr(gpu, "_solve", starting_in(seconds))
    assert gpu._speed(None, ()) == "1,000 nodes a second"


def test_a_search_without_nodes_is_a_problem(monkeypatch):
    monkeypatch.setattr(gpu, "_solve", starting_in(1000))
    with pytest.raises(SolverError, match="does not get going within 32 seconds"):
        gpu._speed(None, ())

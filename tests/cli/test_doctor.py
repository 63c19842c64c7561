import os
import re
import sys

import pytest

from tests.support.device import settings, software
from tests.support.runs import BIN, ROOT, run_command
from turbo_py.folders import cache_folder

DOCTOR = BIN / "turbo-py", "doctor"
#: It measures speed over so many nodes, instead of for a time.
BY_NODES = """import sys
from turbo_py.cli import manage
from turbo_py.cli.doctor import gpu
solve, gpu.SPEED_MILLISECONDS, gpu.RULERS, gpu.SWITCHES = gpu._solve, 50, (9,), ("skipping",)
gpu._solve = lambda *words: solve(*("--node-limit" if each == "-t" else each for each in words))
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
    assert report.count("as on the CPU\n") == 12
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

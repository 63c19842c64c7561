"""The CPU engine on eight threads, under the thread sanitizer."""

import shutil
import subprocess

import pytest

from tests.softgpu.test_checks import sanitized
from tests.support.runs import thorough
from turbo_py.native import SOURCES

SEARCHES = """
from turbo_py.native import library
own = library.Library({path!r})
library._load = lambda: own

from tests.portfolio.test_reschedule import project
from tests.support.problems import golomb, pigeons, queens
from tests.support.puzzles import arithmetic, timetable
from tests.support.runs import solve_text
from turbo_py.base.parameters import parameters

parameters.late_start_seconds = parameters.least_delay = 0
parameters.task_conflicts = parameters.split_conflicts = 5
parameters.turn_ticks = 5000
texts = [golomb(8), pigeons(8), queens(25), project(1, 40), project(2, 12, modes=True)]
for seed in range({seeds}):
    texts += [arithmetic(seed), timetable(seed, optimise=True)]
for text in texts:
    for flags in (["-f"], [], ["--no-learning"]):
        solve_text(text, "--engine", "cpu", "-p", "8", "--node-limit", "20000", *flags)
"""


def run_sanitized(sources, folder, seeds):
    path = folder / "native.so"
    flags = "-std=c++17", "-O1", "-g1", "-fsanitize=thread", "-fPIC", "-shared", f"-I{sources}"
    subprocess.run(["c++", *flags, *sources.rglob("*.cpp"), "-o", path], check=True)
    return sanitized("thread", "", SEARCHES.format(path=str(path), seeds=seeds))


@thorough
@pytest.mark.timeout(1200)
def test_it_finds_nothing(tmp_path):
    done = run_sanitized(SOURCES, tmp_path, seeds=40)
    assert (done.returncode, done.stderr) == (0, "")


@thorough
@pytest.mark.timeout(1200)
def test_it_finds_a_lock_that_is_taken_out(tmp_path):
    sources = shutil.copytree(SOURCES, tmp_path / "native")
    file = sources / "cpu" / "learning" / "sharing.h"
    file.write_text(file.read_text().replace("const std::lock_guard lock(mutex_);", "", 1))
    assert "data race" in run_sanitized(sources, tmp_path, seeds=0).stderr

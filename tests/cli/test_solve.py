"""The command: flags, limits and signals. How quickly it stops is measured, not tested."""

import os
import re
import signal
import subprocess
import sys

import pytest

from tests.support.problems import CREEPING, golomb, queens
from tests.support.runs import COMMAND, COMPLETE, UNKNOWN, Run, run_command, solve_text

CPU = "--engine", "cpu"


@pytest.fixture
def write(tmp_path):
    def writing(text):
        path = tmp_path / "m.fzn"
        path.write_text(text)
        return path

    return writing


def start(*arguments):
    pipe = subprocess.PIPE
    return subprocess.Popen([COMMAND, *arguments], stdout=pipe, stderr=pipe, text=True)


def wait_for(stream, word):
    assert any(word in line for line in stream)


@pytest.mark.parametrize(
    ("flags", "count", "status"),
    [
        ((), 1, ""),
        (("-n", "0"), 10, COMPLETE),
        (("-n", "3"), 3, ""),
        (("-n", "99"), 10, COMPLETE),
        (("-a", "-f"), 10, COMPLETE),
    ],
)
def test_how_many_solutions(flags, count, status):
    run = solve_text(queens(5), *CPU, *flags)
    assert (len(run.solutions), run.status) == (count, status)


@pytest.mark.parametrize(
    ("flags", "lengths", "status"),
    [
        ((), [17], COMPLETE),
        (("-i",), [20, 18, 17], COMPLETE),
        (("-a",), [20, 18, 17], COMPLETE),
        (("-n", "2"), [20, 18], ""),
    ],
)
def test_which_improvements(flags, lengths, status):
    run = solve_text(golomb(6), *CPU, *flags)
    assert ([length for (length,) in run.values("m5")], run.status) == (lengths, status)


def test_statistics():
    run = solve_text(golomb(5), *CPU, "-s")
    names = "initTime solveTime nodes failures variables propagators tcnVariables tcnConstraints"
    assert set(names.split()) < set(run.statistics)
    assert (run.statistics["objective"], run.statistics["engine"]) == ("11", '"cpu"')
    assert run.stdout.endswith("%%%mzn-stat-end\n")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["SIGINT", "SIGTERM"])
def test_a_signal_prints_the_best_solution(write, engine, number):
    with start("-v", *engine, write(golomb(14))) as process:
        wait_for(process.stderr, "objective")
        process.send_signal(number)
        run = Run(*process.communicate(timeout=60), process.returncode)
    assert (len(run.solutions), run.status, run.code) == (1, "", 0)


def test_a_signal_while_reading(tmp_path):
    os.mkfifo(path := tmp_path / "never.fzn")
    with start("-v", *CPU, path) as process:
        wait_for(process.stderr, "engine")
        process.send_signal(signal.SIGTERM)
        assert Run(*process.communicate(timeout=60)).status == UNKNOWN


def test_the_time_limit_ends_a_creeping_propagation(write, engine):
    run = run_command(COMMAND, "-t", "1000", *engine, write(CREEPING))
    assert (run.status, run.code, run.stderr) == (UNKNOWN, 0, "")


def test_solutions_are_flushed_as_they_come(write):
    with start("-i", *CPU, write(golomb(14))) as process:
        wait_for(process.stdout, "----------")
        assert process.poll() is None
        process.terminate()


def test_a_signal_ends_a_run_whose_reader_has_stalled(write):
    with start("-a", *CPU, write("var 1..1000000000: x :: output_var; solve satisfy;")) as process:
        wait_for(process.stdout, "----------")
        process.terminate()
        assert process.wait(timeout=60) in (0, 128 + signal.SIGTERM)


def test_a_closed_pipe_ends_quietly(write):
    with start("-a", *CPU, write(queens(14))) as process:
        wait_for(process.stdout, "----------")
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == ("", 0)


@pytest.mark.parametrize("flags", [("-p", "-1"), ("-t", "soon"), ("--engine", "tpu"), ("-z",)])
def test_bad_flags(write, flags):
    run = run_command(COMMAND, *flags, write(queens(4)))
    assert run.code == 2
    assert flags[0] in run.stderr.splitlines()[-1]


def test_progress_lines():
    lines = solve_text(golomb(6), *CPU, "-f", "-v").stderr.splitlines()
    best = r"% +\d+\.\d+ s  objective 17  bound \d+  gap [\d.]+%  nodes/s \d+  by cpu 0, \w+.*"
    assert re.fullmatch(best, lines[-2])
    assert "objective 17  bound 17  gap 0.00%" in lines[-1]
    assert "by gpu 0\n" in solve_text(golomb(5), "--engine", "cuda", "-v").stderr


def test_a_long_search_without_a_solution_reports_progress(write):
    with start("-v", *CPU, write(CREEPING)) as process:
        wait_for(process.stderr, "nodes/s")
        process.terminate()


OUT_OF_MEMORY = """
from turbo_py.cli.solve import main
from turbo_py.kernels import native
run = native().turbo_worker_run
native().turbo_worker_run = lambda *arguments: run(*arguments) and False  # As after std::bad_alloc.
main()
"""


def test_running_out_of_memory_keeps_the_best_solution(write):
    run = run_command(sys.executable, "-c", OUT_OF_MEMORY, *CPU, write(golomb(5)))
    assert (len(run.solutions), run.status, run.code) == (1, "", 1)
    assert run.stderr == "fzn-turbo-py: error: out of memory\n"

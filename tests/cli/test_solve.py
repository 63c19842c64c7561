"""The command: flags, limits and signals. How quickly it stops is measured, not tested."""

import os
import re
import signal
import sys

import pytest

from tests.support.device import software
from tests.support.problems import CREEPING, golomb, pigeons, queens
from tests.support.runs import (
    COMMAND,
    COMPLETE,
    ENDLESS,
    HANG_SECONDS,
    UNKNOWN,
    command_after,
    ended,
    read_until,
    run_command,
    solve_text,
    started,
    time_is_up,
)

CPU = "--engine", "cpu"


@pytest.fixture
def write(tmp_path):
    def writing(text):
        path = tmp_path / "m.fzn"
        path.write_text(text)
        return path

    return writing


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
    with started(COMMAND, "-v", *engine, write(golomb(14))) as process:
        read_until(process.stderr, "objective")
        process.send_signal(number)
        run = ended(process)
    assert (len(run.solutions), run.status, run.code) == (1, "", 0)


SLOW_TO_PRINT = """import time
from turbo_py.cli import solve
close, solve.STALLED_SECONDS = solve.Transcript.close, solve.POLL_SECONDS
solve.Transcript.close = lambda self: time.sleep(0.5) or close(self)"""


def test_a_solution_that_is_slow_to_print_is_no_stalled_reader(write):
    with started(*command_after(SLOW_TO_PRINT), "-v", *CPU, write(golomb(14))) as process:
        read_until(process.stderr, "objective")
        process.terminate()
        run = ended(process)
    assert (len(run.solutions), run.code) == (1, 0)


def test_a_signal_while_reading(tmp_path):
    os.mkfifo(path := tmp_path / "never.fzn")
    with started(COMMAND, *CPU, path) as process, path.open("w"):
        process.terminate()
        run = ended(process)
    assert (run.status, run.code) == (UNKNOWN, 0)


def test_the_time_limit_ends_a_search(write):
    run = run_command(COMMAND, "-t", "200", "--no-learning", *CPU, write(pigeons(20)))
    assert (run.status, run.code, run.stderr) == (UNKNOWN, 0, "")


def test_the_time_limit_ends_a_creeping_propagation(write, engine):
    command = command_after(time_is_up("transcript.run.goals.progress.propagations"))
    run = run_command(*command, "-t", "1000", *engine, write(CREEPING))
    assert (run.status, run.code, run.stderr) == (UNKNOWN, 0, "")


def test_solutions_are_flushed_as_they_come(write):
    with started(COMMAND, "-i", *CPU, write(golomb(14))) as process:
        read_until(process.stdout, "----------")
        assert process.poll() is None


def test_a_signal_ends_a_run_whose_reader_has_stalled(write):
    with started(COMMAND, "-a", *CPU, write(ENDLESS)) as process:
        process.stdout.read(1)
        process.terminate()
        assert process.wait(HANG_SECONDS) == 128 + signal.SIGTERM


def test_a_closed_pipe_ends_quietly(write):
    with started(COMMAND, "-a", *CPU, write(queens(14))) as process:
        read_until(process.stdout, "----------")
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == ("", 0)


@pytest.mark.parametrize("flags", [("-p", "-1"), ("-t", "soon"), ("--engine", "tpu"), ("-z",)])
def test_bad_flags(write, flags):
    run = run_command(COMMAND, *flags, write(queens(4)))
    assert run.code == 2
    assert flags[0] in run.stderr.splitlines()[-1]


@software
def test_progress_lines():
    lines = solve_text(golomb(6), *CPU, "-f", "-v").stderr.splitlines()
    best = r"% +\d+\.\d+ s  objective 17  bound \d+  gap [\d.]+%  nodes/s \d+  by cpu 0, \w+.*"
    assert re.fullmatch(best, lines[-2])
    assert "objective 17  bound 17  gap 0.00%" in lines[-1]
    assert "by gpu 0\n" in solve_text(golomb(5), "--engine", "cuda", "-v").stderr


def test_a_long_search_without_a_solution_reports_progress(write):
    impatient = command_after("from turbo_py.cli import transcript; transcript.QUIET_SECONDS = 0.1")
    with started(*impatient, "-v", "--no-learning", *CPU, write(pigeons(20))) as process:
        assert "objective" not in read_until(process.stderr, "nodes/s", 2)


OUT_OF_MEMORY = """
from turbo_py.native.library import native
run = native().turbo_worker_run
native().turbo_worker_run = lambda *arguments: run(*arguments) and False  # As after std::bad_alloc.
"""


def test_running_out_of_memory_keeps_the_best_solution(write):
    run = run_command(*command_after(OUT_OF_MEMORY), *CPU, write(golomb(5)))
    assert (len(run.solutions), run.status, run.code) == (1, "", 1)
    assert run.stderr == "fzn-turbo-py: error: out of memory\n"


def in_shell(before, path, after=""):
    return run_command("sh", "-c", f'{before} "$0" --engine cpu -v "$1" {after}', COMMAND, path)


@pytest.mark.parametrize(
    ("before", "after", "cause"),
    [
        ("", ">&-", "standard output is closed"),
        ("", ">/dev/full", "cannot write to standard output: No space left on device"),
        ("ulimit -v 71680;", "", "out of memory (ulimit -v allows 70 MB)"),
        ("ulimit -v 102400;", "", "out of memory (ulimit -v allows 100 MB)"),
        ("ulimit -v 800000; ulimit -s 900000;", "", "cannot start a thread: too little memory"),
    ],
)
def test_one_line_names_what_the_process_lacks(write, before, after, cause):
    run = in_shell(before, write(golomb(4)), after)
    (line,) = [line for line in run.stderr.splitlines() if not line.startswith("%")]
    assert (run.code, line.startswith(f"fzn-turbo-py: error: {cause}")) == (1, True), line


def test_closed_standard_error_costs_no_answer(write):
    run = in_shell("", write(golomb(4)), "2>&-")
    assert (run.code, run.status) == (0, COMPLETE)


NEEDS_HIGHS = """var int: x :: output_var; var int: y; var int: z;
        constraint int_lin_le([2,-3,1],[x,y,z],4); constraint int_lin_le([1,5,-1],[x,y,z],9);
        constraint int_lin_le([3,-1,2],[x,y,z],2); constraint int_lin_le([1,-1,-2],[x,y,z],2);
        solve maximize x;"""


@pytest.mark.parametrize("module", ["numpy", "pyparsing", "highspy"])
@pytest.mark.parametrize("command", ["solve", "manage"])
def test_a_missing_dependency_is_named(write, module, command):
    path = write(NEEDS_HIGHS)
    program = f"""import sys; sys.modules["{module}"] = None
from turbo_py.cli.{command} import main; sys.exit(main())"""
    words = CPU if command == "solve" else ("inspect",)
    run = run_command(sys.executable, "-c", program, *words, path)
    if (module, command) == ("highspy", "manage"):
        assert run.code == 0
    else:
        assert (run.code, run.stderr.count("\n")) == (1, 1)
        assert f"error: the Python module '{module}' is missing" in run.stderr


def test_highs_stays_free_for_a_host_program(write):
    path = write(NEEDS_HIGHS)
    program = """import sys, turbo_py
def solve(): print(bool([*turbo_py.solve(sys.argv[1], engine="cpu")]), "highspy" in sys.modules)
solve()
import highspy
host = highspy.Highs()
host.setOptionValue("output_flag", False), host.setOptionValue("threads", 2), host.addVar(0, 1)
print(host.run().name)
solve()"""
    run = run_command(sys.executable, "-c", program, path)
    assert run.stdout.splitlines() == ["True True", "kOk", "True True"]

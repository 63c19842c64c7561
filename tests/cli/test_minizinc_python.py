"""Through the `minizinc` package, and the driver's JSON stream that it and the IDE read."""

import asyncio
import json
import os
import shlex
import signal
import subprocess
from contextlib import suppress
from datetime import timedelta

import minizinc
import psutil
import pytest

from tests.support import runs

QUEENS = """include "alldifferent.mzn"; int: n; array[1..n] of var 1..n: q;
constraint alldifferent(q) /\\ alldifferent(i in 1..n)(q[i] + i);
constraint alldifferent(i in 1..n)(q[i] - i);
"""
RULER = """include "alldifferent.mzn"; int: n; array[1..n] of var 0..n * n: mark;
constraint mark[1] = 0 /\\ forall(i in 2..n)(mark[i - 1] < mark[i]);
constraint alldifferent(i, j in 1..n where i < j)(mark[j] - mark[i]);
solve :: int_search(mark, input_order, indomain_min) minimize mark[n];
"""
CPU = {"engine": "cpu"}


@pytest.fixture(autouse=True)
def environment(monkeypatch):
    monkeypatch.setenv("MZN_SOLVER_PATH", str(runs.ROOT))
    monkeypatch.setenv("PATH", f"{runs.BIN}{os.pathsep}{os.environ['PATH']}")


def instance(text, n):
    model = minizinc.Model()
    model.add_string(text)
    model["n"] = n
    return minizinc.Instance(minizinc.Solver.lookup("turbo-py", refresh=True), model)


def solver_below(pid):
    """Waits for it to start."""

    def find():
        with suppress(psutil.NoSuchProcess):
            children = psutil.Process(pid).children(recursive=True)
            return next((each for each in children if each.name() == "fzn-turbo-py"), None)

    return runs.eventually(find)


def ends(process):
    return runs.eventually(lambda: not runs.is_alive(process))


def test_all_solutions():
    result = instance(QUEENS, 6).solve(all_solutions=True, **CPU)
    assert result.status is minizinc.Status.ALL_SOLUTIONS
    assert sorted(each.q[0] for each in result.solution) == [2, 3, 4, 5]


def test_intermediate_solutions_and_statistics():
    result = instance(RULER, 6).solve(intermediate_solutions=True, **CPU)
    assert result.status is minizinc.Status.OPTIMAL_SOLUTION
    assert [each.objective for each in result.solution] == [20, 18, 17]
    assert result.statistics["nodes"] > result.statistics["failures"] > 0
    assert isinstance(result.statistics["solveTime"], timedelta)
    assert result.statistics["objectiveBound"] == 17


def test_unsatisfiable():
    assert instance(QUEENS, 3).solve(**CPU).status is minizinc.Status.UNSATISFIABLE


def test_standard_and_extra_options():
    options = {"free_search": True, "processes": 2, "random_seed": 5, "no-learning": True}
    assert instance(RULER, 6).solve(**options, **CPU).objective == 17
    limited = instance(RULER, 9).solve(**{"node-limit": 50}, **CPU)
    assert (limited.status, limited.statistics["nodes"]) == (minizinc.Status.SATISFIED, 50)


def test_a_time_limit_keeps_the_best_solution(tmp_path, monkeypatch):
    command = runs.command_after(runs.time_is_up("transcript.run.goals.objectives"))
    (script := tmp_path / "fzn-turbo-py").write_text(f'#!/bin/sh\nexec {shlex.join(command)} "$@"')
    script.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    result = instance(RULER, 16).solve(time_limit=timedelta(hours=1), **CPU)
    assert result.status is minizinc.Status.SATISFIED
    assert result.objective == result["mark"][-1]


def test_cancellation_ends_the_solver():
    async def cancel_at_the_first_solution():
        found = asyncio.Event()

        async def consume():
            async for result in instance(RULER, 16).solutions(intermediate_solutions=True, **CPU):
                if result.solution:
                    found.set()

        task = asyncio.create_task(consume())
        await found.wait()
        solver = solver_below(os.getpid())
        task.cancel()
        with pytest.raises(asyncio.CancelledError):
            await task
        return solver

    assert ends(asyncio.run(cancel_at_the_first_solution()))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL], ids=str)
def test_the_solver_does_not_outlive_minizinc(tmp_path, number):
    """It prints nothing until it ends, so no failed write can tell it."""
    (path := tmp_path / "m.mzn").write_text(f"{RULER} n = 16;")
    command = ["minizinc", "--solver", "turbo-py", "--engine", "cpu", "-p", "2", path]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as driver:
        solver = solver_below(driver.pid)
        assert runs.eventually(lambda: solver.num_threads() >= 4)
        driver.send_signal(number)
    assert ends(solver)


def test_json_stream(tmp_path):
    (path := tmp_path / "m.mzn").write_text(f"{RULER} n = 6;")
    flags = "--json-stream", "--output-mode", "json", "-a", "-s", "--engine", "cpu"
    messages = [json.loads(line) for line in runs.minizinc(*flags, path).stdout.splitlines()]

    def of_type(kind):
        return [message for message in messages if message["type"] == kind]

    assert [each["output"]["json"]["mark"][-1] for each in of_type("solution")] == [20, 18, 17]
    assert [each["status"] for each in of_type("status")] == ["OPTIMAL_SOLUTION"]
    assert any(each["statistics"].get("engine") == "cpu" for each in of_type("statistics"))


def test_each_solution_has_its_objective_and_bound():
    async def figures():
        results = instance(RULER, 5).solutions(intermediate_solutions=True, **CPU)
        return [(each.objective, each.statistics) async for each in results if each.solution]

    found = asyncio.run(figures())
    assert len(found) > 1
    assert all(each["objectiveBound"] <= 11 <= each["objective"] == value for value, each in found)


def test_an_explanation():
    text = 'int: n; var 1..9: x; constraint :: "low" x < n; constraint :: "high" x > n;'
    result = instance(text, 4).solve(explain=True, **{"-g": True, "keep-paths": True}, **CPU)
    assert result.status is minizinc.Status.UNSATISFIABLE
    low, high = result.statistics["conflict"].splitlines()
    assert low.endswith('"low": x < n')
    assert high.endswith('"high": x > n')

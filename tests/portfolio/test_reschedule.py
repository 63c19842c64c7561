"""Neighbourhoods of schedules."""

from random import Random

import numpy as np
import pytest

from tests.portfolio.test_routes import others
from tests.support.runs import COMPLETE, solve_text
from turbo_py.backends.cpu.worker import Outcome
from turbo_py.base.columns import Ragged, ints
from turbo_py.base.parameters import parameters
from turbo_py.constraints.kind import Resources
from turbo_py.constraints.scheduling.cumulative import Cumulative
from turbo_py.native.library import native
from turbo_py.portfolio.subsolvers.lns.schedules import packed
from turbo_py.portfolio.workers import Workers

FREE = "--engine", "cpu", "-f"


def chains(resources, solution):
    precedences = np.empty((2 * len(resources.starts.values), 3), dtype=np.int64)
    table = packed(resources, np.unique(resources.starts.values))
    return precedences[: native().turbo_chain(table, solution, precedences)]


def test_no_schedule_that_keeps_the_chains_overloads_a_resource():
    moved = 0
    for seed in range(100):
        random, count = np.random.default_rng(seed), 1 + seed % 12
        starts, durations = random.integers(-5, 25, count), random.integers(1, 7, count)
        usages = random.integers(0, 4, (3, count))
        running = (starts[:, None] <= starts) & (starts < (starts + durations)[:, None])
        capacities = (usages @ running).max(axis=1) + random.integers(0, 2, 3)
        solution = np.concatenate((starts, durations, usages.ravel()))
        tasks = np.tile(np.arange(count), (3, 1))
        columns = tasks, count + tasks, 2 * count + np.arange(3 * count).reshape(3, -1)
        resources = Resources(*map(Ragged.of_matrix, columns), capacities)
        precedences = chains(resources.where(usages.ravel() > 0), solution)

        earlier, later, length = precedences.T
        assert (starts[earlier] + length <= starts[later]).all()
        assert len(precedences) <= 2 * (usages > 0).sum()
        for spread in (1, 10):
            other = random.integers(0, spread, count)
            for a, b, precedence in precedences:
                other[b] = max(other[b], other[a] + precedence)
            rows = np.tile(other, (3, 1)), np.tile(durations, (3, 1))
            assert Cumulative.meaning(*rows, usages, capacities).all()
            moved += np.ptp(other) < np.ptp(starts)
    assert moved > 100


def test_a_task_follows_the_one_whose_units_have_been_idle_longest():
    solution = ints([0, 0, 9, 2, 5, 1, 1])
    columns = [[0, 1, 2]], [[3, 4, 5]], [[6, 6, 6]]
    resources = Resources(*(Ragged.of_matrix(ints(each)) for each in columns), ints([2]))
    assert chains(resources, solution).tolist() == [[0, 2, 2]]


def project(seed, count, *, modes=False):
    """With modes, durations vary, and a task may do without the machine at a cost in time."""
    random, tasks = Random(seed), range(count)
    text = "".join(f"var 0..{9 * count}: s{n};" for n in tasks)
    text += f"var 0..{9 * count}: end :: output_var;"
    durations, present, rows = [random.randint(1, 8) for _ in tasks], ["true"] * count, []
    for n in tasks if modes else ():
        text += f"var 0..9: d{n}; var bool: p{n}; var 0..1: b{n};"
        rows += [f"bool2int(p{n},b{n})", f"int_lin_eq([1,2],[d{n},b{n}],{durations[n] + 1})"]
        durations[n], present[n] = f"d{n}", f"p{n}"
    starts, lengths = (",".join(map(str, each)) for each in ((f"s{n}" for n in tasks), durations))
    for n in tasks:
        later = f"s{random.randint(n + 1, count - 1)}" if n < count // 3 else "end"
        rows.append(f"int_lin_le([1,1,-1],[s{n},{durations[n]},{later}],0)")
    for _ in range(2):
        rows.append(
            f"turbo_cumulative([{starts}],[{lengths}],{[random.randint(0, 7) for _ in tasks]},12)"
        )
    if modes:
        rows.append(f"turbo_disjunctive([{starts}],[{lengths}],[{','.join(present)}],0)")
    return text + "".join(f"constraint {each};" for each in rows) + "solve minimize end;"


@pytest.mark.parametrize("modes", [False, True])
def test_the_optimum_stays(monkeypatch, modes):
    monkeypatch.setattr(parameters, "task_conflicts", 1)
    monkeypatch.setattr(parameters, "weight_schedules", 10)
    monkeypatch.setattr(parameters, "schedules_fewest_tasks", 1)
    monkeypatch.setattr(parameters, "schedules_few_tasks", 4)
    run_task, results = Workers.run, []

    def noting(workers, subsolver, *given):
        result = yield from run_task(workers, subsolver, *given)
        results.extend([result] * (subsolver.name == "schedules"))
        return result

    monkeypatch.setattr(Workers, "run", noting)
    for seed in range(8):
        text = project(seed, 8, modes=modes)
        run, own = (solve_text(text, *FREE, *others(*kept)) for kept in (["schedules"], []))
        assert (run.values("end"), run.status) == (own.values("end"), COMPLETE)
    assert any(each.solution is not None for each in results)
    assert any(each.outcome is Outcome.REFUTED for each in results)


def test_they_shorten_a_project_that_other_neighbourhoods_cannot(monkeypatch):
    monkeypatch.setattr(parameters, "audit", False)
    flags = *FREE, "--node-limit", "30000"
    runs = [
        solve_text(project(1, 200), *flags, *others("bandit", "large-steps", kept))
        for kept in ("schedules", "lns")
    ]
    rescheduled, relaxed = (run.values("end")[-1][0] for run in runs)
    assert rescheduled < relaxed

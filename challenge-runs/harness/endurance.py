"""Long runs of turbo-py's free search: whether its memory levels off, and it keeps its pace."""

import re
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from harness import HarnessError
from harness.documents import heading, table
from harness.instances import Instance
from harness.process import Finished, run_limited
from harness.results import provenance
from harness.solvers import Driver, on_flatzinc
from harness.tasks import last_words, prepare
from harness.transcript import read_transcript

PERIODS = 6
MEGABYTES = 16000


class Period(NamedTuple):
    nodes_per_second: float
    megabytes: float
    #: The best by its end.
    objective: int | None


def write_endurance(
    instances: list[Instance], seconds: float, jobs: int, driver: Driver, folder: Path
) -> str:
    def lines(instance: Instance) -> list[list[str]]:
        paces, memories, objectives = zip(*_periods(instance, seconds, driver), strict=True)
        return [
            [instance.name, "nodes/s", *(f"{pace:,.0f}" for pace in paces)],
            ["", "MB", *(f"{memory:,.0f}" for memory in memories)],
            ["", "objective", *("none" if each is None else str(each) for each in objectives)],
        ]

    with ThreadPoolExecutor(jobs) as pool:
        rows = [line for part in pool.map(lines, instances) for line in part]
    summary = table(["instance", "", *(f"{n + 1}/{PERIODS}" for n in range(PERIODS))], rows)
    method = (
        f"One thread with `-f`, for {seconds:g} s or until it finishes. Each column is an equal"
        " part of the search, with the pace during it, and the resident memory and the best"
        " objective at its end. Memory includes MiniZinc's.\n"
    )
    folder.mkdir(parents=True, exist_ok=True)
    report = "\n".join([heading("Long runs", provenance()), method, summary])
    (folder / "report.md").write_text(report, encoding="utf-8")
    return summary


def _periods(instance: Instance, seconds: float, driver: Driver) -> list[Period]:
    solver = driver.solver("turbo-py")
    with tempfile.TemporaryDirectory() as scratch:
        task = prepare(instance, driver, Path(scratch), flatten=False, fallback=None)
        if task.flat:
            command = [*on_flatzinc(solver, task.method != "satisfy", seconds), "-v"]
            command += ["-f", "--engine", "cpu", str(task.files[0])]
        else:
            command = [*driver.on_model(solver, task.files, seconds), "--verbose-solving"]
            command += ["-f", "--engine", "cpu"]
        finished = run_limited(command, seconds, MEGABYTES)
    if finished.code:
        raise HarnessError(f"{instance.name}: {last_words(finished.errors)}")
    if not (periods := periods_of(finished, task.objective)):
        raise HarnessError(f"{instance.name}: its search is too short to measure")
    return periods


def periods_of(finished: Finished, objective: str) -> list[Period]:
    """From the -v log, whose pace is the mean since the first node."""
    start = re.search(r"^% +([\d.]+) s +preprocessed", finished.errors, re.MULTILINE)
    logged = re.findall(r"^% +([\d.]+) s .*\bnodes/s (\d+)", finished.errors, re.MULTILINE)
    if not (start and finished.resident):
        return []
    answer = read_transcript(finished.lines, objective)
    solving, searching = (float(answer.statistics.get(n, 0)) for n in ("solveTime", "searchTime"))
    first_node = float(start[1]) + solving - searching
    later = [entry for entry in logged if float(entry[0]) > first_node]
    if not later:
        return []
    times, means = np.array([(first_node, 0), *later], dtype=float).T
    edges = np.linspace(times[0], times[-1], PERIODS + 1)
    paces = np.diff(np.interp(edges, times, means * (times - times[0]))) / np.diff(edges)
    ends = edges[1:] + float(answer.statistics.get("flatTime", 0))
    memories = np.interp(ends, *np.array(finished.resident).T)
    ends[-1] = np.inf
    bests = [[None, *(value for at, value in answer.improvements if at <= end)][-1] for end in ends]
    return [Period(*each) for each in zip(paces, memories, bests, strict=True)]

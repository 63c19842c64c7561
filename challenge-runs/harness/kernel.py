"""Compares the CUDA engine's switchable choices: by counts and, on a real card, by speed."""

import csv
import os
import re
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean, mean
from typing import NamedTuple

from tqdm import tqdm

from harness import HarnessError
from harness.documents import heading, table
from harness.instances import Instance
from harness.process import interrupted, run_limited
from harness.results import provenance
from harness.solvers import Driver
from harness.tasks import Task, last_words, prepare
from harness.transcript import read_transcript
from harness.verify import beats

_PER_NODE = "trail", "ordering", "skipping", "entailment"
DEFAULT, TURBO = "default", "Turbo's scheme"
#: What each choice switches off, and its warps in a block. LNS blocks are always off.
CHOICES: dict[str, tuple[tuple[str, ...], int]] = {
    DEFAULT: ((), 0),
    TURBO: ((*_PER_NODE, "balancing"), 0),
    "only balancing": (_PER_NODE, 0),
    **{f"without {name}": ((name,), 0) for name in (*_PER_NODE, "balancing", "shared-store")},
    **{f"{warps} warps": ((), warps) for warps in (2, 4)},
}
COUNTS = {"propagations": "propagator runs", "sweeps": "sweeps", "barriers": "barriers"}
#: Its times say nothing about a card's.
SOFTWARE = "software device"
MEGABYTES = 16000
#: For the answer that the others are held to.
CPU_SECONDS = 10


class Budget(NamedTuple):
    seconds: float
    nodes: int
    jobs: int


class Run(NamedTuple):
    instance: str
    choice: str
    card: str
    #: The answer is proved; for a satisfaction problem, also that there is a solution.
    finished: bool
    answer: str
    nodes: int
    propagations: int
    sweeps: int
    barriers: int
    idle_share: float
    blocks: int
    slices: int
    seconds: float

    def per_node(self, count: str) -> float:
        return max(int(getattr(self, count)), 1) / max(self.nodes, 1)


def write_kernel(
    instances: list[Instance],
    pattern: re.Pattern[str],
    budget: Budget,
    driver: Driver,
    folder: Path,
) -> tuple[str, list[str]]:
    """The summary, and the answers that the CPU engine contradicts."""
    choices = [name for name in CHOICES if name == DEFAULT or pattern.search(name)]
    runs: list[Run] = []
    cpu: dict[str, Run] = {}
    wrong: list[str] = []

    def measure(instance: Instance) -> None:
        with tempfile.TemporaryDirectory() as scratch:
            task = prepare(instance, driver, Path(scratch), flatten=True, fallback=None)
            known = cpu[instance.name] = _solve(task, "cpu", ["--engine", "cpu"], CPU_SECONDS)
            for choice in choices:
                runs.append(run := _solve_on_card(task, choice, budget))
                if contradicts(task, run, known):
                    wrong.append(f"wrong: {instance.name}, {choice}: {run.answer}")
                bar.update()

    with (
        tqdm(total=len(instances) * len(choices), unit="run") as bar,
        ThreadPoolExecutor(budget.jobs) as pool,
    ):
        try:
            list(pool.map(measure, instances))
        except BaseException:
            interrupted.set()
            raise
    runs.sort(key=lambda run: (run.instance, choices.index(run.choice)))
    timed = SOFTWARE not in runs[0].card
    summary = _by_choice(runs, choices, timed)
    folder.mkdir(parents=True, exist_ok=True)
    _write_csv(runs, timed, folder / "kernel.csv")
    parts = [
        heading("Choices of the CUDA engine", provenance()),
        _conditions(runs[0], timed),
        summary,
        _by_instance([run for run in runs if run.choice in (DEFAULT, TURBO)], cpu),
        *(f"{line}\n" for line in wrong),
    ]
    (folder / "report.md").write_text("\n".join(parts), encoding="utf-8")
    return summary, wrong


def _solve_on_card(task: Task, choice: str, budget: Budget) -> Run:
    without, warps = CHOICES[choice]
    flags = ["--engine", "cuda", "--cuda-without", ",".join(("neighbourhoods", *without))]
    flags += ["--block-warps", str(warps), "--node-limit"]
    if choice in (DEFAULT, "without shared-store"):
        _solve(task, choice, [*flags, "1"], 600)  # Compiles this kernel, if it is not cached.
    return _solve(task, choice, [*flags, str(budget.nodes)], budget.seconds)


def _solve(task: Task, choice: str, flags: list[str], seconds: float) -> Run:
    command = [str(Path(sys.executable).with_name("fzn-turbo-py")), "-s", "-v", *flags]
    command += ["-t", str(round(1000 * seconds)), str(task.files[0])]
    finished = run_limited(command, seconds, MEGABYTES)
    if finished.code:
        raise HarnessError(f"{task.instance.name}, {choice}: {last_words(finished.errors)}")
    transcript = read_transcript(finished.lines, task.objective)
    figures, solved = transcript.statistics, transcript.solution is not None
    card = re.search(r"engine: cuda \(as asked: (.*)\)", finished.errors)

    def count(name: str) -> int:
        return int(figures.get(name, 0))

    return Run(
        task.instance.name,
        choice,
        card[1] if card else "",
        finished=bool(transcript.ending) or (solved and task.method == "satisfy"),
        answer=figures.get("objective", "solved") if solved else transcript.ending,
        nodes=count("nodes"),
        propagations=count("propagations"),
        sweeps=count("sweeps"),
        barriers=count("barriers"),
        idle_share=float(figures.get("idleShare", 0)),
        blocks=count("blocks"),
        slices=count("slices"),
        seconds=float(figures["solveTime"]),
    )


def contradicts(task: Task, one: Run, other: Run) -> bool:
    def refutes(witness: Run, claim: Run) -> bool:
        if not claim.finished or witness.answer in ("", claim.answer):
            return False
        if witness.finished or claim.answer in ("unsatisfiable", "unbounded"):
            return True
        return beats(task.method, int(witness.answer), int(claim.answer))

    return refutes(one, other) or refutes(other, one)


def _conditions(run: Run, timed: bool) -> str:
    settings = sorted(f"{k}={v}" for k, v in os.environ.items() if k.startswith("SOFTGPU_"))
    caveat = "" if timed else " These are counts: they say nothing of a card's speed."
    return (
        f"Card: {'; '.join([run.card, *settings])}.{caveat} Counts are per node, as geometric means"
        " over the instances, and in brackets relative to the first row.\n"
    )


def _by_choice(runs: list[Run], choices: list[str], timed: bool) -> str:
    groups = {choice: [run for run in runs if run.choice == choice] for choice in choices}
    figures = {
        choice: [geometric_mean(run.per_node(count) for run in group) for count in COUNTS]
        + [geometric_mean(max(run.nodes, 1) / run.seconds for run in group)] * timed
        for choice, group in groups.items()
    }
    order = sorted(choices, key=lambda choice: choice != TURBO)
    lines = []
    for choice in order:
        pairs = zip(figures[choice], figures[order[0]], strict=True)
        idle = [run.idle_share for run in groups[choice]]
        cells = [f"{value:,.1f} ({value / first:.2f})" for value, first in pairs]
        finished = sum(run.finished for run in groups[choice])
        lines.append([choice, *cells, f"{mean(idle):.1%}, {max(idle):.1%}", finished])
    speed = ["nodes a second"] * timed
    return table(["choice", *COUNTS.values(), *speed, "idle: mean, most", "finished"], lines)


def _by_instance(runs: list[Run], cpu: dict[str, Run]) -> str:
    def answer(run: Run) -> str:
        return f"{run.answer or 'none'}{'' if run.finished else ' (unfinished)'}"

    lines = [
        [
            *(run.instance, run.choice, run.blocks, f"{run.nodes:,}"),
            *(f"{run.per_node(count):,.1f}" for count in COUNTS),
            *(f"{run.idle_share:.1%}", answer(run), answer(cpu[run.instance])),
        ]
        for run in runs
    ]
    header = ["instance", "choice", "blocks", "nodes", *COUNTS.values(), "idle", "answer", "CPU"]
    return table(header, lines)


def _write_csv(runs: list[Run], timed: bool, path: Path) -> None:
    columns = [name for name in Run._fields if name != "card" and (timed or name != "seconds")]
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, columns, extrasaction="ignore", lineterminator="\n")
        writer.writeheader()
        writer.writerows(run._asdict() for run in runs)

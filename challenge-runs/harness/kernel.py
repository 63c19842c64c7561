"""Compares the CUDA engine's switchable choices: by counts and, on a real card, by speed."""

import os
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean, mean
from typing import NamedTuple

from harness.campaign import Campaign
from harness.card import MEGABYTES, SOFTWARE, ready_card
from harness.documents import heading, outcomes, table
from harness.instances import Instance
from harness.results import Row, history, provenance, read_rows, write_rows
from harness.scoring import failed_runs, pairs, ratio_text, wrong_answers
from harness.solvers import Driver, Solver, turbo_py
from harness.verify import Checker
from turbo_py.cli.options import CUDA_TECHNIQUES, WITHOUT_FOR_TURBO

DEFAULT, TURBO = "default", "Turbo's scheme"
#: It gives the answers that the others are held to, and completes their solutions.
CPU = turbo_py("CPU engine", "--engine", "cpu", "-f")
FILE = "kernel.csv"
CPU_SECONDS, COMPILE_SECONDS = 10, 600
COUNTS = {"propagations": "propagator runs", "sweeps": "sweeps", "barriers": "barriers"}
#: A search must have had so many seconds, or a tenth of its limit, to have a rate. Until then most
#: blocks may still be diving.
LEAST_SEARCH_SECONDS = 0.5

Measure = Callable[[Row], float | None]


#: They find solutions sooner, and say nothing of the tree search's speed.
_HEURISTICS = "neighbourhoods", "walkers"


def _choice(label: str, *without: str, flags: tuple[str, ...] = ()) -> Solver:
    off = ",".join(dict.fromkeys((*_HEURISTICS, *without)))
    return turbo_py(label, "--engine", "cuda", "--cuda-without", off, *flags)


#: Neighbourhoods change which tree is searched, so they are off unless a label says otherwise.
HEADLINE = [_choice(DEFAULT), _choice(TURBO, *WITHOUT_FOR_TURBO)]
SWITCHES = [
    *(_choice(f"without {name}", name) for name in CUDA_TECHNIQUES if name not in _HEURISTICS),
    turbo_py("with neighbourhoods", "--engine", "cuda", "-f", "--cuda-without", "walkers"),
]
OTHERS = [
    _choice("only balancing", *(name for name in WITHOUT_FOR_TURBO if name != "balancing")),
    *(_choice(f"{warps} warps", flags=("--block-warps", str(warps))) for warps in (2, 4)),
]


class Budget(NamedTuple):
    seconds: float
    nodes: int
    jobs: int


def write_kernel(
    instances: list[Instance],
    pattern: re.Pattern[str],
    budget: Budget,
    driver: Driver,
    folder: Path,
) -> tuple[str, list[str]]:
    """The summary, and a line for each wrong answer and each run that failed."""
    choices = [
        turbo_py(each.label, *each.flags, "--node-limit", str(budget.nodes))
        for each in (*HEADLINE, *SWITCHES, *OTHERS)
        if each.label == DEFAULT or pattern.search(each.label)
    ]
    card = ready_card(COMPILE_SECONDS)
    folder.mkdir(parents=True, exist_ok=True)
    write_rows(folder, [], FILE)
    for solvers, seconds in (([CPU], CPU_SECONDS), (choices, budget.seconds)):
        campaign = Campaign(
            folder, driver, solvers, Checker(CPU), seconds, MEGABYTES, flatten=True, file=FILE
        )
        campaign.run(instances, budget.jobs)

    rows, labels = read_rows(folder, FILE), [each.label for each in choices]
    faults = wrong_answers(rows) + failed_runs(rows)
    summary = counts_table(rows, labels)
    if SOFTWARE not in card:
        summary += "\n" + speed_table(rows, labels, optima_of(instances, rows), budget.seconds)
    settings = sorted(f"{k}={v}" for k, v in os.environ.items() if k.startswith("SOFTGPU_"))
    caveat = " These are counts: they say nothing of a card's speed." * (SOFTWARE in card)
    parts = [
        heading("Choices of the CUDA engine", provenance()),
        f"Card: {'; '.join([card, *settings])}.{caveat}\n",
        summary,
        outcomes(rows, [*labels[:2], CPU.label]),
        *(f"- {line}\n" for line in faults),
    ]
    (folder / "report.md").write_text("\n".join(parts), encoding="utf-8")
    return summary, faults


def optima_of(instances: list[Instance], rows: list[Row]) -> dict[str, int | None]:
    """Those that are known, or that a run has proved."""
    proved = {row.instance: row.objective for row in rows if row.status == "optimal"}
    return proved | {each.name: each.objective for each in instances if each.status == "optimal"}


def seconds_to_optimum(optima: dict[str, int | None], row: Row) -> float | None:
    """Until it printed the optimum or, without one, until it finished. None if it never did."""
    if row.wrong:
        return None
    times = [at for at, value in history(row.improvements) if value == optima.get(row.instance)]
    return times[0] if times else row.seconds if row.finished else None


def rate(limit: float, row: Row) -> float | None:
    long_enough = (row.search_seconds or 0) >= min(LEAST_SEARCH_SECONDS, limit / 10)
    return row.nodes_per_second if long_enough else None


def speed_table(
    rows: list[Row], labels: list[str], optima: dict[str, int | None], limit: float
) -> str:
    reached = partial(seconds_to_optimum, optima)
    lines = []
    for label in labels:
        own, runs = [row for row in rows if row.solver == label], pairs(rows, label, DEFAULT)
        decided = [pair for pair in runs if any(reached(row) is not None for row in pair)]
        times = ratio_text(decided, lambda row: limit if (at := reached(row)) is None else at)
        rates = _mean(own, partial(rate, limit), ",.0f"), ratio_text(runs, partial(rate, limit))
        count = sum(reached(row) is not None for row in own)
        lines.append([label, len(own), *rates, count, times, sum(r.finished for r in own)])
    header = "choice", "runs", "nodes a second", "ratio", "at the optimum", "time ratio", "finished"
    legend = (
        "Geometric means. A ratio is to the default, over so many instances as its brackets say.\n"
        "A rate is over the search alone, without repeated nodes. The time to the optimum\n"
        "includes start-up, and is the limit for a run that did not get there. A choice without\n"
        "skipping or without shared-store also goes without tuning.\n"
    )
    return table(header, lines) + "\n" + legend


def counts_table(rows: list[Row], labels: list[str]) -> str:
    lines = []
    for label in labels:
        own, runs = [row for row in rows if row.solver == label], pairs(rows, label, DEFAULT)
        idle = [float(share) for row in own if (share := row.statistic("idleShare"))]
        cells = (
            f"{_mean(own, measure, ',.1f')}: {ratio_text(runs, measure)}"
            for measure in (partial(_per_node, name) for name in COUNTS)
        )
        if idle:
            finished = sum(row.finished for row in own)
            lines.append([label, *cells, f"{mean(idle):.1%}, {max(idle):.1%}", finished])
    legend = (
        "Counts for each node, as geometric means: and their ratio to the default (instances).\n"
    )
    return (
        table(["choice", *COUNTS.values(), "idle: mean, most", "finished"], lines) + "\n" + legend
    )


def _per_node(name: str, row: Row) -> float | None:
    count = int(row.statistic(name) or 0)
    return count / row.nodes if count and row.nodes else None


def _mean(rows: list[Row], measure: Measure, form: str) -> str:
    values = [value for row in rows if (value := measure(row))]
    return format(geometric_mean(values), form) if values else ""

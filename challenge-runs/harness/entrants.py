"""Places a campaign among the published runs of the Challenges' entrants."""

import csv
import lzma
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import mean

from harness import HarnessError
from harness.documents import table
from harness.instances import instance_name
from harness.results import Row
from harness.scoring import points

FILE = "entrants.csv.xz"
#: The times at which the file has each entrant's answer.
LIMITS = 5, 10, 20, 60, 300, 1200
#: How many of a year's best entrants, and of a solver's worst problems, are listed.
LEADERS, LOSSES = 5, 10
CAVEAT = (
    "The entrants ran on the organisers' hardware, which differs from this and by year, so the"
    " places are only a guide. Each solver of the campaign joins the entrants alone, on the"
    " instances that it has run; with several seeds, its points are their mean.\n"
)

#: For each instance, the run of each entrant.
Field = dict[str, list[Row]]


def among_entrants(rows: list[Row], paths: list[Path], category: str, limit: float) -> list[str]:
    """The parts of a report's section."""
    if limit not in LIMITS:
        times = ", ".join(map(str, LIMITS))
        return [f"The entrants' answers are published only for {times} s.\n"]
    methods = {row.instance: row.method for row in rows if row.method}
    years: dict[str, Field] = defaultdict(lambda: defaultdict(list))
    for year, run in _published(paths, category, int(limit)):
        if run.instance in methods:
            years[year][run.instance].append(replace(run, method=methods[run.instance]))
    if not years:
        return [f"No entrant of the class {category} has run these instances.\n"]

    solvers = list(dict.fromkeys(row.solver for row in rows))
    own = {solver: [row for row in rows if row.solver == solver] for solver in solvers}
    places = [
        [year, solver, *_place(own[solver], field, limit)]
        for year, field in sorted(years.items())
        for solver in solvers
        if any(row.instance in field for row in own[solver])
    ]
    everyone = {name: runs for field in years.values() for name, runs in field.items()}
    return [
        CAVEAT,
        table(["year", "solver", "instances", "place", "points", "best entrants"], places),
        table(
            ["solver", "the problems that lose most, with the points that entrants take from it"],
            ([solver, _losses(own[solver], everyone, limit)] for solver in solvers),
        ),
    ]


def _published(paths: list[Path], category: str, limit: int) -> Iterator[tuple[str, Row]]:
    for path in paths:
        try:
            with lzma.open(path, "rt", encoding="utf-8", newline="") as file:
                for record in csv.DictReader(file):
                    if category in record["classes"].split():
                        yield record["year"], _run(record, limit)
        except (OSError, EOFError, lzma.LZMAError, KeyError, ValueError) as error:
            raise HarnessError(f"cannot read the entrants in {path}: {error!r}") from None


def _run(record: dict[str, str], limit: int) -> Row:
    answer, seconds = record[f"at_{limit}_s"], float(record["finished_s"] or "inf")
    named = {"": "unknown", "sat": "solved", "unsat": "unsatisfiable"}
    return Row(
        instance_name(record["problem"], record["data"] or record["model"]),
        record["entrant"],
        named.get(answer, "optimal" if seconds <= limit else "solved"),
        objective=None if answer in named else int(answer),
        seconds=min(seconds, limit),
    )


def _by_instance(rows: list[Row], field: Field) -> dict[str, list[Row]]:
    seeds = defaultdict(list)
    for row in rows:
        if row.instance in field:
            seeds[row.instance].append(row)
    return seeds


def _place(rows: list[Row], field: Field, limit: float) -> list[object]:
    own, theirs, instances = 0.0, defaultdict[str, float](float), _by_instance(rows, field)
    for name, seeds in instances.items():
        for run in field[name]:
            own += mean(points(row, run, limit) for row in seeds)
            theirs[run.solver] += mean(points(run, row, limit) for row in seeds)
            theirs[run.solver] += sum(points(run, o, limit) for o in field[name] if o is not run)
    ranking = sorted(theirs.items(), key=lambda entry: -entry[1])
    place = 1 + sum(score > own for _, score in ranking)
    leaders = ", ".join(f"{name} {score:.1f}" for name, score in ranking[:LEADERS])
    return [len(instances), f"{place} of {len(ranking) + 1}", f"{own:.1f}", leaders]


def _losses(rows: list[Row], field: Field, limit: float) -> str:
    lost = defaultdict[str, float](float)
    for name, seeds in _by_instance(rows, field).items():
        for run in field[name]:
            lost[seeds[0].problem] += mean(points(run, row, limit) for row in seeds)
    worst = sorted(lost.items(), key=lambda entry: -entry[1])[:LOSSES]
    return ", ".join(f"{problem} {amount:.1f}" for problem, amount in worst)

"""Writes a campaign's report.md and its pictures."""

import os
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import mean

from harness import plots
from harness.ablation import contributions
from harness.documents import heading, outcomes, table
from harness.entrants import among_entrants
from harness.integrals import Integral, best_values, difference, dual_integral, primal_integral
from harness.results import Row, read_campaign, read_rows
from harness.scoring import pairs, points, ratio, share, wrong_answers


def write_report(folder: Path, entrants: list[Path]) -> tuple[str, list[str]]:
    """Returns the report's summary, and a line for each wrong answer. Without `entrants`, it takes
    the files that the campaign was run with, if they are still there."""
    campaign, rows = read_campaign(folder), read_rows(folder)
    solvers, settings = list(campaign["solvers"]), campaign["settings"]
    limit = settings["seconds"]
    wrong = wrong_answers(rows)

    summary = [_scores(rows, solvers, limit)]
    if techniques := settings.get("ablate"):
        summary.append(contributions(rows, techniques, limit))
    elif len(solvers) > 1:
        summary += [each(rows, solvers, limit) for each in (_shares, _ratios, _integrals)]
    else:
        summary.append(_integrals(rows, solvers, limit))
    recorded = (Path(os.path.normpath(folder / name)) for name in campaign.get("entrants", ()))
    if entrants := entrants or [path for path in recorded if path.exists()]:
        summary += ["### Among the entrants\n"]
        summary += among_entrants(rows, entrants, settings["class"], limit)
    parts = [
        heading(folder.name, campaign),
        f"Class {settings['class']}, {limit:g} s a run, MiniZinc {settings['minizinc']}.\n",
        table(["solver", "version and flags"], campaign["solvers"].items()),
        "## Scores\n",
        *summary,
        "".join(f"- {line}\n" for line in wrong) or "No answer was wrong.\n",
    ]
    if not techniques:
        parts += [*_plots(rows, solvers, limit, folder), "## Runs\n", outcomes(rows, solvers)]
    (folder / "report.md").write_text("\n".join(parts), encoding="utf-8")
    return "\n".join(summary), wrong


def _plots(rows: list[Row], solvers: list[str], limit: float, folder: Path) -> Iterator[str]:
    yield plots.saved(
        plots.cactus(rows, solvers, limit), folder / "cactus.png", "Instances finished"
    )
    if figure := plots.objectives(rows, solvers):
        yield plots.saved(figure, folder / "objectives.png", "Objective over time")


def _earned(rows: list[Row], solver: str, other: str, limit: float) -> float:
    return sum(points(mine, theirs, limit) for mine, theirs in pairs(rows, solver, other))


def _scores(rows: list[Row], solvers: list[str], limit: float) -> str:
    counts: dict[str, Callable[[Row], bool]] = {
        "runs": lambda row: True,
        "finished": lambda row: row.finished,
        "answered": lambda row: row.answered,
        "errors": lambda row: row.failed,
        "unchecked": lambda row: row.verdict == "unchecked",
        "wrong": lambda row: row.wrong,
    }
    lines = []
    for solver in solvers:
        score = sum(_earned(rows, solver, other, limit) for other in solvers if other != solver)
        own = [row for row in rows if row.solver == solver]
        lines.append([solver, f"{score:.2f}", *(sum(map(test, own)) for test in counts.values())])
    return table(["solver", "score", *counts], lines)


def _shares(rows: list[Row], solvers: list[str], limit: float) -> str:
    def cell(solver: str, other: str) -> str:
        estimate = share(pairs(rows, solver, other), limit) if solver != other else None
        return estimate.text(".0%") if estimate else ""

    lines = ([solver, *(cell(solver, other) for other in solvers)] for solver in solvers)
    legend = "In brackets: the 95% interval, from a bootstrap over the problems.\n"
    return table(["share of points against", *solvers], lines) + "\n" + legend


def _integrals(rows: list[Row], solvers: list[str], limit: float) -> str:
    best = best_values(rows)

    def cells(solver: str, integral: Integral) -> list[str]:
        own = [integral(row, best.get(row.instance), limit) for row in rows if row.solver == solver]
        runs = pairs(rows, solver, solvers[0]) if solver != solvers[0] else []
        return [f"{mean(own):.3f}" if own else "", difference(integral, runs, best, limit)]

    lines = ([s, *cells(s, primal_integral), *cells(s, dual_integral)] for s in solvers)
    header = [
        "solver",
        "primal integral",
        f"less {solvers[0]}'s",
        "dual integral",
        f"less {solvers[0]}'s",
    ]
    legend = (
        "The mean gap to the campaign's best solution over the time limit: less is better. A run\n"
        "that tells no bounds has a dual gap of 1 until it finishes.\n"
    )
    return table(header, lines) + "\n" + legend


def _own_time(row: Row) -> float | None:
    return (
        None if row.init_time is None or row.solve_time is None else row.init_time + row.solve_time
    )


def _ratios(rows: list[Row], solvers: list[str], limit: float) -> str:
    times: dict[str, Callable[[Row], float | None]] = {
        "process": lambda row: row.seconds if row.finished else limit,
        "initTime + solveTime": lambda row: _own_time(row) if row.finished else limit,
        "solveTime": lambda row: row.solve_time if row.finished else limit,
    }
    others: dict[str, Callable[[Row], float | None]] = {
        "initTime": lambda row: row.init_time,
        "memory": lambda row: row.megabytes,
        "flatTime": lambda row: row.flat_time,
    }
    lines = []
    for solver in solvers[1:]:
        runs = pairs(rows, solver, solvers[0])
        finished = [pair for pair in runs if pair[0].finished or pair[1].finished]
        ratios = [ratio(finished, m) for m in times.values()] + [
            ratio(runs, m) for m in others.values()
        ]
        cells = (f"{r.mean:.2f} ({r.worst:.2f}; {r.instances})" if r else "" for r in ratios)
        lines.append([solver, *cells])
    legend = (
        "Geometric mean (worst; instances). The first three columns cover the instances that\n"
        "either solver finished, and count an unfinished run as the time limit.\n"
    )
    return table([f"ratio to {solvers[0]}", *times, *others], lines) + "\n" + legend

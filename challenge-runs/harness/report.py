"""Writes a campaign's report.md and its pictures."""

from collections.abc import Callable
from pathlib import Path

from harness import plots
from harness.documents import heading, saved, table
from harness.results import Row, read_campaign, read_rows
from harness.scoring import pairs, points, ratio, refuted


def write_report(folder: Path) -> tuple[str, list[str]]:
    """Returns the report's summary, and a line for each wrong answer."""
    campaign, rows = read_campaign(folder), read_rows(folder)
    solvers, settings = list(campaign["solvers"]), campaign["settings"]
    limit = settings["seconds"]
    wrong = [f"{row.solver} on {row.instance}: {row.verdict}" for row in rows if row.wrong]
    wrong += [f"{a.solver} on {a.instance}: wrong: refuted by {b.solver}" for a, b in refuted(rows)]

    summary = [_scores(rows, solvers, limit)]
    if len(solvers) > 1:
        summary += [_shares(rows, solvers, limit), _ratios(rows, solvers, limit)]
    parts = [
        heading(folder.name, campaign),
        f"Class {settings['class']}, {limit:g} s a run, MiniZinc {settings['minizinc']}.\n",
        table(["solver", "version and flags"], campaign["solvers"].items()),
        "## Scores\n",
        *summary,
        "".join(f"- {line}\n" for line in wrong) or "No answer was wrong.\n",
        saved(plots.cactus(rows, solvers, limit), folder / "cactus.png", "Instances finished"),
    ]
    if figure := plots.objectives(rows, solvers):
        parts.append(saved(figure, folder / "objectives.png", "Objective over time"))
    parts += ["## Runs\n", _runs(rows, solvers)]
    (folder / "report.md").write_text("\n".join(parts), encoding="utf-8")
    return "\n".join(summary), wrong


def _earned(rows: list[Row], solver: str, other: str, limit: float) -> float:
    return sum(points(mine, theirs, limit) for mine, theirs in pairs(rows, solver, other))


def _scores(rows: list[Row], solvers: list[str], limit: float) -> str:
    counts: dict[str, Callable[[Row], bool]] = {
        "runs": lambda row: True,
        "finished": lambda row: row.finished,
        "answered": lambda row: row.answered,
        "errors": lambda row: row.status in ("error", "memory") or bool(row.note),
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
    def share(solver: str, other: str) -> str:
        mine, theirs = _earned(rows, solver, other, limit), _earned(rows, other, solver, limit)
        return f"{mine / (mine + theirs):.0%}" if solver != other and mine + theirs else ""

    lines = ([solver, *(share(solver, other) for other in solvers)] for solver in solvers)
    return table(["share of points against", *solvers], lines)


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


def _runs(rows: list[Row], solvers: list[str]) -> str:
    def cell(row: Row) -> str:
        objective = "" if row.objective is None else f" {row.objective}"
        return f"{row.status}{objective}" + (f", {row.seconds:.2f} s" if row.finished else "")

    cells = {(row.instance, row.solver): cell(row) for row in rows}
    names = sorted({row.instance for row in rows})
    return table(
        ["instance", *solvers], ([n, *(cells.get((n, s), "") for s in solvers)] for n in names)
    )

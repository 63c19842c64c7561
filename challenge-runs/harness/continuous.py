"""Models with continuous variables, against peers. Objectives are floats, and so agree only within
a tolerance. Each time is the whole of `minizinc`, with flattening."""

import csv
import math
import re
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from tqdm import tqdm

from harness.documents import heading, table
from harness.process import run_limited
from harness.results import provenance
from harness.solvers import Driver, Solver
from harness.transcript import read_transcript

MEGABYTES, FILE = 8000, "runs.csv"
#: Two optima agree within this share: each solver has a gap of 1e-6, and a tolerance.
AGREEMENT = 1e-5


class Run(NamedTuple):
    model: str
    solver: str
    is_optimal: bool
    #: NaN without a solution.
    objective: float
    seconds: float

    def __str__(self) -> str:
        value = "no solution" if math.isnan(self.objective) else f"{self.objective:.8g}"
        return f"{value}, {self.seconds:.1f} s" if self.is_optimal else f"{value}, unfinished"


def write_continuous(
    models: list[Path], driver: Driver, solvers: list[Solver], seconds: float, folder: Path
) -> tuple[str, list[str]]:
    """It goes on from the runs that the folder has. Returns a summary, and the models on which two
    solvers claim different optima."""
    runs = _read(folder)
    folder.mkdir(parents=True, exist_ok=True)
    wanted = [(m, s) for m in models for s in solvers if (m.stem, s.label) not in runs]
    with (folder / FILE).open("a", newline="", encoding="utf-8") as file:
        for model, solver in tqdm(wanted, unit="run"):
            runs[model.stem, solver.label] = run = _run(model, driver, solver, seconds)
            csv.writer(file, lineterminator="\n").writerow(run)
            file.flush()
    rows = [[runs[model.stem, solver.label] for solver in solvers] for model in models]
    labels = [solver.label for solver in solvers]
    lines = [[row[0].model, *map(str, row)] for row in rows]
    times = [[run.seconds if run.is_optimal else seconds for run in row] for row in rows]
    ratios = (geometric_mean(row[place] / row[0] for row in times) for place in range(len(solvers)))
    lines.append(["time to the first's, unfinished as the limit", *map("{:.2f}".format, ratios)])
    summary = table(["model", *labels], lines)
    method = f"One thread, {seconds:g} s a run, MiniZinc {driver.version}.\n"
    parts = heading("Continuous variables", provenance()), method, summary
    (folder / "report.md").write_text("\n".join(parts), encoding="utf-8")
    return summary, [row[0].model for row in rows if _disagree(row)]


def _read(folder: Path) -> dict[tuple[str, str], Run]:
    path = folder / FILE
    rows = csv.reader(path.read_text(encoding="utf-8").splitlines() if path.exists() else [])
    return {(m, s): Run(m, s, done == "True", float(x), float(t)) for m, s, done, x, t in rows}


def _run(model: Path, driver: Driver, solver: Solver, seconds: float) -> Run:
    command = [*driver.on_model(solver, [model], seconds), *solver.flags]
    finished = run_limited(command, seconds, MEGABYTES, solver.environment)
    transcript = read_transcript(finished.lines, "")
    value = re.search(r"^_objective = (\S+);", transcript.solution or "", re.MULTILINE)
    objective, is_optimal = float(value[1]) if value else math.nan, transcript.ending == "complete"
    return Run(model.stem, solver.label, is_optimal, objective, round(finished.seconds, 2))


def _disagree(runs: list[Run]) -> bool:
    optima = [run.objective for run in runs if run.is_optimal]
    return bool(optima) and not math.isclose(min(optima), max(optima), rel_tol=AGREEMENT)

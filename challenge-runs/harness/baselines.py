"""A campaign's objectives against those that some other method has reached."""

import csv
from pathlib import Path
from statistics import geometric_mean

from harness import HarnessError
from harness.documents import heading, table
from harness.results import Row, history, read_campaign, read_rows


def write_baselines(folder: Path, reference: Path) -> str:
    """The reference has the columns `problem` and `baseline`. A problem has the name of an
    instance, or of that one's file."""
    with reference.open(newline="", encoding="utf-8-sig") as file:
        records = csv.DictReader(file)
        if not {"problem", "baseline"} <= set(records.fieldnames or ()):
            raise HarnessError(f"{reference} needs the columns 'problem' and 'baseline'")
        baselines = {each["problem"]: int(each["baseline"]) for each in records}
    campaign, lines, ratios = read_campaign(folder), [], []
    for row in sorted(read_rows(folder), key=lambda row: (row.instance, row.solver, row.seed)):
        if (
            baseline := baselines.get(row.instance, baselines.get(row.instance.split("__")[-1]))
        ) is not None:
            ratios.append(_ratio(row, baseline))
            names = row.instance, row.solver, row.seed
            lines.append([*names, _first(row), row.objective, baseline, f"{ratios[-1]:.3f}"])
    if not lines:
        raise HarnessError(f"{reference} names no instance of {folder}")
    mean, reached = geometric_mean(ratios), sum(each <= 1 for each in ratios)
    summary = f"Geometric mean {mean:.3f}, worst {max(ratios):.3f}. {reached} of {len(ratios)} "
    summary += "runs reach the baseline.\n"
    header = ["instance", "solver", "seed", "first solution, s", "objective", "baseline", "ratio"]
    legend = "A ratio below 1 is better than the baseline. Times leave out the flattening.\n"
    parts = heading("Against baselines", campaign), legend, table(header, lines), summary
    (folder / "baselines.md").write_text("\n".join(parts), encoding="utf-8")
    return summary


def _ratio(row: Row, baseline: int) -> float:
    if not row.answered or not row.objective or not baseline:
        return 1 if row.answered and row.objective == baseline else float("inf")
    return row.objective / baseline if row.method == "minimize" else baseline / row.objective


def _first(row: Row) -> str:
    found = history(row.improvements)
    return f"{found[0][0] - (row.flat_time or 0):.2f}" if found else ""

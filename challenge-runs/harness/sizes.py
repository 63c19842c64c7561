"""The analysis in section 5 of the paper, with FlatZinc as the baseline."""

import csv
import json
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from tqdm import tqdm

from harness import HarnessError
from harness.documents import heading, table
from harness.instances import Instance, unpacked
from harness.plots import new_figure, saved
from harness.process import run_limited
from harness.results import provenance
from harness.tasks import last_words

Figures = dict[str, dict[str, Any]]
SIZES = ("variables", "constraints")
STAGES = ("flatzinc", "tcn", "preprocessed")
#: The paper's median growth after preprocessing, over its median growth in FlatZinc.
PAPER_MEDIANS = {"variables": 4.76 / 1.86, "constraints": 4.33 / 2.95}


def _inspect(path: Path) -> Figures:
    command = [str(Path(sys.executable).with_name("turbo-py")), "inspect", "--json", str(path)]
    finished = run_limited(command, seconds=600, megabytes=16000)
    if finished.code:
        raise HarnessError(f"cannot inspect {path.name}: {last_words(finished.errors)}")
    return json.loads("".join(line for _, line in finished.lines))


def write_sizes(instances: list[Instance], folder: Path) -> str:
    measured: dict[Instance, Figures] = {}
    for instance in tqdm(instances, unit="file"):
        with tempfile.TemporaryDirectory() as scratch:
            measured[instance] = _inspect(unpacked(instance.model, Path(scratch)))
    folder.mkdir(parents=True, exist_ok=True)
    _write_csv(measured, folder / "sizes.csv")
    grown = {i: f for i, f in measured.items() if f["preprocessed"]["constraints"]}
    if not grown:
        raise HarnessError("preprocessing solved every instance, so there is no growth to report")
    seconds = [sum(stage["seconds"] for stage in figures.values()) for figures in measured.values()]
    summary = _growth_table(grown)
    parts = [
        heading("Network sizes", provenance()),
        f"Growth over FlatZinc on the {len(grown)} of {len(measured)} instances that preprocessing"
        " does not solve.\n",
        summary,
        "Compare the medians. The paper measures each stage against another solver's network, so"
        " its figure here is a ratio of two medians, and it has none for a mean of ratios.\n",
        f"Seconds to read, decompose and preprocess: mean {np.mean(seconds):.2f},"
        f" median {np.median(seconds):.2f}, worst {max(seconds):.2f}.\n",
        saved(_scatter(grown), folder / "growth.png", "Growth of each instance"),
        saved(_heatmap(grown), folder / "operators.png", "Operators by problem"),
    ]
    (folder / "report.md").write_text("\n".join(parts), encoding="utf-8")
    return summary


def _write_csv(measured: dict[Instance, Figures], path: Path) -> None:
    columns = [(stage, name) for stage in STAGES for name in (*SIZES, "seconds")]
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["instance", *map("_".join, columns)])
        for instance, figures in measured.items():
            writer.writerow([instance.name, *(round(figures[s][name], 3) for s, name in columns)])


def _growth(figures: Figures, stage: str, size: str) -> float:
    return float(figures[stage][size] / max(figures["flatzinc"][size], 1))


def _growth_table(grown: dict[Instance, Figures]) -> str:
    lines = []
    for stage in STAGES[1:]:
        for size in SIZES:
            growth = np.array([_growth(figures, stage, size) for figures in grown.values()])
            values = np.median(growth), growth.mean(), np.exp(np.log(growth).mean()), growth.std()
            worst = f"{growth.max():.2f} ({list(grown)[growth.argmax()].name})"
            paper = f"{PAPER_MEDIANS[size]:.2f}" if stage == "preprocessed" else ""
            lines.append([stage, size, paper, *(f"{value:.2f}" for value in values), worst])
    statistics = "paper's median", "median", "mean", "geometric mean", "deviation", "worst"
    return table(["stage", "size", *statistics], lines)


def _by_problem(grown: dict[Instance, Figures]) -> dict[str, list[Figures]]:
    problems = sorted({instance.problem for instance in grown})
    return {p: [f for instance, f in grown.items() if instance.problem == p] for p in problems}


def _scatter(grown: dict[Instance, Figures]) -> Figure:
    figure = new_figure(9, 5.5)
    axes = figure.subplots()
    for n, (problem, group) in enumerate(_by_problem(grown).items()):
        x, y = ([_growth(figures, "preprocessed", size) for figures in group] for size in SIZES)
        axes.scatter(x, y, label=problem, color=f"C{n % 10}", marker="o^s"[n // 10 % 3], alpha=0.8)
    axes.set(xscale="log", yscale="log", title="Preprocessed network over FlatZinc")
    axes.set(xlabel="growth in variables", ylabel="growth in constraints")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right center", fontsize=9)
    return figure


def _percentages(figures: Figures) -> list[float]:
    network = figures["preprocessed"]
    return [100 * count / network["constraints"] for count in network["operators"].values()]


def _heatmap(grown: dict[Instance, Figures]) -> Figure:
    groups = _by_problem(grown)
    operators = list(next(iter(grown.values()))["preprocessed"]["operators"])
    shares = np.array(
        [np.mean(list(map(_percentages, group)), axis=0) for group in groups.values()]
    )
    figure = new_figure(7.5, 1 + 0.32 * len(groups))
    axes = figure.subplots()
    axes.imshow(shares, cmap="Blues", aspect="auto", vmin=0, vmax=100)
    axes.set_xticks(range(len(operators)), operators)
    axes.set_yticks(range(len(groups)), list(groups))
    axes.set_title("Percent of constraints after preprocessing")
    for (row, column), share in np.ndenumerate(shares):
        text = f"{share:.0f}" if share >= 1 else "<1" if share else ""
        axes.text(
            column, row, text, ha="center", va="center", color="white" if share > 55 else "black"
        )
    return figure

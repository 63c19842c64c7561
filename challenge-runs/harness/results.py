"""A campaign's folder: one CSV row for each run, saved as soon as it is known."""

import csv
import io
import json
import os
import platform
import re
import shlex
import sys
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, fields
from datetime import date
from pathlib import Path
from typing import Any

from harness import HarnessError

RESULTS = "results.csv"
STATISTICS = (
    "engine",
    "searchTime",
    "propagations",
    "repeatedNodes",
    "slices",
    "sweeps",
    "barriers",
    "idleShare",
    "blocks",
    "blockWarps",
    "sharedStore",
    "skipping",
)


@dataclass(frozen=True)
class Row:
    instance: str
    solver: str
    #: optimal, solved, unsatisfiable, unbounded, unknown, memory or error.
    status: str
    method: str = ""
    form: str = ""  # model, model-std or flatzinc
    objective: int | None = None
    #: checked, unchecked, or "wrong: " and why. Empty if there was nothing to judge.
    verdict: str = ""
    seconds: float = 0.0
    flat_time: float | None = None
    init_time: float | None = None
    solve_time: float | None = None
    nodes: int | None = None
    megabytes: float | None = None
    #: "seconds:objective" pairs.
    improvements: str = ""
    note: str = ""
    #: 0 is the solver's default. An older campaign lacks this column and the later ones.
    seed: int = 0
    #: "seconds:bound" pairs.
    bounds: str = ""
    #: "name=value" pairs: those of STATISTICS that the solver gave.
    statistics: str = ""

    def statistic(self, name: str) -> str | None:
        return dict(pair.split("=", 1) for pair in self.statistics.split()).get(name)

    @property
    def search_seconds(self) -> float | None:
        """Without start-up, for a solver that tells the two apart."""
        own = self.statistic("searchTime")
        return float(own) if own else self.solve_time

    @property
    def nodes_per_second(self) -> float | None:
        return self.nodes / self.search_seconds if self.nodes and self.search_seconds else None

    @property
    def failed(self) -> bool:
        return self.status in ("error", "memory") or bool(self.note)

    @property
    def problem(self) -> str:
        return self.instance.split("__")[0]

    @property
    def wrong(self) -> bool:
        return self.verdict.startswith("wrong")

    @property
    def answered(self) -> bool:
        return not self.wrong and self.status in ("optimal", "solved", "unsatisfiable", "unbounded")

    @property
    def finished(self) -> bool:
        return self.answered and (self.status != "solved" or self.method == "satisfy")


def history(text: str) -> list[tuple[float, int]]:
    """From a row's improvements or bounds."""
    return [(float(at), int(value)) for at, value in (pair.split(":") for pair in text.split())]


def read_rows(folder: Path, file: str = RESULTS) -> list[Row]:
    path = folder / file
    records = csv.DictReader(path.read_text(encoding="utf-8").splitlines()) if path.exists() else ()
    return [
        Row(
            **{f.name: _parse(str(f.type), record[f.name]) for f in fields(Row) if f.name in record}
        )
        for record in records
    ]


def _parse(kind: str, text: str) -> Any:
    if "str" in kind:
        return text
    return (int if "int" in kind else float)(text) if text else None


def write_rows(folder: Path, rows: Iterable[Row], file: str = RESULTS) -> None:
    writer = csv.DictWriter(
        text := io.StringIO(), [f.name for f in fields(Row)], lineterminator="\n"
    )
    writer.writeheader()
    writer.writerows(map(asdict, rows))
    replace_text(folder / file, text.getvalue())


def replace_text(path: Path, text: str) -> None:
    """In one step, so that a run that is killed leaves a whole file."""
    (draft := path.with_name("draft.tmp")).write_text(text, encoding="utf-8", newline="")
    draft.replace(path)


def provenance() -> dict[str, str]:
    """How, when and on what the results were made. Paths are relative to the working folder."""
    processor = platform.processor()
    with suppress(OSError, IndexError):
        processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    words = [os.path.relpath(word) if os.path.isabs(word) else word for word in sys.argv]
    return {
        "command": shlex.join(["python", *words]),
        "date": date.today().isoformat(),
        "hardware": f"{processor}, {os.cpu_count()} cores, {platform.system()}",
        "python": platform.python_version(),
    }


def open_campaign(
    folder: Path, settings: dict[str, Any], solvers: dict[str, str], entrants: list[Path]
) -> None:
    """Starts a campaign, or makes sure that the one in the folder was run alike. It may gain
    solvers, instances and seeds."""
    files = [os.path.relpath(path, folder) for path in entrants]
    folder.mkdir(parents=True, exist_ok=True)
    if (path := folder / "campaign.json").exists():
        earlier = read_campaign(folder)
        if (
            earlier["settings"] != settings
            or solvers | earlier["solvers"] != earlier["solvers"] | solvers
        ):
            raise HarnessError(
                f"{folder} holds a campaign with other settings: choose another --out"
            )
        solvers, files = earlier["solvers"] | solvers, earlier.get("entrants", []) + files
    record = provenance() | {"settings": settings, "solvers": solvers, "entrants": sorted({*files})}
    path.write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")


def read_campaign(folder: Path) -> dict[str, Any]:
    try:
        return dict(json.loads((folder / "campaign.json").read_text(encoding="utf-8")))
    except (OSError, ValueError):
        raise HarnessError(f"{folder} holds no campaign") from None

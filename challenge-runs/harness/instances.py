"""Finds instances: a folder of problems in the Challenge's layout, or FlatZinc files."""

import csv
import lzma
import math
import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from harness import HarnessError

#: Those that a reference.csv must have.
COLUMNS = "problem", "model", "data", "status", "objective"


@dataclass(frozen=True)
class Instance:
    name: str  # problem__data
    model: Path
    data: Path | None = None
    #: From reference.csv: optimal, best_known, satisfiable, unsatisfiable or unknown.
    status: str = "unknown"
    objective: int | None = None
    quick: bool = False
    #: From its `*_s` columns: what published solvers took to finish, or infinity.
    published_seconds: tuple[float, ...] = ()

    @property
    def flat(self) -> bool:
        return ".fzn" in self.model.suffixes[-2:]

    @property
    def problem(self) -> str:
        return self.name.split("__")[0]


def find_instances(paths: list[Path], reference: Path | None = None) -> list[Instance]:
    """A `reference.csv` in a folder lists its instances. FlatZinc files named `problem__data`
    take their known answers from `reference`."""
    known = {each.name: each for each in listed(reference)} if reference else {}
    found: list[Instance] = []
    for path in paths:
        if (path / "reference.csv").is_file() and not _has_baselines(path / "reference.csv"):
            found += listed(path / "reference.csv")
            continue
        flat = [path] if path.is_file() else sorted([*path.glob("*.fzn"), *path.glob("*.fzn.xz")])
        here = [Instance(_stem(file), file) for file in flat] or list(_discovered(path))
        if not here or (path.is_file() and not here[0].flat):
            raise HarnessError(f"{path} is neither FlatZinc nor a folder of instances")
        found += (
            replace(known.get(each.name, each), model=each.model, data=each.data) for each in here
        )
    return found


def _has_baselines(reference: Path) -> bool:
    """Such a file lists no instances."""
    with reference.open(newline="", encoding="utf-8-sig") as file:
        return "baseline" in next(csv.reader(file), ())


def instance_name(problem: str, file: str) -> str:
    """By its data file, or by its model if it has none."""
    return f"{problem}__{_stem(Path(file))}"


def unpacked(path: Path, folder: Path) -> Path:
    """The file itself, or a copy in `folder` if it is packed with xz."""
    packed = path if path.suffix == ".xz" else path.with_name(f"{path.name}.xz")
    if path != packed and (path.exists() or not packed.exists()):
        return path
    with lzma.open(packed) as source, (folder / packed.stem).open("wb") as copy:
        shutil.copyfileobj(source, copy)
    return folder / packed.stem


def _stem(path: Path) -> str:
    return re.sub(r"\.(mzn|dzn|json|fzn)(\.xz)?$", "", path.name)


def listed(reference: Path) -> Iterator[Instance]:
    with reference.open(newline="", encoding="utf-8-sig") as file:
        rows = csv.DictReader(file)
        if lacking := [name for name in COLUMNS if name not in (rows.fieldnames or ())]:
            raise HarnessError(f"{reference} has no column '{lacking[0]}'")
        for row in rows:
            folder = reference.parent / row["problem"]
            model, data = folder / row["model"], folder / row["data"] if row["data"] else None
            objective = int(row["objective"]) if row["objective"] else None
            name = instance_name(row["problem"], row["data"] or row["model"])
            seconds = tuple(float(row[key] or math.inf) for key in row if key.endswith("_s"))
            quick = row.get("quick") == "1"
            yield Instance(name, model, data, row["status"], objective, quick, seconds)


def _discovered(root: Path) -> Iterator[Instance]:
    """Each model of a problem with each of its data files, or alone if there are none."""
    for folder in [root, *sorted(root.glob("*/"))]:
        models = sorted(folder.glob("*.mzn"))
        data = (
            sorted(each for each in folder.iterdir() if {".dzn", ".json"} & set(each.suffixes))
            if models
            else []
        )
        for model in models:
            prefix = f"{folder.name}__{f'{model.stem}_' if data and len(models) > 1 else ''}"
            yield from (Instance(prefix + _stem(each), model, each) for each in data)
            if not data:
                yield Instance(prefix + model.stem, model)

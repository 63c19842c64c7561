"""Which instances go into a kit, and in which order the stages take them."""

import csv
import lzma
import math
import shutil
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from harness import HarnessError
from harness.instances import COLUMNS, Instance, find_instances, listed

REFERENCE = "reference.csv"


def with_known_answers(folder: Path) -> list[Instance]:
    """The FlatZinc under the folder that a reference.csv knows, there or in a folder beside it.
    A file that the reference does not list itself must be named `problem__data`."""
    if not folder.is_dir():
        raise HarnessError(f"{folder} is no folder")
    references: list[Instance] = []
    for reference in sorted(folder.resolve().parent.glob(f"*/{REFERENCE}")):
        with suppress(HarnessError):  # A neighbour's file may be of another kind.
            references += listed(reference)
    for reference in sorted(folder.rglob(REFERENCE)):
        references += listed(reference)
    known = {each.name: each for each in references if each.status != "unknown"}
    files = {path.resolve() for pattern in ("*.fzn", "*.fzn.xz") for path in folder.rglob(pattern)}
    found = {name: each for name, each in known.items() if each.model.resolve() in files}
    for each in find_instances(sorted(files)):
        if each.name in known:
            found[each.name] = replace(known[each.name], model=each.model, data=None)
    if not found:
        raise HarnessError(
            f"{folder} holds no FlatZinc with a known answer: that takes files named"
            f" PROBLEM__DATA.fzn, and a {REFERENCE} under it or in a folder beside it"
        )
    return in_rounds(sorted(found.values(), key=_difficulty))


def _difficulty(instance: Instance) -> tuple[tuple[float, ...], int, str]:
    return instance.published_seconds or (math.inf,), instance.model.stat().st_size, instance.name


def in_rounds(instances: list[Instance]) -> list[Instance]:
    """The first of each problem, then the second of each, and so on. So a stage that runs out of
    time has seen as many problems as it could."""
    seen: Counter[str] = Counter()

    def round_of(instance: Instance) -> int:
        seen[instance.problem] += 1
        return seen[instance.problem]

    return sorted(instances, key=round_of)


def pack(instances: list[Instance], folder: Path, room: int) -> list[Instance]:
    """Copies, in their order, those that fit in so many bytes. Returns them."""
    packed = []
    folder.mkdir()
    with (folder / REFERENCE).open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow((*COLUMNS, "quick"))
        for each in instances:
            path = folder / each.problem / f"{each.name.partition('__')[2]}.fzn.xz"
            path.parent.mkdir(exist_ok=True)
            if each.model.suffix == ".xz":
                shutil.copyfile(each.model, path)
            else:
                path.write_bytes(lzma.compress(each.model.read_bytes()))
            if (size := path.stat().st_size) > room:
                path.unlink()
                continue
            room -= size
            packed.append(each)
            writer.writerow(
                (each.problem, path.name, "", each.status, each.objective, int(each.quick))
            )
    return packed

"""The CUDA engine's accesses to global memory for each node, as the software device counts them."""

import csv
import os
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from tqdm import tqdm

from harness import HarnessError
from harness.documents import heading, table
from harness.instances import Instance
from harness.process import run_limited
from harness.results import provenance
from harness.solvers import Driver
from harness.tasks import last_words, prepare
from harness.transcript import read_transcript

#: A fixed shape, so that two versions of the kernel search alike.
SHAPE = (
    "--blocks",
    "2",
    "--block-warps",
    "8",
    "--cuda-without",
    "neighbourhoods,shared-store,walkers",
)
MEGABYTES, SECONDS = 16000, 3600
COLUMNS = "loads", "loads past L1", "stores", "atomics", "barriers", "transactions"


class Traffic(NamedTuple):
    """An access is one thread's, of up to 16 bytes."""

    loads: int
    uncached_loads: int
    stores: int
    atomics: int
    barriers: int
    #: All accesses, shared ones too; and between two collectives, those of a warp's busiest lane.
    lane_steps: int
    warp_steps: int

    @property
    def transactions(self) -> int:
        return self.loads + self.stores + self.atomics


def read_traffic(path: Path) -> Traffic:
    """The file of SOFTGPU_COUNTS has a line for each launch."""
    launches = [map(int, line.split()) for line in path.read_text().splitlines()]
    return Traffic(*map(sum, zip(*launches, strict=True)))


def write_traffic(instances: list[Instance], nodes: int, driver: Driver, folder: Path) -> str:
    figures = {each.name: _per_node(each, nodes, driver) for each in tqdm(instances, unit="run")}
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "traffic.csv").open("w", newline="", encoding="utf-8") as file:
        rows = ([name, *(f"{value:.2f}" for value in row)] for name, row in figures.items())
        csv.writer(file, lineterminator="\n").writerows([["instance", *COLUMNS], *rows])
    means = [geometric_mean(column) for column in zip(*figures.values(), strict=True)]
    lines = [
        [name, *(f"{value:,.1f}" for value in row)]
        for name, row in (figures | {"geometric mean": means}).items()
    ]
    summary = table(["instance", *COLUMNS], lines)
    method = (
        f"Counts for each node, from the software device, with `{' '.join(SHAPE)}`. An access is"
        " one thread's, and transactions are loads, stores and atomics together. They say nothing"
        " of a card's speed.\n"
    )
    parts = heading("Global memory traffic of the CUDA engine", provenance()), method, summary
    (folder / "report.md").write_text("\n".join(parts), encoding="utf-8")
    return summary


def _per_node(instance: Instance, nodes: int, driver: Driver) -> list[float]:
    with tempfile.TemporaryDirectory() as scratch:
        task = prepare(instance, driver, Path(scratch), flatten=True, fallback=None)
        file, kernels = Path(scratch, "counts"), os.environ.get("SOFTGPU_KERNELS")
        command = ["env", f"SOFTGPU_COUNTS={file}"]
        command += [f"SOFTGPU_KERNELS={kernels or 'kernels-checked.so'}"]
        command += [str(Path(sys.executable).with_name("fzn-turbo-py")), "-s", "--engine", "cuda"]
        command += [*SHAPE, "--node-limit", str(nodes), str(task.files[0])]
        finished = run_limited(command, SECONDS, MEGABYTES)
        if finished.code:
            raise HarnessError(f"{instance.name}: {last_words(finished.errors)}")
        if not (file.exists() and (traffic := read_traffic(file)).loads):
            raise HarnessError(f"{instance.name}: no counts; run this under tests/softgpu/run")
    visited = int(read_transcript(finished.lines, task.objective).statistics["nodes"])
    counts = *traffic[: len(COLUMNS) - 1], traffic.transactions
    return [count / max(visited, 1) for count in counts]

"""How much of the search threads' CPU time goes to Python, which holds the GIL."""

import json
import sys
import tempfile
from pathlib import Path
from statistics import median
from typing import NamedTuple

from tqdm import tqdm

from harness import HarnessError
from harness.documents import heading, table
from harness.instances import Instance
from harness.process import run_limited
from harness.results import provenance
from harness.tasks import last_words, own_flatzinc

MEGABYTES = 16000
#: A shorter search, in seconds of all threads, is mostly its setting up.
LEAST_SECONDS = 5


class Usage(NamedTuple):
    """CPU seconds of all search threads, by subsolver."""

    total: dict[str, float]
    python: dict[str, float]

    @property
    def seconds(self) -> float:
        return sum(self.total.values())

    @property
    def share(self) -> float:
        return sum(self.python.values()) / self.seconds

    def largest(self) -> str:
        names = sorted(self.python, key=self.python.__getitem__, reverse=True)[:3]
        return ", ".join(f"{name} {self.python[name] / self.seconds:.1%}" for name in names)


def write_gil(instances: list[Instance], threads: int, seconds: float, folder: Path) -> str:
    usages = {each.name: measure(each, threads, seconds) for each in tqdm(instances, unit="run")}
    long = {name: each for name, each in usages.items() if each.seconds >= LEAST_SECONDS}
    if not long:
        raise HarnessError(f"no search took {LEAST_SECONDS} s of CPU time")
    shares = [each.share for each in long.values()]
    summary = f"Median {median(shares):.1%}, most {max(shares):.1%}, on {len(long)} instances.\n"
    method = (
        f"`-f -p {threads}` for {seconds:g} s. Python's share is the search threads' CPU time"
        " outside calls of the native library. That is an upper limit of the time with the GIL,"
        f" since NumPy lets go of it too. Searches of under {LEAST_SECONDS} s are left out.\n"
    )
    rows = [[n, f"{e.seconds:.1f}", f"{e.share:.1%}", e.largest()] for n, e in long.items()]
    figures = table(["instance", "CPU seconds", "in Python", "mostly"], rows)
    folder.mkdir(parents=True, exist_ok=True)
    report = "\n".join([heading("The GIL", provenance()), method, summary, figures])
    (folder / "report.md").write_text(report, encoding="utf-8")
    return summary


def measure(instance: Instance, threads: int, seconds: float) -> Usage:
    with tempfile.TemporaryDirectory() as scratch:
        flatzinc, figures = own_flatzinc(instance, Path(scratch)), Path(scratch, "figures.json")
        probe = sys.executable, "-P", str(Path(__file__).with_name("gil_probe.py")), str(figures)
        flags = "--engine", "cpu", "-f", "-p", str(threads), "-t", str(round(1000 * seconds))
        finished = run_limited([*probe, *flags, str(flatzinc)], seconds, MEGABYTES)
        if finished.code:
            raise HarnessError(f"{instance.name}: {last_words(finished.errors)}")
        return Usage(*json.loads(figures.read_text(encoding="utf-8")))

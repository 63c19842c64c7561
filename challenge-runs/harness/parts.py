"""What a subproblem costs on a cluster: the time for one that fails at once."""

import time
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from harness import HarnessError
from harness.documents import heading, table
from harness.instances import Instance, unpacked
from harness.results import provenance
from turbo_py.backends.subproblem import DECISION
from turbo_py.base.errors import SolverError
from turbo_py.base.settings import Settings
from turbo_py.compile.strategy import plan, visible_variables
from turbo_py.drivers.cluster.coordinator import Coordinator
from turbo_py.drivers.cluster.pool import WorkerPool
from turbo_py.drivers.cluster.searcher import Job
from turbo_py.drivers.cluster.session import connect
from turbo_py.drivers.cluster.subproblem import OpenSubproblem
from turbo_py.frontend.annotations import read_search
from turbo_py.frontend.decompose import decompose
from turbo_py.frontend.reader import read
from turbo_py.portfolio.shared_state import Limits, SharedState
from turbo_py.preprocess import preprocess

#: The first ones also lower the network, and are not timed.
WARM_UP, TIMED = 5, 200
SETTINGS = Settings(engine="cpu", no_learning=True, workers=1)


def write_parts(instances: list[Instance], address: str, folder: Path) -> str:
    lines = []
    try:
        with ExitStack() as resources:
            ray = connect(address, resources)
            for instance in instances:
                job, pool = _job(instance), WorkerPool(ray, SETTINGS)
                pool.wait(lambda: False)
                shared = SharedState(job.network, job.strategy, Limits())
                costs = _costs(Coordinator(pool, job, shared, print, print), job)
                pool.close()
                size = f"{job.network.constraint_count:,}"
                lines.append([instance.name, size, *(f"{1000 * cost:.1f}" for cost in costs)])
    except SolverError as error:
        raise HarnessError(str(error)) from None
    summary = table(["instance", "constraints", "worker's ms", "coordinator's ms"], lines)
    method = (
        f"One CPU worker takes {TIMED} subproblems that fail at once. Its time is the whole turn"
        " from one to the next; the coordinator's is the processor time of its process.\n"
    )
    folder.mkdir(parents=True, exist_ok=True)
    report = "\n".join([heading("The cost of a subproblem", provenance()), method, summary])
    (folder / "report.md").write_text(report, encoding="utf-8")
    return summary


def _job(instance: Instance) -> Job:
    with TemporaryDirectory() as scratch:
        model = read(unpacked(instance.model, Path(scratch)))
    search = read_search(model.annotations, lambda _: None)
    network, restore = preprocess(decompose(model), visible_variables(model, search))
    if network.failed or network.fixed.all() or not network.finite:
        raise HarnessError(f"{instance.name} is solved by preprocessing, or unbounded")
    strategy = plan(model, search, network, restore.names, seed=0, enumerate=False, free=False)
    return Job(network, strategy, SETTINGS, batch=1)


def _costs(coordinator: Coordinator, job: Job) -> list[float]:
    variable = job.strategy.slots["variable"][0]
    impossible = np.zeros(1, dtype=DECISION)
    impossible["view"], impossible["bound"] = 2 * variable, job.network.highs[variable] + 1
    coordinator.stock.clear()
    for count in (WARM_UP, TIMED):
        coordinator.stock.extend(OpenSubproblem(impossible) for _ in range(count))
        started = time.monotonic(), time.process_time()
        while not coordinator.finished:
            list(coordinator.step())
    return [(time.monotonic() - started[0]) / TIMED, (time.process_time() - started[1]) / TIMED]

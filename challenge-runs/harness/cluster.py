"""Runs a campaign's runs on a Ray cluster. Every node must have the checkout and the instances at
the same paths, as on a shared file system."""

import os
import pickle
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

from harness import HarnessError
from harness.campaign import Campaign
from harness.instances import Instance
from harness.results import Row
from harness.solvers import Solver
from turbo_py.base.errors import SolverError
from turbo_py.drivers.cluster.session import connect, gist

#: How often a run starts again after its worker or its node is lost.
RETRIES = 3
_PASSED_ON = "PATH", "MZN_SOLVER_PATH"


class Cluster(NamedTuple):
    address: str
    #: For each run.
    gpus: float


def run_on_cluster(
    cluster: Cluster,
    campaign: Campaign,
    runs: list[tuple[Instance, Solver]],
    record: Callable[[Row], None],
) -> None:
    with ExitStack() as resources:
        ray = _connect(cluster, resources)
        task = ray.remote(max_calls=1, max_retries=RETRIES)(_task())
        place = (
            os.getcwd(),
            str(Path(__file__).parents[1]),
            {name: os.environ[name] for name in _PASSED_ON},
        )
        needs = [
            {"num_cpus": campaign.cores(solver), "num_gpus": cluster.gpus} for _, solver in runs
        ]
        _require_room(ray, max(need["num_cpus"] for need in needs), cluster.gpus)
        pending = {
            task.options(**need).remote(*place, pickle.dumps((campaign, *run))): run
            for run, need in zip(runs, needs, strict=True)
        }
        try:
            while pending:
                (finished,), _ = ray.wait(list(pending))
                instance, solver = pending.pop(finished)
                record(Row(**_result(ray, finished, f"{instance.name}, {solver.label}")))
        finally:
            for unfinished in pending:
                ray.cancel(unfinished)


def _connect(cluster: Cluster, resources: ExitStack) -> Any:
    try:
        return connect(cluster.address, resources)
    except SolverError as error:
        raise HarnessError(str(error)) from None


def _require_room(ray: Any, cores: float, gpus: float) -> None:
    """Ray would wait for ever."""
    nodes = [node["Resources"] for node in ray.nodes() if node["Alive"]]
    if not any(node.get("CPU", 0) >= cores and node.get("GPU", 0) >= gpus for node in nodes):
        raise HarnessError(f"no node of the cluster has {cores:g} cores and {gpus:g} GPUs")


def _result(ray: Any, finished: Any, name: str) -> dict[str, Any]:
    """A fault of the cluster gets no row, so that resuming runs it again."""
    try:
        return ray.get(finished)
    except ray.exceptions.RayError as error:
        raise HarnessError(f"{name} cannot run on the cluster: {gist(error)}") from None


def _task() -> Callable[..., dict[str, Any]]:
    """A local function travels by value, and so can tell the worker where the harness is."""

    def one_run(folder: str, harness: str, variables: dict[str, str], run: bytes) -> dict[str, Any]:
        os.chdir(folder)
        sys.path.insert(0, harness)
        os.environ.update(variables)
        from harness.process import interrupted

        campaign, instance, solver = pickle.loads(run)
        with ThreadPoolExecutor(1) as pool:
            rows = pool.submit(list, campaign.rows(instance, [solver]))
            try:
                while not rows.done():
                    time.sleep(0.05)  # A cancellation arrives between two Python statements.
            except KeyboardInterrupt:
                interrupted.set()
                raise
        return vars(rows.result()[0])

    return one_run

import os
from pathlib import Path

import pytest

from tests.support.device import FULL_CARD, GRID, card
from turbo_py.base.parameters import parameters

# On the software device, every access is checked and threads run in a random order.
os.environ.setdefault("SOFTGPU_KERNELS", "kernels-checked.so")
os.environ.setdefault("SOFTGPU_SEED", "1")

ENGINES = {
    "cpu": ("--engine", "cpu"),
    "cpu-threads": ("--engine", "cpu", "-p", "3"),
    "cpu-free": ("--engine", "cpu", "-f"),
    "cuda-block": ("--engine", "cuda", "--blocks", "1"),
    "cuda-grid": GRID,
    # Left alone, a small model gets blocks of one warp and a store in shared memory.
    "cuda-wide": (*GRID, "--block-warps", "8", "--cuda-without", "shared-store"),
}


def engines(*names):
    return [pytest.param(name, marks=[card] * name.startswith("cuda")) for name in names]


@pytest.fixture(
    params=engines(
        "cpu", "cpu-threads", "cpu-free", "cuda-wide" if FULL_CARD else "cuda-block", "cuda-grid"
    )
)
def engine(request):
    """The flags of each engine, alone and in parallel."""
    return ENGINES[request.param]


@pytest.fixture(params=engines("cpu", "cuda-block"))
def sequential(request):
    """The flags of each engine that follows the search order exactly."""
    return ENGINES[request.param]


#: The tests of what learns, cuts or reformulates. All others run the shipped settings.
AUDITED = (
    "backends/cpu",
    "compile",
    "constraints",
    "drivers/unbounded",
    "drivers/conflicts",
    "lp",
    "portfolio",
    "preprocess",
    "test_random_models.py",
)
#: Those that mostly wait for other programs, or run long searches. `make quick` leaves them out.
SLOW = (
    "backends/cpu/test_workers.py",
    "cli/test_doctor.py",
    "cli/test_explain.py",
    "cli/test_install.py",
    "cli/test_minizinc_python.py",
    "cli/test_solve.py",
    "compile/test_structures.py",
    "drivers/cluster/test_cluster.py",
    "drivers/cluster/test_private.py",
    "harness",
    "lp/test_steps.py",
    "lp/test_strength.py",
    "native/test_resources.py",
    "native/test_rules.py",
    "portfolio/test_learning.py",
    "portfolio/test_local_search.py",
    "portfolio/test_reschedule.py",
    "preprocess/test_workloads.py",
    "test_mzn_lib.py",
    "test_ordinary.py",
    "test_stored_formats.py",
)


def _is_among(item, places):
    return any(item.path.is_relative_to(Path(__file__).parent / each) for each in places)


def pytest_itemcollected(item):
    if _is_among(item, SLOW):
        item.add_marker("slow")


@pytest.fixture(autouse=True)
def audit(request, monkeypatch):
    monkeypatch.setattr(parameters, "audit", _is_among(request.node, AUDITED))

import os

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


@pytest.fixture(autouse=True)
def audit_learning(monkeypatch):
    monkeypatch.setattr(parameters, "audit", True)

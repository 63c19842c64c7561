import os

import pytest

from turbo_py import checking

# On the software device, every access is checked and threads run in a random order.
os.environ.setdefault("SOFTGPU_KERNELS", "kernels-checked.so")
os.environ.setdefault("SOFTGPU_SEED", "1")

ENGINES = {
    "cpu": ("--engine", "cpu"),
    "cpu-threads": ("--engine", "cpu", "-p", "3"),
    "cpu-free": ("--engine", "cpu", "-f"),
    "cuda-block": ("--engine", "cuda", "--blocks", "1"),
    "cuda-grid": ("--engine", "cuda", "--blocks", "3"),
}


@pytest.fixture(params=ENGINES)
def engine(request):
    """The flags of each engine, alone and in parallel."""
    return ENGINES[request.param]


@pytest.fixture(params=["cpu", "cuda-block"])
def sequential(request):
    """The flags of each engine that follows the search order exactly."""
    return ENGINES[request.param]


@pytest.fixture(autouse=True)
def audit_learning(monkeypatch):
    monkeypatch.setattr(checking, "ENABLED", True)

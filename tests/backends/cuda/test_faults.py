"""Faults of the driver, the card's memory and the kernel cache."""

import ctypes
import os
import threading

import pytest

from tests.support.device import settings, software
from tests.support.problems import golomb, pigeons, queens
from tests.support.runs import (
    COMMAND,
    COMPLETE,
    HANG_SECONDS,
    UNSATISFIABLE,
    run_command,
    solve_text,
    thorough,
)
from turbo_py.backends.cuda import cache, compiler, grid
from turbo_py.backends.cuda.card import usable_cards
from turbo_py.base.errors import DeviceError
from turbo_py.base.parameters import parameters
from turbo_py.native.cuda import driver
from turbo_py.portfolio.cards import Cards
from turbo_py.portfolio.workers import Workers

pytestmark = software

OUT_OF_MEMORY, LAUNCH_FAILED, UNKNOWN_ERROR = 2, 719, 999
#: Short slices, so that a search takes many.
SLOW = {"kilohertz": 200}
#: The CPU waits for the GPU to fail, and cannot end the run first.
IN_TURN = "--no-learning"


@pytest.fixture
def ruler(tmp_path):
    path = tmp_path / "golomb.fzn"
    path.write_text(golomb(6))
    return path


def one_line(text, *words):
    return text.count("\n") == 1 and all(word in text for word in words)


UNUSABLE = {
    "no device": ({"devices": 0}, "no device"),
    "old driver": ({"driver": 11080}, "the driver is for CUDA 11.8"),
    "old card": ({"architecture": 52}, "sm_52 is older than sm_60"),
    "busy card": ({"fail": "cuDevicePrimaryCtxRetain:1:46"}, "cuDevicePrimaryCtxRetain"),
    "no memory": ({"memory": 10_000}, "does not fit in the GPU's memory"),
}


@pytest.mark.parametrize(("device", "cause"), UNUSABLE.values(), ids=UNUSABLE)
def test_an_unusable_card(ruler, device, cause):
    with settings(**device):
        carried_on = run_command(COMMAND, IN_TURN, "-s", ruler)
        failed = run_command(COMMAND, "--engine", "cuda", ruler)
    assert (carried_on.values("m5"), carried_on.status, carried_on.code) == ([(17,)], COMPLETE, 0)
    assert carried_on.statistics["engine"] == '"cpu"'
    assert one_line(carried_on.stderr, "warning", cause)
    assert (failed.stdout, failed.code) == ("", 1)
    assert one_line(failed.stderr, "error", cause, "--engine cpu")


CALLS = """cuInit:1 cuDeviceGetCount:1 cuDeviceGetAttribute:3 cuModuleLoadDataEx:1
cuModuleGetFunction:1 cuFuncSetAttribute:1 cuEventCreate:1 cuMemGetInfo:1 cuMemAlloc:2 cuMemAlloc:19
cuMemsetD8:1 cuMemcpyHtoD:1 cuMemcpyHtoD:12 cuMemcpyDtoH:5 cuLaunchKernel:1 cuLaunchKernel:4
cuEventRecord:2 cuEventSynchronize:3 cuCtxPushCurrent:1 cuCtxPushCurrent:6 cuCtxPopCurrent:6
cuModuleLoadData:1 cuModuleGetFunction:2 cuOccupancyMaxActiveBlocksPerMultiprocessor:2"""


@pytest.mark.parametrize(
    ("call", "error"),
    [
        *((call, LAUNCH_FAILED) for call in CALLS.split()),
        # Unlike that one, this error does not spoil every later call.
        *((call, UNKNOWN_ERROR) for call in CALLS.split()[::4]),
    ],
)
def test_any_call_may_fail(call, error, capfd):
    with settings(fail=f"{call}:{error}", **SLOW):
        run = solve_text(golomb(6), IN_TURN, "-i")
    lengths = run.values("m5")
    assert (lengths[-1], run.status) == ((17,), COMPLETE)
    assert lengths == sorted(set(lengths), reverse=True)
    assert one_line(run.stderr, "warning", call.split(":")[0])
    assert capfd.readouterr().err == ""  # PyCUDA writes there when it cannot clean up.


def launch_that_fails_after_a_solution():
    """The number of a launch before which the search has a solution, but not the best."""
    with settings(**SLOW):
        run = solve_text(golomb(6), "--engine", "cuda", "--blocks", "1", "-n", "1", "-s")
    assert run.values("m5") == [(20,)]
    return int(run.statistics["slices"]) + 1


def test_a_failed_launch_keeps_the_best_solution(ruler):
    fault = f"cuEventSynchronize:{launch_that_fails_after_a_solution() + 1}:{LAUNCH_FAILED}"
    with settings(fail=fault, **SLOW):
        failed = run_command(COMMAND, "--engine", "cuda", "--blocks", "1", ruler)
        carried_on = run_command(COMMAND, IN_TURN, "--blocks", "1", "-i", ruler)
    assert (len(failed.solutions), failed.status, failed.code) == (1, "", 1)
    assert one_line(failed.stderr, "error: the GPU failed", "launch failed")
    assert (carried_on.values("m5"), carried_on.status) == ([(20,), (18,), (17,)], COMPLETE)
    assert one_line(carried_on.stderr, "warning", "the CPU carries on")


def test_a_failure_beside_the_cpu_costs_one_warning(monkeypatch):
    failed, give_up, run_task = threading.Event(), Cards.give_up, Workers.run
    monkeypatch.setattr(Cards, "give_up", lambda *a: give_up(*a) or failed.set())
    monkeypatch.setattr(Workers, "run", lambda *a: failed.wait(HANG_SECONDS) and run_task(*a))
    with settings(fail=f"cuModuleLoadDataEx:1:{LAUNCH_FAILED}"):
        run = solve_text(golomb(7), "-f")
    assert (run.values("m6"), run.status) == ([(25,)], COMPLETE)
    assert one_line(run.stderr, "warning")


def test_the_cpus_encodings_may_refute_the_model_after_a_failure(monkeypatch):
    monkeypatch.setattr("turbo_py.backends.cpu.compiled.lower", lambda *_: None)
    with settings(fail=f"cuLaunchKernel:1:{LAUNCH_FAILED}"):
        assert solve_text(pigeons(4), "-a").status == UNSATISFIABLE


def test_a_failure_of_the_second_card():
    with settings(devices=2, fail=f"cuEventSynchronize:4:{LAUNCH_FAILED}", **SLOW):
        run = solve_text(golomb(6), IN_TURN, "--devices", "2")
    assert (run.values("m5"), run.status) == ([(17,)], COMPLETE)
    assert one_line(run.stderr, "warning")


def test_an_enumeration_goes_on_without_repeats(monkeypatch):
    with settings(fail=f"cuLaunchKernel:12:{LAUNCH_FAILED}", **SLOW):
        run = solve_text(queens(7), "-a", "-s")
        assert len({str(each) for each in run.solutions}) == len(run.solutions) == 40
        assert (run.status, run.statistics["engine"]) == (COMPLETE, '"cpu"')
        # So some were printed before the fault, or this would not be refused.
        monkeypatch.setattr(parameters, "gpu_remembered_values", 0)
        with pytest.raises(DeviceError, match="without repeats"):
            solve_text(queens(7), "-a")


@pytest.mark.parametrize(
    "device", [{"memory": 300_000}, {"taken": 2**32 - 300_000}], ids=["small", "taken"]
)
def test_fewer_blocks_fit_in_less_memory(device):
    with settings(**device):
        run = solve_text(golomb(5), "-s", "--engine", "cuda", "--blocks", "64", "-n", "99")
    assert (run.values("m4")[-1], run.status, run.stderr) == ((11,), COMPLETE, "")
    assert 2 <= int(run.statistics["blocks"]) < 8


def test_no_memory_for_a_longer_path(monkeypatch):
    monkeypatch.setattr(parameters, "gpu_first_path_capacity", 1)
    allocate = grid.Grid.double_paths

    def crowded(self):
        with settings(taken=2**32):
            allocate(self)

    monkeypatch.setattr(grid.Grid, "double_paths", crowded)
    run = solve_text(golomb(6), IN_TURN)
    assert (run.values("m5"), run.status) == ([(17,)], COMPLETE)
    assert one_line(run.stderr, "warning", "out of memory")


@thorough
def test_a_card_that_the_compiler_does_not_know():
    with settings(architecture=129):
        run = solve_text(golomb(4), "--engine", "cuda")
    assert (run.values("m3"), run.status) == ([(6,)], COMPLETE)
    assert b"\n.target sm_12" in cache.cached_image(compiler.VARIANTS[0], compiler.Target(129, 13))


SETUPS = pytest.mark.parametrize(
    ("device", "major"),
    [({"driver": 12020}, 12), ({"architecture": 70}, 12), ({"driver": 13010}, 13)],
    ids=["driver 535", "V100", "driver 590"],
)


@SETUPS
def test_the_compiler_suits_the_driver_and_the_card(device, major):
    with settings(**device):
        assert usable_cards()[0].target.compiler == major


@thorough
@SETUPS
def test_each_compilers_kernel_runs(device, major):
    with settings(**device):
        run = solve_text(golomb(4), "--engine", "cuda", "--blocks", "1")
    assert (run.values("m3"), run.status) == ([(6,)], COMPLETE)


@pytest.mark.parametrize("fault", ["", f"cuLaunchKernel:1:{LAUNCH_FAILED}"])
def test_no_context_stays_current(fault):
    with settings(fail=fault):
        assert solve_text(golomb(4), IN_TURN).status == COMPLETE
    assert driver.current_context() is None


def test_searches_share_one_context_and_leave_it_empty():
    device = ctypes.CDLL("libcuda.so.1")
    driver.drop_context(0)
    before = device.softgpu_contexts_created()
    for _ in range(10):
        assert solve_text(golomb(4), "--engine", "cuda", "--blocks", "2").status == COMPLETE
    assert (device.softgpu_contexts_created() - before, device.softgpu_bytes_in_use()) == (1, 0)


@pytest.mark.parametrize(("error", "contexts"), [(LAUNCH_FAILED, 1), (UNKNOWN_ERROR, 0)])
def test_only_a_spoiled_context_is_replaced(error, contexts):
    device = ctypes.CDLL("libcuda.so.1")
    driver.keep_context(0)
    before = device.softgpu_contexts_created()
    with settings(fail=f"cuLaunchKernel:1:{error}"), pytest.raises(DeviceError):
        solve_text(golomb(4), "--engine", "cuda")
    assert device.softgpu_bytes_in_use() == 0
    assert solve_text(golomb(4), "--engine", "cuda").status == COMPLETE
    assert device.softgpu_contexts_created() - before == contexts


class TestCache:
    @pytest.fixture
    def compilations(self, monkeypatch, tmp_path):
        image, calls = cache.cached_image(compiler.VARIANTS[0], compiler.Target(75, 13)), []
        monkeypatch.setattr(cache, "compile_image", lambda *a: calls.append(a) or image)
        monkeypatch.setattr(cache, "_spawn", lambda *_: None)
        monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
        return calls

    @staticmethod
    def solve():
        run = solve_text(golomb(4), "--engine", "cuda", "--cuda-without", "tuning")
        assert (run.values("m3"), run.status, run.stderr) == ([(6,)], COMPLETE, "")

    @pytest.mark.parametrize(
        "damage", [lambda b: b[:-1], lambda b: b"", lambda b: b[:99] + b[100:]]
    )
    def test_it_is_used_and_mends_itself(self, compilations, tmp_path, damage):
        self.solve()
        self.solve()
        assert len(compilations) == 1
        (path,) = (tmp_path / "turbo-py").iterdir()
        path.write_bytes(damage(path.read_bytes()))
        self.solve()
        self.solve()
        assert len(compilations) == 2

    def test_whoever_compiles_one_kernel_goes_on_to_all(self, compilations):
        """The process that was to fill the cache may have given way to this one."""
        cache._fill([compiler.VARIANTS[3].name, "75", "13"])
        assert [compiler.KERNELS.index(kernel) for kernel, _ in compilations] == [3, 2, 0, 1, 4]

    def test_it_need_not_be_writable(self, compilations, tmp_path):
        (tmp_path / "turbo-py").write_text("not a folder")
        self.solve()
        self.solve()
        assert (len(compilations), os.listdir(tmp_path)) == (1, ["turbo-py"])

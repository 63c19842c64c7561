"""The software device's checks can fail: each planted fault makes a trial go wrong."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.device import build_kernels, settings, software, trial, walk_trials
from tests.support.problems import golomb
from tests.support.runs import ROOT, solve_text, thorough
from turbo_py.backends.cuda import program
from turbo_py.backends.cuda.context import Context
from turbo_py.base.errors import DeviceError, InternalError
from turbo_py.native import SOURCES
from turbo_py.native.cuda import layout

pytestmark = software
THOROUGH = "THOROUGH" in os.environ

#: The file, a piece of it, what replaces that, and what the device must say.
PLANTED = {
    "a barrier removed": (
        "select.cuh",
        "find_first_unfixed(store);\n  barrier();",
        "find_first_unfixed(store);",
        "a data race within a block",
    ),
    "an atomic made plain": (
        "store.cuh",
        "atomicMin_block(bounds() + change.view, change.old_bound);",
        "bounds()[change.view] = lesser(bounds()[change.view], change.old_bound);",
        "a data race within a block",
    ),
    "an atomic of the grid made plain": (
        "leader.cuh",
        "atomicAdd(&counter, 1u)",
        "counter++",
        "a data race between blocks",
    ),
    "an atomic of the grid given block scope": (
        "leader.cuh",
        "atomicMax(&progress_.dives,",
        "atomicMax_block(&progress_.dives,",
        "a data race between blocks",
    ),
    "an index off by one": (
        "fixpoint.cuh",
        "grid.constraint_count - 1)",
        "grid.constraint_count)",
        "an access out of bounds",
    ),
    "a store that is not restored": (
        "store.cuh",
        "    agenda().load();\n",
        "",
        "a read of uninitialised memory",
    ),
    "a barrier in a branch": (
        "search.cu",
        "if (leader()) scratch().move = pick_move(event, slot);\n      barrier();",
        "if (leader()) scratch().move = pick_move(event, slot), barrier(); else __syncthreads();",
        "threads meet at different barriers",
    ),
    "a vote that some lanes skip": (
        "fixpoint.cuh",
        "__all_sync(kWholeWarp, after.x.fixed() && grid.skip_entailed)",
        "after.x.fixed()",
        "lanes meet at different warp collectives",
    ),
    # These two are no fault of memory: only the answer or the number of nodes shows them.
    "a reader that is not woken": ("agenda.cuh", "entry < end;", "entry < end - 1;", ""),
    "an update in two steps": (
        "agenda.cuh",
        "atomicOr(words_ + readers.word, readers.bits & ~own);",
        "poke(words_[readers.word], peek(words_[readers.word]) | (readers.bits & ~own));",
        "",
    ),
}


def with_fault(name, kind, folder):
    return changed_kernels(*PLANTED[name][:3], kind, folder)


def changed_kernels(file, piece, replacement, kind, folder, only="ONE"):
    shutil.copytree(SOURCES, folder / "kernels", ignore=shutil.ignore_patterns("cpu", "*.so"))
    text = (path := folder / "kernels/cuda" / file).read_text()
    assert text.count(piece) == 1
    path.write_text(text.replace(piece, replacement))
    return build_kernels(
        kind, folder, f"KERNEL_SOURCES={folder}/kernels", f"KERNEL_FLAGS=-DONLY_{only}"
    )


def run_trials(kernels, seeds, **options):
    with settings(kernels=kernels):
        for seed in seeds:
            trial(seed, one_kernel=True, **options)


@thorough
def test_a_pass_may_be_interrupted_anywhere(tmp_path):
    """The trials' models are too small to have the shipped length of a stretch."""
    change = "fixpoint.cuh", "kMaxVisitsOfPass = 256", "kMaxVisitsOfPass = 1"
    changing_shapes = range(1, 2000, 2)
    run_trials(changed_kernels(*change, "checked", tmp_path), changing_shapes, clocks=(10, 30, 100))


@thorough
@pytest.mark.parametrize("name", PLANTED)
def test_a_planted_fault_is_found(name, tmp_path, capfd):
    message, kernels = PLANTED[name][-1], with_fault(name, "checked", tmp_path)
    with pytest.raises(DeviceError if message else (AssertionError, InternalError)):
        run_trials(kernels, range(200))
    assert message in capfd.readouterr().err


PLANTED_IN_WALK = {
    "lanes that do not meet": (
        "lanes.cuh",
        "step(item);\n  meet();",
        "step(item);",
        "a data race within a block's warp",
    ),
    "a commit before the barrier": (
        "walk.cu",
        "try_moves(round);\n      __syncthreads();",
        "try_moves(round);",
        "a data race within a block",
    ),
}


@thorough
@pytest.mark.parametrize("name", PLANTED_IN_WALK)
def test_a_fault_planted_in_the_walkers_is_found(name, tmp_path, capfd):
    *change, message = PLANTED_IN_WALK[name]
    kernels = changed_kernels(*change, "checked", tmp_path, only="WALK")
    with settings(kernels=kernels), pytest.raises(DeviceError):
        walk_trials(20)
    assert message in capfd.readouterr().err


RUNTIMES = {"address": "libasan.so", "thread": "libtsan.so"}
SANITIZED_TRIALS = 200


def sanitized(kind, library, script):
    """Runs it in a Python that has the sanitizer's runtime."""
    files = [RUNTIMES[kind], "libstdc++.so"]
    paths = [subprocess.check_output(["c++", f"-print-file-name={f}"], text=True) for f in files]
    script = f"from tests.support.device import trial, walk_trials\n{script}"
    environment = {
        "SOFTGPU_KERNELS": str(library),
        "ASAN_OPTIONS": "detect_leaks=0:detect_stack_use_after_return=0",
        "TSAN_OPTIONS": "halt_on_error=1",
        "OPENBLAS_NUM_THREADS": "1",
    }
    # The sanitizers want the address space laid out as on older kernels.
    plain = ["setarch", "-R"] if subprocess.run(["setarch", "-R", "true"]).returncode == 0 else []
    preload = "LD_PRELOAD=" + " ".join(map(str.strip, paths))
    command = [*plain, "env", preload, sys.executable, "-c", script]
    return subprocess.run(
        command, cwd=ROOT, env=os.environ | environment, capture_output=True, text=True
    )


@thorough
@pytest.mark.parametrize("kind", RUNTIMES)
def test_the_sanitizers_find_nothing(kind):
    library = ROOT / build_kernels(kind, Path("build/softgpu"))
    done = sanitized(
        kind, library, f"for n in range({SANITIZED_TRIALS}): trial(n)\nwalk_trials(60)"
    )
    assert (done.returncode, done.stderr) == (0, "")


@thorough
@pytest.mark.parametrize(
    ("kind", "name", "message"),
    [
        ("address", "an index off by one", "heap-buffer-overflow"),
        ("thread", "a barrier removed", "data race"),
    ],
)
def test_the_sanitizers_find_a_planted_fault(kind, name, message, tmp_path):
    done = sanitized(
        kind, with_fault(name, kind, tmp_path), "for n in range(12): trial(n, one_kernel=True)"
    )
    assert done.returncode != 0
    assert message in done.stderr


def test_too_many_threads_are_refused(monkeypatch):
    monkeypatch.setattr(program, "MAX_THREADS", 2 * layout.MAX_THREADS)
    with pytest.raises(DeviceError, match="cuLaunchKernel failed: too many resources"):
        solve_text(golomb(9), "--engine", "cuda")


def test_shared_memory_beyond_the_opt_in_is_refused(monkeypatch):
    launch = Context.launch
    monkeypatch.setattr(Context, "launch", lambda *a: launch(*a[:4], a[4] + 4, a[5]))
    with pytest.raises(DeviceError, match="cuLaunchKernel failed: invalid argument"):
        solve_text(golomb(4), "--engine", "cuda")


def test_an_opt_in_beyond_the_cards_limit_is_refused(monkeypatch):
    monkeypatch.setattr(program, "SCRATCH_BYTES", 65 * 1024)
    with pytest.raises(DeviceError, match="cuFuncSetAttribute failed: invalid argument"):
        solve_text(golomb(4), "--engine", "cuda")

"""What the real compiler makes of the kernels. THOROUGH takes every architecture that it knows."""

import os
import re
import subprocess
from importlib.metadata import files

import pytest

from turbo_py.backends.cuda.compiler import KERNELS, VARIANTS, WALK, Target, compile_source
from turbo_py.native.cuda import layout, nvrtc

TARGETS = [Target(90, 13)]
if "THOROUGH" in os.environ:
    TARGETS = [
        Target(n, major) for major in (12, 13) for n in nvrtc.architectures(major) if n >= 70
    ]
FUSING = [each for each in TARGETS if each.architecture in (90, 100)]


def test_a_card_without_scopes_gets_volatile_loads():
    ptx = compile_source(VARIANTS[1].source, Target(60, 12)).ptx.decode()
    assert ("ld.volatile.global.v2.s32" in ptx, "ld.relaxed" in ptx) == (True, False)


def instructions(source, target, folder):
    (path := folder / "kernel.cubin").write_bytes(compile_source(source, target).cubin)
    (tool,) = (each.locate() for each in files("nvidia-cuda-nvdisasm") if each.name == "nvdisasm")
    return subprocess.run([tool, "-c", path], capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize("target", FUSING, ids="sm_{0[0]}-nvrtc{0[1]}".format)
def test_a_plain_minimum_of_three_is_fused(target, tmp_path):
    source = "__global__ void plain(int* p) { p[3] = min(min(p[0], -p[1]), p[2]); }"
    assert "VIMNMX3" in instructions(source, target, tmp_path)


@pytest.mark.parametrize("target", FUSING, ids="sm_{0[0]}-nvrtc{0[1]}".format)
@pytest.mark.parametrize("kernel", KERNELS, ids=lambda kernel: kernel.name)
def test_no_minimum_of_a_kernel_is_fused(kernel, target, tmp_path):
    """The fusion may drop a sign. On an H100, it has made satisfiable models fail."""
    assert "VIMNMX3" not in instructions(kernel.source, target, tmp_path)


@pytest.mark.parametrize("target", TARGETS, ids="sm_{0[0]}-nvrtc{0[1]}".format)
def test_the_walkers_kernel_does_not_spill(target):
    log = compile_source(WALK.source, target, "--ptxas-options=-v", "--no-cache").log
    assert set(re.findall(r"(\d+) bytes spill", log)) == {"0"}
    assert int(re.search(r"Used (\d+) registers", log)[1]) <= 128


@pytest.mark.parametrize("target", TARGETS, ids="sm_{0[0]}-nvrtc{0[1]}".format)
@pytest.mark.parametrize("variant", VARIANTS, ids=lambda variant: variant.name)
def test_a_kernel_is_lean(variant, target):
    # A result from the compiler's own cache would come without ptxas's report.
    compiled = compile_source(variant.source, target, "--ptxas-options=-v", "--no-cache")
    assert "0 bytes stack frame, 0 bytes spill stores, 0 bytes spill loads" in compiled.log
    assert int(re.search(r"Used (\d+) registers", compiled.log)[1]) <= (
        64 if variant.bits == 32 else 255
    )

    ptx = compiled.ptx.decode()
    assert f".target sm_{target.architecture}" in ptx
    argument = rf"\.param \.align 8 \.b8 \w+\[{layout.GRID.itemsize}\]"
    assert re.search(rf"\.entry {variant.name}\(\s*{argument}\s*\)", ptx)
    # The propagator, in each kind of sweep, and a slot that is ranked.
    assert len(re.findall(r"ld\.global\.v4\.[ub]32", ptx)) == 3

    # Bounds are loaded in pairs and changed at block scope. Only the grid's progress and another
    # block's solution go further, and of those only the goal is changed as a signed number.
    place, word = "shared" if variant.store_is_shared else "global", f"s{variant.bits}"
    assert f"ld.relaxed.cta.{place}.v2.{word}" in ptx
    assert {*re.findall(rf"atom\.{place}\.cta\.(\w+)\.{word}", ptx)} == {"min", "max"}
    assert re.findall(r"atom\.(?:relaxed\.gpu\.)?global\.(\w+\.s\d+)", ptx) == ["max.s64"]
    assert len(re.findall(r"ld\.volatile\.global", ptx)) <= 14

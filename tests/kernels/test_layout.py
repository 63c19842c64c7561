"""The real compilers accept the kernels, and agree with Python about every struct and number."""

import re
import subprocess

import numpy as np
import pytest

from turbo_py.columns import INFINITY
from turbo_py.engines import layout
from turbo_py.engines.cuda.compiler import KERNEL_SOURCE, compile_source
from turbo_py.errors import EngineUnavailableError
from turbo_py.kernels import SOURCES
from turbo_py.search.annotations import ValueChoice, VariableChoice
from turbo_py.search.attempt import Outcome, Role
from turbo_py.search.holes import HOLE
from turbo_py.search.strategy import SLOT
from turbo_py.tcn.network import Op

SHARED = {"Slot": SLOT, "Hole": HOLE, "Strategy": layout.STRATEGY, "Decision": layout.DECISION}
DEVICE = SHARED | {"Grid": layout.GRID, "Block": layout.BLOCK, "Progress": layout.PROGRESS}
HOST = SHARED | {"Problem": layout.PROBLEM, "Report": layout.REPORT, "Attempt": layout.ATTEMPT}


def assertions(structs, offsetof, *enums):
    facts = [f"kInfinity<i64> == {INFINITY}LL", "sizeof(Constraint) == 16"]
    for name, dtype in structs.items():
        facts.append(f"sizeof({name}) == {dtype.itemsize}")
        for field, (kind, offset) in dtype.fields.items():
            facts.append(f"{offsetof.format(name, field)} == {offset}")
            facts.append(f"sizeof({name}::{field}) == {kind.itemsize}")
    for member in (*Op, *VariableChoice, *ValueChoice, *enums):
        facts.append(f"k{member.name.title().replace('_', '')} == {member.value}")
    return "namespace turbo {\n" + "".join(f"static_assert({fact});\n" for fact in facts) + "}\n"


# NVRTC has no <cstddef>; this is how its front end spells offsetof.
DEVICE_OFFSETOF = "__INTADDR__(&(({} *)0)->{})"


@pytest.mark.parametrize("architecture", [75, 80, 90, 120])
def test_kernels_compile_and_take_the_hosts_argument(architecture):
    source = KERNEL_SOURCE + assertions(DEVICE, DEVICE_OFFSETOF)
    cubin, ptx = compile_source(source, architecture)
    assert cubin.startswith(b"\x7fELF")
    assert f".target sm_{architecture}".encode() in ptx
    entries = re.findall(r"\.entry (\w+)\(\s*(.*?)\s*\)", ptx.decode(), re.DOTALL)
    assert dict(entries) == {
        name: f".param .align 8 .b8 {name}_param_0[{layout.GRID.itemsize}]"
        for name in (
            f"search_{bits}_{store}" for bits in (32, 64) for store in ("shared", "global")
        )
    }


def test_a_wrong_layout_is_noticed():
    swapped = {
        "Progress": np.dtype(
            [("nodes", "u8"), ("next_subproblem", "u8"), *layout.PROGRESS.descr[2:]]
        )
    }
    with pytest.raises(EngineUnavailableError, match="static assertion failed"):
        compile_source('#include "cuda/layout.cuh"\n' + assertions(swapped, DEVICE_OFFSETOF), 75)


def test_cpu_structs():
    source = '#include "cpu/problem.h"\n' + assertions(
        HOST, "__builtin_offsetof({}, {})", *Role, *Outcome
    )
    command = ["c++", "-std=c++17", "-fsyntax-only", f"-I{SOURCES}", "-x", "c++", "-"]
    done = subprocess.run(command, input=source, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

"""The real compilers accept the kernels, and agree with Python about every struct and number."""

import subprocess

import numpy as np
import pytest

from turbo_py.backends.cpu.tasks import Outcome, Role
from turbo_py.backends.cuda.compiler import Target, compile_source
from turbo_py.base.columns import INFINITY
from turbo_py.base.errors import EngineUnavailableError
from turbo_py.compile.slots import SLOT
from turbo_py.constraints.targets.evaluator import Function
from turbo_py.model.search import ValueChoice, VariableChoice
from turbo_py.native import layout
from turbo_py.native.cuda import layout as device
from turbo_py.native.library import SOURCES
from turbo_py.network.holes import HOLE
from turbo_py.network.network import Op

SHARED = {"Slot": SLOT, "Hole": HOLE, "Strategy": layout.STRATEGY, "Decision": layout.DECISION}
DEVICE = SHARED | {
    "Grid": device.GRID,
    "Block": device.BLOCK,
    "Tally": device.TALLY,
    "Pass": device.PASS,
    "Progress": device.PROGRESS,
    "Cut": device.CUT,
    "Spare": device.SPARE,
    "Readers": device.READERS,
}
HOST = SHARED | {
    "Problem": layout.PROBLEM,
    "Report": layout.REPORT,
    "SearchTask": layout.SEARCH_TASK,
    "Inequality": layout.INEQUALITY,
    "LinearRows": layout.LINEAR_ROWS,
    "Program": layout.PROGRAM,
    "Tree": layout.TREE,
    "DualInequality": layout.DUAL_INEQUALITY,
    "Term": layout.TERM,
    "Invariant": layout.INVARIANT,
    "Invariants": layout.INVARIANTS,
}


def assertions(structs, offsetof, *enums):
    facts = [f"kInfinity<i64> == {INFINITY}LL", "sizeof(Constraint) == 16"]
    for name, dtype in structs.items():
        facts.append(f"sizeof({name}) == {dtype.itemsize}")
        for field, (kind, offset) in dtype.fields.items():
            facts.append(f"{offsetof.format(name, field)} == {offset}")
            facts.append(f"sizeof({name}::{field}) == {kind.itemsize}")
    for member in (*Op, *VariableChoice, *ValueChoice, *enums):
        scope = "Function::" * isinstance(member, Function)
        facts.append(f"int({scope}k{member.name.title().replace('_', '')}) == {member.value}")
    return "namespace turbo {\n" + "".join(f"static_assert({fact});\n" for fact in facts) + "}\n"


# NVRTC has no <cstddef>; this is how its front end spells offsetof.
DEVICE_OFFSETOF = "__INTADDR__(&(({} *)0)->{})"


def check_on_device(structs):
    constants = f"""static_assert(sizeof(turbo::Scratch) == {device.SCRATCH_BYTES});
        static_assert(turbo::kWarpSize == {device.WARP});
        static_assert(turbo::kMostDonations == {device.MOST_DONATIONS});
        static_assert(turbo::kMaxThreads == {device.MAX_THREADS});"""
    source = '#include "cuda/leader.cuh"\n' + assertions(structs, DEVICE_OFFSETOF) + constants
    return compile_source(source, Target(75, 13))


def test_cuda_structs():
    assert check_on_device(DEVICE).cubin.startswith(b"\x7fELF")


def test_a_wrong_layout_is_noticed():
    swapped = np.dtype([("cutoff", "i8"), ("nodes", "u8"), *device.PROGRESS.descr[2:]])
    with pytest.raises(EngineUnavailableError, match="static assertion failed"):
        check_on_device({"Progress": swapped})


def test_cpu_structs():
    source = '#include "cpu/problem.h"\n#include "cpu/local/invariants.h"\n'
    source += '#include "cpu/linear/dual_inequality.h"\n'
    source += assertions(HOST, "__builtin_offsetof({}, {})", *Role, *Outcome, *Function)
    command = ["c++", "-std=c++17", "-fsyntax-only", f"-I{SOURCES}", "-x", "c++", "-"]
    done = subprocess.run(command, input=source, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

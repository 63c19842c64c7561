"""Both compilers agree with what Python reads of each struct, and with its numbers."""

import subprocess
from ctypes import ArgumentError

import numpy as np
import pytest

from turbo_py.backends.cpu.worker import Outcome, WorkerKind
from turbo_py.backends.cuda.compiler import Target, compile_source
from turbo_py.backends.strides import Move
from turbo_py.base.columns import INFINITY, ints
from turbo_py.base.errors import EngineUnavailableError
from turbo_py.compile.local.draft import Owner
from turbo_py.constraints.targets.evaluator import Function
from turbo_py.model.search import ValueChoice, VariableChoice
from turbo_py.native import SOURCES
from turbo_py.native.cuda import layout as device
from turbo_py.native.library import native
from turbo_py.native.structs import Struct, dtype_of
from turbo_py.network.network import Op

SHARED = "Slot Hole Strategy Decision Constraint ClampedTerm"
LOCAL = """Edge Node Source Graph Range Groups Stop Gauge RouteModel Operation Mode Booking
    Predecessor ScheduleModel Rectangle Shape PackingModel LocalModel MoveRecord Stride Footprint"""
DEVICE = f"{SHARED} Grid Block Tally Pass Progress Cut Spare Readers Scratch"
HOST = f"""{SHARED} Problem Rows Report SearchTask Inequality Precedence ImpliedBound LinearRows
    Program Tree DualInequality Root Orientation Counters SimplexCall RealRows Relaxed
    CutSearch Lift Lifting Annealing MoveHistory {LOCAL}"""
HOST_SOURCES = """cpu/problem.h cpu/linear/dual_inequality.h cpu/walker.cpp simplex/lifting.cpp
    preprocess/orient.cpp
    preprocess/root_rules.h reader/scanner.cpp simplex/simplex.cpp simplex/cuts.cpp"""


def structs(names):
    return {name: dtype_of(name) for name in names.split()}


def assertions(structs, offsetof, *enums):
    facts = [f"kInfinity<i64> == {INFINITY}LL"]
    for name, dtype in structs.items():
        facts.append(f"sizeof({name}) == {dtype.itemsize}")
        for field, (kind, offset) in dtype.fields.items():
            facts.append(f"{offsetof.format(name, field)} == {offset}")
            facts.append(f"sizeof({name}::{field}) == {kind.itemsize}")
    for member in (*Op, *VariableChoice, *ValueChoice, *enums):
        scope = {Function: "Function::", Move: "MoveKind::", Owner: "Owner::"}.get(type(member), "")
        facts.append(f"int({scope}k{member.name.title().replace('_', '')}) == {member.value}")
    return "namespace turbo {\n" + "".join(f"static_assert({fact});\n" for fact in facts) + "}\n"


# NVRTC has no <cstddef>; this is how its front end spells offsetof.
DEVICE_OFFSETOF = "__INTADDR__(&(({} *)0)->{})"


def check_on_device(structs):
    constants = f"""static_assert(turbo::kWarpSize == {device.WARP});
        static_assert(turbo::kMostDonations == {device.MOST_DONATIONS});
        static_assert(turbo::kMaxThreads == {device.MAX_THREADS});"""
    source = '#include "cuda/leader.cuh"\n' + assertions(structs, DEVICE_OFFSETOF) + constants
    return compile_source(source, Target(75, 13))


def test_cuda_structs():
    assert check_on_device(structs(DEVICE)).cubin.startswith(b"\x7fELF")


def test_the_walkers_structs():
    source = '#include "rules.h"\n#include "branching.h"\n#include "cuda/walk.cu"\n'
    source += assertions(structs(f"{LOCAL} Walks"), DEVICE_OFFSETOF)
    source += f"static_assert(turbo::kWalkBytes == {device.WALK_BYTES});"
    assert compile_source(source, Target(75, 13)).cubin.startswith(b"\x7fELF")


def test_a_wrong_layout_is_noticed():
    swapped = np.dtype([("cutoff", "i8"), ("nodes", "u8"), *device.PROGRESS.descr[2:]])
    with pytest.raises(EngineUnavailableError, match="static assertion failed"):
        check_on_device({"Progress": swapped})


def test_cpu_structs():
    source = "".join(f'#include "{name}"\n' for name in HOST_SOURCES.split())
    enums = *WorkerKind, *Outcome, *Function, *Move, *Owner
    source += assertions(structs(HOST), "__builtin_offsetof({}, {})", *enums)
    command = ["c++", "-std=c++17", "-fsyntax-only", f"-I{SOURCES}", "-x", "c++", "-"]
    done = subprocess.run(command, input=source, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("member", "value", "complaint"),
    [
        ("views", np.zeros(4, dtype=np.int32), "takes i64, and not int32"),
        ("implied", np.zeros((4, 2), dtype=np.int64), "takes ImpliedBound"),
        ("core", np.zeros(4, dtype=bool)[::2], "contiguous"),
        ("tree", Struct("Report"), "takes a Tree, and not a Report"),
    ],
)
def test_a_struct_refuses_what_it_cannot_point_to(member, value, complaint):
    with pytest.raises(TypeError, match=complaint):
        Struct("SearchTask", **{member: value})


def test_so_does_a_function():
    bounds, constraints = ints([0, 0]), np.zeros((0, 4), dtype=np.int32)
    native().turbo_find_entailed(bounds, bounds, constraints, 0, None)
    for wrong in (bounds.astype(float), ints([0, 0, 0, 0])[::2]):
        with pytest.raises(ArgumentError, match="low takes"):
            native().turbo_find_entailed(wrong, bounds, constraints, 0, None)

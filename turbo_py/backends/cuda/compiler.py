"""Compiles a kernel for the card at hand."""

from functools import cache
from typing import NamedTuple

from turbo_py.native import SOURCES
from turbo_py.native.cuda import nvrtc


class Variant(NamedTuple):
    """One of the four kernels of the tree search."""

    bits: int
    store_is_shared: bool

    @property
    def _place(self) -> str:
        return "shared" if self.store_is_shared else "global"

    @property
    def name(self) -> str:
        return f"search_{self.bits}_{self._place}"

    @property
    def source(self) -> str:
        arguments = f"{self.bits}, {self._place}, {int(self.store_is_shared)}"
        return f'#include "cuda/search.cu"\nTURBO_KERNEL({arguments})\n'

    @property
    def argument(self) -> str:
        return "Grid"


class _Walk(NamedTuple):
    name: str = "walk"
    source: str = '#include "cuda/walk.cu"\nTURBO_WALK_KERNEL\n'
    #: The struct that it takes.
    argument: str = "Walks"


Kernel = Variant | _Walk
VARIANTS = [Variant(bits, shared) for bits in (32, 64) for shared in (True, False)]
#: The kernel of the local search.
WALK = _Walk()
KERNELS: list[Kernel] = [*VARIANTS, WALK]


class Target(NamedTuple):
    #: As 75 for sm_75.
    architecture: int
    #: The major version of NVRTC.
    compiler: int


def compile_image(kernel: Kernel, target: Target) -> bytes:
    """Machine code; or, for a card that the compiler does not know, PTX for its driver."""
    known = max(n for n in nvrtc.architectures(target.compiler) if n <= target.architecture)
    # With line numbers, the sanitizer and the profiler name the source. The code is the same.
    compiled = compile_source(kernel.source, Target(known, target.compiler), "-lineinfo")
    return compiled.cubin if known == target.architecture else compiled.ptx


def compile_source(source: str, target: Target, *options: str) -> nvrtc.Compiled:
    """The source may include the kernels' files."""
    flags = [f"--gpu-architecture=sm_{target.architecture}", "--std=c++17", *options]
    return nvrtc.compile_program(target.compiler, source, headers(), flags)


@cache
def headers() -> dict[bytes, bytes]:
    paths = sorted([*SOURCES.glob("*.h"), *SOURCES.glob("local/*.h"), *SOURCES.glob("cuda/*.cu*")])
    return {path.relative_to(SOURCES).as_posix().encode(): path.read_bytes() for path in paths}

"""What the real compiler makes of the kernels. THOROUGH takes every architecture that it knows."""

import os
import re

import pytest

from turbo_py.engines.cuda import layout
from turbo_py.engines.cuda.compiler import VARIANTS, architectures, compile_source

ARCHITECTURES = architectures() if "THOROUGH" in os.environ else [75, 80, 90, 120]


@pytest.mark.parametrize("architecture", ARCHITECTURES)
@pytest.mark.parametrize("variant", VARIANTS, ids=lambda variant: variant.name)
def test_a_kernel_is_lean(variant, architecture):
    # A result from the compiler's own cache would come without ptxas's report.
    compiled = compile_source(variant.source, architecture, "--ptxas-options=-v", "--no-cache")
    assert "0 bytes stack frame, 0 bytes spill stores, 0 bytes spill loads" in compiled.log
    assert int(re.search(r"Used (\d+) registers", compiled.log)[1]) <= (
        64 if variant.bits == 32 else 255
    )

    ptx = compiled.ptx.decode()
    assert f".target sm_{architecture}" in ptx
    argument = rf"\.param \.align 8 \.b8 \w+\[{layout.GRID.itemsize}\]"
    assert re.search(rf"\.entry {variant.name}\(\s*{argument}\s*\)", ptx)
    # Nothing else of 32-bit fields is 16 bytes wide: this is the propagator, in each kind of sweep.
    assert len(re.findall(r"ld\.global\.v4\.[ub]32", ptx)) == 2

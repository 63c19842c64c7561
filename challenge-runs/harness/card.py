"""The card that the solver would use. Only a process of its own starts the driver, which may hang,
and which would keep a context that a card in exclusive mode allows only once."""

import sys

from harness import HarnessError
from harness.process import run_limited
from harness.tasks import last_words

#: In the name of a card whose times say nothing about a real one's.
SOFTWARE = "software device"
MEGABYTES = 64_000

_PROGRAM = """import sys
from turbo_py.backends.cuda import cache
from turbo_py.backends.cuda import card
from turbo_py.backends.cuda import compiler
from turbo_py.backends.cuda import context
from turbo_py.native.cuda import driver
from turbo_py.base.errors import SolverError
try:
    first = card.usable_cards()[0]
    context.load_pycuda()
    for kernel in compiler.KERNELS:
        cache.cached_image(kernel, first.target)
except SolverError as error:
    sys.exit(f"error: {error}")
print(f"{first}, {first.processors} multiprocessors, a driver for CUDA {driver.version()[0]}")"""


def ready_card(seconds: float) -> str:
    """Describes it, and has its kernels compiled, so that no run waits for them."""
    finished = run_limited([sys.executable, "-P", "-c", _PROGRAM], seconds, MEGABYTES)
    if finished.killed_for:
        raise HarnessError(f"the card's kernels are not ready after {seconds:.0f} s")
    if finished.code:
        cause = last_words(finished.errors).removeprefix("error: ") or f"code {finished.code}"
        raise HarnessError(f"no usable GPU: {cause}")
    return finished.lines[-1][1].strip()

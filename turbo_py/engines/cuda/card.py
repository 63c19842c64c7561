"""The first CUDA card, through PyCUDA, with the kernels loaded on it."""

import atexit
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from turbo_py.engines.cuda.compiler import cached_cubin
from turbo_py.errors import EngineUnavailableError, SolverError

#: CUDA 13 compiles for nothing older.
OLDEST_ARCHITECTURE = 75


class Card:
    def __init__(self) -> None:
        self.driver = driver = _import_driver()
        try:
            driver.init()
            if driver.Device.count() == 0:
                raise EngineUnavailableError("the CUDA driver finds no card")
            self.device = device = driver.Device(0)
            self.architecture = (
                10 * device.compute_capability_major + device.compute_capability_minor
            )
            if self.architecture < OLDEST_ARCHITECTURE:
                raise EngineUnavailableError(f"{self} is older than sm_{OLDEST_ARCHITECTURE}")
            cubin = cached_cubin(self.architecture)
            self._context = device.retain_primary_context()
            # PyCUDA's destructor would release it by a call that is wrong for a primary context.
            atexit.register(self._release)
            self._context.push()
            try:
                self.module = driver.module_from_buffer(cubin)
            finally:
                self._context.pop()
        except driver.Error as error:
            raise EngineUnavailableError(f"the CUDA driver says: {error}") from None

    def _release(self) -> None:
        self.module = None
        self._context.detach()

    def __str__(self) -> str:
        return f"{self.device.name()}, sm_{self.architecture}"

    @contextmanager
    def current(self) -> Iterator[None]:
        """Makes the card this thread's. PyCUDA aborts a process that ends with one pushed."""
        self._context.push()
        try:
            yield
        except self.driver.Error as error:
            raise SolverError(f"the CUDA engine failed: {error}. Try --engine cpu") from None
        finally:
            self._context.pop()

    def resident_blocks(self, kernel: Any, threads: int, shared_bytes: int) -> int:
        """An estimate of how many blocks run at once. More would only wait their turn."""
        device = self.device
        registers = -(-kernel.num_regs // 8) * 8 * threads
        # The driver keeps up to 1 KiB of shared memory for each block.
        shared = shared_bytes + kernel.shared_size_bytes + 1024
        per_processor = min(
            16,
            device.max_threads_per_multiprocessor // threads,
            device.max_registers_per_multiprocessor // registers,
            device.max_shared_memory_per_multiprocessor // shared,
        )
        return int(device.multiprocessor_count * max(per_processor, 1))


@cache
def the_card() -> Card:
    """Opened once for the process."""
    return Card()


def _import_driver() -> Any:
    try:
        import pycuda.driver
    except ImportError as error:
        if error.name == "pycuda":
            raise EngineUnavailableError("PyCUDA is not installed (the `cuda` extra)") from None
        raise EngineUnavailableError(f"PyCUDA cannot load the CUDA driver ({error})") from None
    return pycuda.driver

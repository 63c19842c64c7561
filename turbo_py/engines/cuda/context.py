"""A card while it is in use: its context, one kernel, and named buffers in its memory."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from turbo_py.engines.cuda import layout
from turbo_py.engines.cuda.card import Card, load_driver
from turbo_py.engines.cuda.compiler import Variant
from turbo_py.errors import DeviceError


class Context:
    """One thread opens, uses and closes it. Every other method needs `current`."""

    def __init__(self, card: Card) -> None:
        self.card, self.driver = card, load_driver()
        self._buffers: dict[str, tuple[Any, int]] = {}
        self._module: Any = None
        self._kernel: Any = None
        self._finished: Any = None
        try:
            self._context = card.device.retain_primary_context()
        except self.driver.Error as error:
            raise DeviceError(str(error)) from None

    @contextmanager
    def current(self) -> Iterator[None]:
        """PyCUDA aborts the process if a thread ends with a context pushed."""
        try:
            self._context.push()
            try:
                yield
            finally:
                self._context.pop()
        except self.driver.Error as error:
            # After a kernel's fault every call fails. PyCUDA would print a warning for each thing
            # that it then frees, unless the context has gone first.
            self._release()
            raise DeviceError(str(error)) from None

    def close(self) -> None:
        if self._context is not None:
            with suppress(DeviceError), self.current():
                self.driver.Context.synchronize()
                self.free(*self._buffers)
                self._module = self._kernel = self._finished = None
            self._release()

    def _release(self) -> None:
        """PyCUDA's destructor would do this by a call that is wrong for a primary context."""
        context, self._context = self._context, None
        if context is not None:
            with suppress(self.driver.Error):
                context.detach()

    def load(self, variant: Variant, image: bytes, shared_bytes: int) -> int:
        """Loads the kernel, and returns the registers that it takes."""
        driver = self.driver
        self._module = driver.module_from_buffer(image)
        self._kernel = self._module.get_function(variant.name).prepare([layout.GRID])
        opt_in = driver.function_attribute.MAX_DYNAMIC_SHARED_SIZE_BYTES
        self._kernel.set_attribute(opt_in, shared_bytes)
        # Waiting for the context itself would spin, on a core that CPU workers can use.
        flags = driver.event_flags.BLOCKING_SYNC | driver.event_flags.DISABLE_TIMING
        self._finished = driver.Event(flags)
        return int(self._kernel.num_regs)

    def launch(self, blocks: int, threads: int, shared_bytes: int, argument: bytes) -> None:
        self._kernel.prepared_call((blocks, 1), (threads, 1, 1), argument, shared_size=shared_bytes)
        self._finished.record()

    def wait(self) -> None:
        self._finished.synchronize()

    def free_bytes(self) -> int:
        return int(self.driver.mem_get_info()[0])

    def allocate(self, name: str, size: int) -> int:
        """The address of uninitialised memory. A buffer that is large enough is used again."""
        if name not in self._buffers or self._buffers[name][1] < size:
            self.free(name)
            # The driver refuses to allocate nothing.
            self._buffers[name] = self.driver.mem_alloc(max(size, 1)), size
        return int(self._buffers[name][0])

    def free(self, *names: str) -> None:
        for name in names:
            if name in self._buffers:
                self._buffers.pop(name)[0].free()

    def swap(self, one: str, other: str) -> dict[str, int]:
        """Exchanges the names of two buffers, and returns the address for each."""
        buffers = self._buffers
        buffers[one], buffers[other] = buffers[other], buffers[one]
        return {name: int(buffers[name][0]) for name in (one, other)}

    def clear(self, name: str) -> None:
        allocation, size = self._buffers[name]
        self.driver.memset_d8(allocation, 0, size)

    def upload(self, name: str, array: NDArray[Any]) -> int:
        address = self.allocate(name, array.nbytes)
        if array.nbytes:
            self.driver.memcpy_htod(address, array.ravel().view(np.uint8))
        return address

    def download(self, name: str, shape: int | tuple[int, int], dtype: Any) -> NDArray[Any]:
        array = np.empty(shape, dtype=dtype)
        if array.nbytes:
            self.driver.memcpy_dtoh(array.view(np.uint8), self._buffers[name][0])
        return array

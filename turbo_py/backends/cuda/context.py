"""A card while it is in use: its context, its kernels, and named buffers in its memory."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from turbo_py.backends.cuda.card import Card
from turbo_py.backends.cuda.compiler import Kernel
from turbo_py.base.columns import Ints
from turbo_py.base.errors import DeviceError, EngineUnavailableError
from turbo_py.native.cuda import driver
from turbo_py.native.structs import dtype_of


def load_pycuda() -> Any:
    try:
        import pycuda.driver
    except ImportError as error:
        raise EngineUnavailableError(
            f"PyCUDA does not load ({error}): `turbo-py install-cuda` builds it anew"
        ) from None
    return pycuda.driver


class Context:
    """One thread opens, uses and closes it. Every other method needs `current`."""

    def __init__(self, card: Card) -> None:
        self.card, self.driver = card, load_pycuda()
        self._buffers: dict[str, tuple[Any, int]] = {}
        self._kernels: dict[Kernel, tuple[Any, Any]] = {}
        self._occupancies: dict[Kernel, driver.Occupancy] = {}
        self._finished: Any = None
        try:
            self.driver.init()
            self._handle = driver.keep_context(card.number)
            self._context = self.driver.Device(card.number).retain_primary_context()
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
            raise DeviceError(str(error)) from None

    def close(self) -> None:
        """The card's context stays, so all that is in it must be freed. After a kernel's fault
        every call fails, and the context goes instead, with all that it holds."""
        try:
            with self.current():
                self.driver.Context.synchronize()
                self.free(*self._buffers)
                for occupancy in self._occupancies.values():
                    occupancy.close()
                self._kernels, self._finished = {}, None
        except DeviceError:
            driver.drop_context(self.card.number)
        finally:
            self._detach()

    def _detach(self) -> None:
        """PyCUDA's destructor would do this by a call that is wrong for a primary context. Until
        then, it would also print a warning for each thing that it fails to free."""
        with suppress(self.driver.Error, DeviceError):
            self._context.detach()
            # That has pushed the context, and expects its destruction to pop it.
            if driver.current_context() == self._handle:
                driver.pop_context()

    def has(self, kernel: Kernel) -> bool:
        return kernel in self._kernels

    def load(self, kernel: Kernel, image: bytes, shared_bytes: int) -> None:
        pycuda = self.driver
        module = pycuda.module_from_buffer(image)
        self._kernels[kernel] = module, None
        function = module.get_function(kernel.name).prepare([dtype_of(kernel.argument)])
        self._kernels[kernel] = module, function
        function.set_attribute(
            pycuda.function_attribute.MAX_DYNAMIC_SHARED_SIZE_BYTES, shared_bytes
        )
        self._occupancies[kernel] = driver.Occupancy(image, kernel.name, shared_bytes)
        # Waiting for the context itself would spin, on a core that CPU workers can use.
        flags = pycuda.event_flags.BLOCKING_SYNC | pycuda.event_flags.DISABLE_TIMING
        self._finished = self._finished or pycuda.Event(flags)

    def resident_blocks(self, kernel: Kernel, threads: int, shared_bytes: int) -> int:
        """At least one on each multiprocessor: a launch that cannot run then says why."""
        blocks = self._occupancies[kernel].blocks(threads, shared_bytes)
        return self.card.processors * max(blocks, 1)

    def launch(
        self, kernel: Kernel, blocks: int, threads: int, shared_bytes: int, argument: bytes
    ) -> None:
        _, function = self._kernels[kernel]
        function.prepared_call((blocks, 1), (threads, 1, 1), argument, shared_size=shared_bytes)
        self._finished.record()

    def wait(self) -> None:
        self._finished.synchronize()

    def allocate(self, name: str, size: int) -> int:
        """The address of uninitialised memory. A buffer that is large enough is used again."""
        if name not in self._buffers or self._buffers[name][1] < size:
            self.free(name)
            # The driver refuses to allocate nothing.
            self._buffers[name] = self.driver.mem_alloc(max(size, 1)), size
        return int(self._buffers[name][0])

    def allocate_for_blocks(
        self, wanted: int, sizes: dict[str, int], share: float
    ) -> tuple[int, dict[str, int]]:
        """Buffers with these bytes for each block, in this share of the free memory. Returns how
        many blocks fit, and the addresses. Memory that looks free may not be had, so it tries
        fewer."""
        room = int(self.driver.mem_get_info()[0] * share)
        count = max(min(wanted, room // sum(sizes.values())), 1)
        while True:
            try:
                return count, {name: self.allocate(name, count * n) for name, n in sizes.items()}
            except self.driver.MemoryError:
                self.free(*sizes)
                if count == 1:
                    raise
                count //= 2

    def free(self, *names: str) -> None:
        for name in names:
            if name in self._buffers:
                self._buffers.pop(name)[0].free()

    def swap(self, one: str, other: str) -> dict[str, int]:
        """Exchanges the names of two buffers, and returns the address for each."""
        buffers = self._buffers
        buffers[one], buffers[other] = buffers[other], buffers[one]
        return {name: int(buffers[name][0]) for name in (one, other)}

    def double_rows(self, name: str, rows: int, row_bytes: int) -> int:
        """Gives each row of a buffer twice the room, by a copy within the card. Returns its new
        address."""
        wider = f"wider {name}"
        copy = self.driver.Memcpy2D()
        copy.set_src_device(self._buffers[name][0])
        copy.set_dst_device(address := self.allocate(wider, 2 * rows * row_bytes))
        copy.src_pitch, copy.dst_pitch = row_bytes, 2 * row_bytes
        copy.width_in_bytes, copy.height = row_bytes, rows
        copy(aligned=False)
        # A copy within the card does not wait for its end.
        self.driver.Context.synchronize()
        self.swap(name, wider)
        self.free(wider)
        return address

    def clear(self, name: str) -> None:
        allocation, size = self._buffers[name]
        self.driver.memset_d8(allocation, 0, size)

    def upload(self, name: str, array: NDArray[Any]) -> int:
        address = self.allocate(name, array.nbytes)
        if array.nbytes:
            self.driver.memcpy_htod(address, array.ravel().view(np.uint8))
        return address

    def write_row(self, name: str, row: int, words: Ints) -> None:
        """Of a buffer whose rows are as long as this one."""
        self.driver.memcpy_htod(int(self._buffers[name][0]) + row * words.nbytes, words)

    def read_row(self, name: str, row: int, length: int) -> Ints:
        words = np.empty(length, dtype=np.int64)
        self.driver.memcpy_dtoh(words, int(self._buffers[name][0]) + row * words.nbytes)
        return words

    def download(self, name: str, shape: int | tuple[int, int], dtype: Any) -> NDArray[Any]:
        array = np.empty(shape, dtype=dtype)
        if array.nbytes:
            self.driver.memcpy_dtoh(array.view(np.uint8), self._buffers[name][0])
        return array

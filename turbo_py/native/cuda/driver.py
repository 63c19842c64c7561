"""The few calls of the CUDA driver that go around PyCUDA.

Starting the driver and creating a context can take seconds. PyCUDA would hold the GIL meanwhile,
and stop the CPU's search; ctypes does not. It also spares a short run PyCUDA's import. And
PyCUDA has no binding of the occupancy calculator.
"""

import ctypes
import threading
from contextlib import suppress
from functools import cache

from turbo_py.base.errors import DeviceError, NoDriverError

#: A value of CUfunction_attribute.
_MAX_DYNAMIC_SHARED_BYTES = 8

#: The handle of the primary context that this process keeps on each card.
_contexts: dict[int, int | None] = {}
_contexts_lock = threading.Lock()


@cache
def library() -> ctypes.CDLL:
    try:
        return ctypes.CDLL("libcuda.so.1")
    except OSError as error:
        raise NoDriverError(f"cannot load the NVIDIA driver ({error})") from None


def call(function: str, *arguments: object) -> None:
    if code := getattr(library(), function)(*arguments):
        text = ctypes.c_char_p()
        library().cuGetErrorString(code, ctypes.byref(text))
        cause = text.value.decode(errors="replace") if text.value else f"error {code}"
        raise DeviceError(f"{function.removesuffix('_v2')} failed: {cause}")


def ask(function: str, *arguments: object) -> int:
    """For one whose first parameter takes an int."""
    answer = ctypes.c_int()
    call(function, ctypes.byref(answer), *arguments)
    return answer.value


def device_name(device: int) -> str:
    name = ctypes.create_string_buffer(256)
    call("cuDeviceGetName", name, len(name), device)
    return name.value.decode(errors="replace")


def total_bytes(device: int) -> int:
    size = ctypes.c_size_t()
    call("cuDeviceTotalMem_v2", ctypes.byref(size), device)
    return size.value


def version() -> tuple[int, int]:
    """The newest CUDA that the driver supports."""
    return divmod(ask("cuDriverGetVersion") // 10, 100)


def keep_context(device: int) -> int | None:
    """The handle of the card's primary context. Making one takes up to seconds, and the driver
    destroys it with its last reference, so one reference stays for later searches."""
    with _contexts_lock:
        if device not in _contexts:
            call("cuDevicePrimaryCtxRetain", ctypes.byref(handle := ctypes.c_void_p()), device)
            _contexts[device] = handle.value
        return _contexts[device]


def drop_context(device: int) -> None:
    """For one that a fault has spoiled, so that the next search gets a new one."""
    with _contexts_lock, suppress(DeviceError):
        if device in _contexts:
            del _contexts[device]
            call("cuDevicePrimaryCtxRelease_v2", device)


def current_context() -> int | None:
    handle = ctypes.c_void_p()
    call("cuCtxGetCurrent", ctypes.byref(handle))
    return handle.value


def pop_context() -> None:
    call("cuCtxPopCurrent_v2", ctypes.byref(ctypes.c_void_p()))


class Occupancy:
    """The driver's calculator for one kernel, in the current context. PyCUDA does not give out the
    handle of its kernel, so this loads the image once more."""

    def __init__(self, image: bytes, name: str, most_shared_bytes: int) -> None:
        self._module, self._kernel = ctypes.c_void_p(), ctypes.c_void_p()
        call("cuModuleLoadData", ctypes.byref(self._module), image)
        call("cuModuleGetFunction", ctypes.byref(self._kernel), self._module, name.encode())
        call("cuFuncSetAttribute", self._kernel, _MAX_DYNAMIC_SHARED_BYTES, most_shared_bytes)

    def blocks(self, threads: int, shared_bytes: int) -> int:
        """How many run at once on a multiprocessor."""
        function = "cuOccupancyMaxActiveBlocksPerMultiprocessor"
        return ask(function, self._kernel, threads, ctypes.c_size_t(shared_bytes))

    def close(self) -> None:
        call("cuModuleUnload", self._module)

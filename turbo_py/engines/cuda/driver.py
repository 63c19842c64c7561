"""The few calls of the CUDA driver that go around PyCUDA.

Starting the driver and creating a context can take seconds. PyCUDA would hold the GIL meanwhile,
and stop the CPU's search; ctypes does not. It also spares a short run PyCUDA's import.
"""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

from turbo_py.errors import DeviceError, NoDriverError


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


def version() -> tuple[int, int]:
    """The newest CUDA that the driver supports."""
    return divmod(ask("cuDriverGetVersion") // 10, 100)


@contextmanager
def primary_context(device: int) -> Iterator[int | None]:
    """Creates the card's context if need be, and keeps it alive. Gives its handle."""
    handle = ctypes.c_void_p()
    call("cuDevicePrimaryCtxRetain", ctypes.byref(handle), device)
    try:
        yield handle.value
    finally:
        with suppress(DeviceError):
            call("cuDevicePrimaryCtxRelease_v2", device)


def current_context() -> int | None:
    handle = ctypes.c_void_p()
    call("cuCtxGetCurrent", ctypes.byref(handle))
    return handle.value


def pop_context() -> None:
    call("cuCtxPopCurrent_v2", ctypes.byref(ctypes.c_void_p()))

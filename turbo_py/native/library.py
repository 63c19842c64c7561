"""The library that is compiled from all the sources but those of `cuda/`."""

import ctypes
import threading
from functools import cache
from importlib.util import find_spec
from typing import Any, TypeVar

import numpy as np

from turbo_py.base.columns import Ints
from turbo_py.base.errors import SolverError
from turbo_py.native import declarations
from turbo_py.native.declarations import Declared
from turbo_py.native.structs import address_of

Result = TypeVar("Result")

_SCALARS = {
    "void": None,
    "bool": ctypes.c_bool,
    "i32": ctypes.c_int32,
    "i64": ctypes.c_int64,
    "u64": ctypes.c_uint64,
}

_thread = threading.local()


class Library:
    """Its attributes are the exported functions. A pointer takes an array or a Struct of its type,
    and comes back as an address. A call releases the GIL."""

    def __init__(self, path: str) -> None:
        self._library = ctypes.CDLL(path)

    def __getattr__(self, name: str) -> Any:
        result, parameters = declarations.function(name)
        function = self._library[name]
        function.restype = ctypes.c_void_p if result.is_pointer else _SCALARS[result.type]
        function.argtypes = list(map(_argument_type, parameters))
        setattr(self, name, function)
        return function


class _Pointer:
    def __init__(self, parameter: Declared) -> None:
        self._parameter = parameter

    def from_param(self, value: Any) -> ctypes.c_void_p:
        return ctypes.c_void_p(address_of(value, self._parameter))


def _argument_type(parameter: Declared) -> Any:
    if parameter.type == "char":
        return ctypes.c_char_p
    return _Pointer(parameter) if parameter.is_pointer else _SCALARS[parameter.type]


def native() -> Library:
    """The library, readied for this thread."""
    if not hasattr(_thread, "library"):
        _load().turbo_ready_thread()
        _thread.library = _load()
    return _thread.library


@cache
def _load() -> Library:
    spec = find_spec(f"{__package__}._native")
    if spec is None or spec.origin is None:
        raise SolverError("the native library is not built: install turbo-py with pip")
    return Library(spec.origin)


def allocated(result: Result | None) -> Result:
    """The result of a native call that gives null or false when memory runs out."""
    if not result:
        raise MemoryError
    return result


def integers_at(address: int, count: int, bits: int = 64) -> Ints:
    """Those that native code owns. They are not copied."""
    memory = (ctypes.c_char * (count * bits // 8)).from_address(address or 0)
    return np.frombuffer(memoryview(memory), dtype=f"int{bits}")


def text_at(address: int, size: int = -1) -> str:
    """By default up to its null byte."""
    return ctypes.string_at(address, size).decode()


def integer_at(address: int) -> int:
    return ctypes.c_int64.from_address(address).value

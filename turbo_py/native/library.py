"""The library that is compiled from all the sources but those of `cuda/`."""

import ctypes
import threading
from ctypes import POINTER, c_bool, c_char_p, c_int32, c_int64, c_uint64, c_void_p
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import TypeVar

from turbo_py.base.errors import SolverError

SOURCES = Path(__file__).parent

Result = TypeVar("Result")

_SIGNATURES: dict[str, tuple[type | None, list[type]]] = {
    "turbo_ready_thread": (c_int32, []),
    "turbo_scanner_new": (c_void_p, []),
    "turbo_scanner_delete": (None, [c_void_p]),
    "turbo_scanner_add_signature": (None, [c_void_p, c_char_p, c_int32]),
    "turbo_scan": (POINTER(c_int64), [c_void_p, c_char_p, c_void_p]),
    "turbo_symbol_find": (POINTER(c_int64), [c_void_p, c_char_p]),
    "turbo_symbol_at": (c_void_p, [c_void_p, c_int64, c_void_p, c_void_p]),
    "turbo_symbol_add": (c_bool, [c_void_p, c_char_p, c_int64]),
    "turbo_propagate": (c_int32, [c_void_p, c_int64]),
    "turbo_split_cases": (c_int32, [c_void_p, c_int64]),
    "turbo_find_entailed": (None, [c_void_p, c_void_p, c_void_p, c_int32, c_void_p]),
    "turbo_shared_new": (c_void_p, [c_void_p]),
    "turbo_shared_confine": (c_bool, [c_void_p, c_void_p, c_int32]),
    "turbo_shared_ask": (None, [c_void_p]),
    "turbo_shared_release": (c_int32, [c_void_p, c_void_p, c_int32]),
    "turbo_shared_improve": (None, [c_void_p, c_int64]),
    "turbo_shared_share": (c_bool, [c_void_p, c_void_p]),
    "turbo_shared_open_exports": (c_bool, [c_void_p, c_int32]),
    "turbo_shared_export": (c_int32, [c_void_p, c_void_p, c_void_p, c_int32, c_void_p]),
    "turbo_shared_delete": (None, [c_void_p]),
    "turbo_worker_new": (c_void_p, [c_void_p, c_void_p, c_int32]),
    "turbo_worker_begin": (c_bool, [c_void_p, c_void_p]),
    "turbo_worker_run": (c_bool, [c_void_p, c_int32, c_void_p, c_int32, c_void_p]),
    "turbo_worker_store": (c_void_p, [c_void_p]),
    "turbo_worker_delete": (None, [c_void_p]),
    "turbo_derive_dual_inequality": (None, [c_void_p, c_void_p, c_void_p]),
    "turbo_local_new": (c_void_p, [c_void_p, c_uint64]),
    "turbo_local_restart": (c_bool, [c_void_p, c_void_p, c_int32]),
    "turbo_local_run": (c_bool, [c_void_p, c_void_p, c_void_p]),
    "turbo_local_delete": (None, [c_void_p]),
    "turbo_simplex_new": (c_void_p, [c_int32]),
    "turbo_simplex_aim": (None, [c_void_p, c_void_p]),
    "turbo_simplex_add": (c_bool, [c_void_p, c_int32, c_void_p, c_void_p, c_void_p]),
    "turbo_simplex_keep": (c_bool, [c_void_p, c_void_p]),
    "turbo_simplex_solve": (c_int64, [c_void_p, c_int32, c_void_p, c_int64]),
    "turbo_simplex_basis": (None, [c_void_p, c_void_p]),
    "turbo_simplex_inverse_row": (None, [c_void_p, c_int32, c_void_p]),
    "turbo_simplex_delete": (None, [c_void_p]),
}


_thread = threading.local()


def native() -> ctypes.CDLL:
    """The compiled library, readied for this thread. A call into it releases the GIL."""
    if not hasattr(_thread, "library"):
        _load().turbo_ready_thread()
        _thread.library = _load()
    library: ctypes.CDLL = _thread.library
    return library


@cache
def _load() -> ctypes.CDLL:
    spec = find_spec(f"{__package__}._native")
    if spec is None or spec.origin is None:
        raise SolverError("the native library is not built: install turbo-py with pip")
    library = ctypes.CDLL(spec.origin)
    for name, (result, arguments) in _SIGNATURES.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return library


def allocated(result: Result | None) -> Result:
    """The result of a native call that gives null or false when memory runs out."""
    if not result:
        raise MemoryError
    return result


def memory_at(address: int, size: int) -> memoryview:
    """So many bytes that native code owns. They are not copied."""
    return memoryview((ctypes.c_char * size).from_address(address) if size else b"")

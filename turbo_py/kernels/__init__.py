"""The native inner loops: their sources, and the library compiled from `cpu/`."""

import ctypes
from ctypes import c_bool, c_int32, c_int64, c_void_p
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from turbo_py.errors import SolverError

SOURCES = Path(__file__).parent

_SIGNATURES: dict[str, tuple[type | None, list[type]]] = {
    "turbo_propagate": (c_int32, [c_void_p, c_void_p, c_int32, c_void_p, c_int32, c_int64]),
    "turbo_team_new": (c_void_p, [c_void_p]),
    "turbo_team_delete": (None, [c_void_p]),
    "turbo_worker_new": (c_void_p, [c_void_p, c_void_p]),
    "turbo_worker_run": (c_bool, [c_void_p, c_int32, c_void_p, c_int32, c_void_p]),
    "turbo_worker_delete": (None, [c_void_p]),
}


@cache
def native() -> ctypes.CDLL:
    """The compiled library. A call into it releases the GIL."""
    spec = find_spec(f"{__name__}._native")
    if spec is None or spec.origin is None:
        raise SolverError("the native library is not built: install turbo-py with pip")
    library = ctypes.CDLL(spec.origin)
    for name, (result, arguments) in _SIGNATURES.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return library

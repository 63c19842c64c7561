"""One line for whatever ends a command, and checks of what a command needs around it."""

import errno
import mmap
import os
import re
import sys

from turbo_py.base.errors import DeviceError, InternalError, SolverError

if sys.platform != "win32":
    import resource

#: The address space that loading the solver takes. NumPy's BLAS ends the process if it finds less.
LOADING_BYTES = 115 << 20
#: What the dynamic loader and CPython say where they get no memory.
_NO_MEMORY = re.compile(
    r"failed to map segment|cannot (map|allocate)|std::bad_alloc", re.IGNORECASE
)


def require_output() -> None:
    """Without standard error, a command goes on in silence."""
    if sys.stderr is None:
        sys.stderr = open(os.devnull, "w")  # noqa: SIM115
    if sys.stdout is None:
        raise SolverError("standard output is closed")


def make_room() -> None:
    """Before NumPy is loaded, and before a thread starts."""
    # NumPy would start a BLAS thread for each core, and the solver uses no BLAS.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if "numpy" not in sys.modules:
        mmap.mmap(-1, LOADING_BYTES, access=mmap.ACCESS_COPY).close()
    if limit := _address_limit():
        from turbo_py.native.malloc import limit_arenas

        limit_arenas(max(limit >> 30, 1))


def describe(error: BaseException) -> str:
    if isinstance(error, DeviceError):
        return f"the GPU failed: {error}. Try --engine cpu"
    if isinstance(error, InternalError):
        return f"internal error: {error}. Please report this, with the model"
    if isinstance(error, SolverError):
        return str(error)
    # A package that fails to load wraps the cause in advice of its own.
    while isinstance(error, ImportError) and (cause := error.__cause__ or error.__context__):
        error = cause
    if _lacks_memory(error):
        return f"out of memory{_limit()}"
    if isinstance(error, ModuleNotFoundError):
        return f"the Python module '{error.name}' is missing: install turbo-py again, with pip"
    if isinstance(error, ImportError):
        return f"a Python package does not load: {' '.join(str(error).split())[:300]}"
    if isinstance(error, RuntimeError) and "start new thread" in str(error):
        return f"cannot start a thread: too little memory, or too many processes{_limit()}"
    if isinstance(error, OSError):
        return str(error)
    return f"internal error: {error!r}. Please report this, with the model"


def _lacks_memory(error: BaseException) -> bool:
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        return True
    # Some of NumPy's functions fail without saying why.
    if isinstance(error, SystemError):
        return bool(_address_limit())
    return isinstance(error, ImportError | OSError) and bool(_NO_MEMORY.search(str(error)))


def _address_limit() -> int:
    """In bytes, or 0 without one."""
    if sys.platform == "win32":
        return 0
    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return 0 if limit == resource.RLIM_INFINITY else limit


def _limit() -> str:
    return f" (ulimit -v allows {limit >> 20} MB)" if (limit := _address_limit()) else ""

"""Compiles the kernels with NVRTC for the card at hand, and caches the result on disk."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from turbo_py.errors import EngineUnavailableError
from turbo_py.kernels import SOURCES

KERNEL_SOURCE = '#include "cuda/search.cu"\n'


def cached_cubin(architecture: int) -> bytes:
    """The cache is only a convenience: a damaged or unwritable one costs a compilation."""
    from hashlib import sha256

    nvrtc = _nvrtc()
    key = sha256(repr((architecture, nvrtc.nvrtcVersion(), _headers())).encode()).hexdigest()
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    path = Path(home, "turbo-py", f"sm_{architecture}-{key[:24]}.cubin")
    with suppress(OSError):
        stored = path.read_bytes()
        if sha256(stored[32:]).digest() == stored[:32]:
            return stored[32:]
    cubin, _ = compile_source(KERNEL_SOURCE, architecture)
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(sha256(cubin).digest() + cubin)
    return cubin


def compile_source(source: str, architecture: int, *options: str) -> tuple[bytes, bytes]:
    """Machine code and PTX, for a source that may include the kernels' files."""
    nvrtc, headers = _nvrtc(), _headers()
    texts, names = list(headers.values()), list(headers)
    _, program = nvrtc.nvrtcCreateProgram(source.encode(), b"main.cu", len(names), texts, names)

    def fetch(what: str) -> bytes:
        _, size = getattr(nvrtc, f"nvrtcGet{what}Size")(program)
        buffer = bytearray(size)
        getattr(nvrtc, f"nvrtcGet{what}")(program, buffer)
        return bytes(buffer)

    try:
        flags = [f"--gpu-architecture=sm_{architecture}", "--std=c++17", *options]
        (failed,) = nvrtc.nvrtcCompileProgram(program, len(flags), [f.encode() for f in flags])
        if failed:
            log = fetch("ProgramLog").decode(errors="replace").strip("\0\n")
            raise EngineUnavailableError(f"NVRTC cannot compile for sm_{architecture}: {log}")
        return fetch("CUBIN"), fetch("PTX")
    finally:
        nvrtc.nvrtcDestroyProgram(program)


def _headers() -> dict[bytes, bytes]:
    paths = sorted([*SOURCES.glob("*.h"), *SOURCES.glob("cuda/*.cu*")])
    return {path.relative_to(SOURCES).as_posix().encode(): path.read_bytes() for path in paths}


def _nvrtc() -> Any:
    try:
        from cuda.bindings import nvrtc

        nvrtc.nvrtcVersion()
    except (ImportError, RuntimeError):
        raise EngineUnavailableError("NVRTC is not installed (the `cuda` extra)") from None
    return nvrtc

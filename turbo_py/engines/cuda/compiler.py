"""Compiles a kernel with NVRTC for the card at hand, and caches the result on disk."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from turbo_py.errors import EngineUnavailableError
from turbo_py.kernels import SOURCES


class Variant(NamedTuple):
    """A search needs only one of the four kernels, so only that one is compiled."""

    bits: int
    store_is_shared: bool

    @property
    def _place(self) -> str:
        return "shared" if self.store_is_shared else "global"

    @property
    def name(self) -> str:
        return f"search_{self.bits}_{self._place}"

    @property
    def source(self) -> str:
        arguments = f"{self.bits}, {self._place}, {int(self.store_is_shared)}"
        return f'#include "cuda/search.cu"\nTURBO_KERNEL({arguments})\n'


VARIANTS = [Variant(bits, shared) for bits in (32, 64) for shared in (True, False)]


class Compiled(NamedTuple):
    cubin: bytes
    ptx: bytes
    log: str


def compiler_version() -> tuple[int, int]:
    _, major, minor = _nvrtc().nvrtcVersion()
    return major, minor


def architectures() -> list[int]:
    """Those that the compiler knows, as 75 for sm_75."""
    return sorted(_nvrtc().nvrtcGetSupportedArchs()[1])


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "turbo-py")


def cached_image(variant: Variant, architecture: int) -> bytes:
    """Machine code; or, for a card that the compiler does not know, PTX for its driver to finish.
    The cache is only a convenience: a damaged or unwritable one costs a compilation."""
    from hashlib import sha256

    key = sha256(repr((compiler_version(), _headers())).encode()).hexdigest()
    path = cache_folder() / f"{variant.name}-sm_{architecture}-{key[:24]}"
    with suppress(OSError):
        stored = path.read_bytes()
        if sha256(stored[32:]).digest() == stored[:32]:
            return stored[32:]
    target = max(known for known in architectures() if known <= architecture)
    compiled = compile_source(variant.source, target)
    image = compiled.cubin if target == architecture else compiled.ptx
    with suppress(OSError):
        _write_whole(path, sha256(image).digest() + image)
    return image


def _write_whole(path: Path, content: bytes) -> None:
    """Another run may be reading the file."""
    import tempfile

    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, path.name)
        draft.write_bytes(content)
        draft.replace(path)


def compile_source(source: str, architecture: int, *options: str) -> Compiled:
    """The source may include the kernels' files."""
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
        log = fetch("ProgramLog").decode(errors="replace").strip("\0\n")
        if failed:
            cause = next(iter(log.splitlines()), failed.name)
            raise EngineUnavailableError(f"NVRTC cannot compile for sm_{architecture}: {cause}")
        return Compiled(fetch("CUBIN"), fetch("PTX"), log)
    finally:
        nvrtc.nvrtcDestroyProgram(program)


@cache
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

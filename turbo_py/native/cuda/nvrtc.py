"""NVRTC, the run-time CUDA compiler, in the major version that suits the driver and the card.

NVIDIA's `cuda-bindings` serves one major version only, and PyTorch pins it. So this uses ctypes.
"""

import ctypes
import os
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

from turbo_py.base.errors import EngineUnavailableError

#: For each major version, newest first: its oldest card, as 75 for sm_75, and its package.
OLDEST_CARD = {13: 75, 12: 60}
PACKAGES = {13: "nvidia-cuda-nvrtc>=13,<14", 12: "nvidia-cuda-nvrtc-cu12>=12.1"}
_FOLDERS = {13: "nvidia/cu13/lib", 12: "nvidia/cuda_nvrtc/lib"}


class Compiled(NamedTuple):
    cubin: bytes
    ptx: bytes
    log: str


def suitable(driver: int, architecture: int) -> list[int]:
    """The major versions. Within one, a driver loads the machine code of a newer compiler."""
    return [n for n, oldest in OLDEST_CARD.items() if n <= driver and oldest <= architecture]


def find(major: int) -> Path | None:
    """In a package from PyPI, or else in a toolkit."""
    toolkits = map(os.environ.get, ("CONDA_PREFIX", "CUDA_HOME", "CUDA_PATH"))
    folders = [Path(place, _FOLDERS[major]) for place in sys.path if place]
    for toolkit in filter(None, (*toolkits, "/usr/local/cuda")):
        folders += Path(toolkit, "lib64"), Path(toolkit, "lib")
    return next(filter(os.path.exists, (each / f"libnvrtc.so.{major}" for each in folders)), None)


@cache
def _library(major: int) -> ctypes.CDLL:
    if (path := find(major)) is None:
        raise EngineUnavailableError(f"NVRTC {major} is not installed: run `turbo-py install-cuda`")
    try:
        # NVRTC asks for this one by its bare name, which only a loaded library answers to.
        for builtins in path.parent.glob(f"libnvrtc-builtins.so.{major}.*"):
            ctypes.CDLL(str(builtins))
        return ctypes.CDLL(str(path))
    except OSError as error:
        raise EngineUnavailableError(f"cannot load NVRTC {major}: {error}") from None


def version(major: int) -> tuple[int, int]:
    first, second = ctypes.c_int(), ctypes.c_int()
    _library(major).nvrtcVersion(ctypes.byref(first), ctypes.byref(second))
    return first.value, second.value


def architectures(major: int) -> list[int]:
    count = ctypes.c_int()
    _library(major).nvrtcGetNumSupportedArchs(ctypes.byref(count))
    _library(major).nvrtcGetSupportedArchs(known := (ctypes.c_int * count.value)())
    return sorted(each for each in known if each >= OLDEST_CARD[major])


def compile_program(
    major: int, source: str, headers: dict[bytes, bytes], options: list[str]
) -> Compiled:
    nvrtc, program = _library(major), ctypes.c_void_p()

    def strings(texts: list[bytes]) -> object:
        return (ctypes.c_char_p * len(texts))(*texts)

    def fetch(what: str) -> bytes:
        size = ctypes.c_size_t()
        getattr(nvrtc, f"nvrtcGet{what}Size")(program, ctypes.byref(size))
        getattr(nvrtc, f"nvrtcGet{what}")(program, text := ctypes.create_string_buffer(size.value))
        return text.raw

    files = len(headers), strings([*headers.values()]), strings([*headers])
    if nvrtc.nvrtcCreateProgram(ctypes.byref(program), source.encode(), b"main.cu", *files):
        raise MemoryError
    try:
        code = nvrtc.nvrtcCompileProgram(
            program, len(options), strings([*map(str.encode, options)])
        )
        log = fetch("ProgramLog").decode(errors="replace").strip("\0\n")
        if code:
            faults = [line for line in log.splitlines() if "error" in line] or [f"error {code}"]
            raise EngineUnavailableError(f"NVRTC cannot compile with {options[0]}: {faults[0]}")
        return Compiled(fetch("CUBIN"), fetch("PTX"), log)
    finally:
        nvrtc.nvrtcDestroyProgram(ctypes.byref(program))

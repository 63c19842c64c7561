"""Compiled kernels on disk. A process of its own fills the cache, and outlives a short run.

The cache is only a convenience: a damaged or unwritable one costs a compilation.
"""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from hashlib import sha256
from pathlib import Path

from turbo_py.backends.cuda.card import usable_cards
from turbo_py.backends.cuda.compiler import KERNELS, Kernel, Target, Variant, compile_image, headers
from turbo_py.base.folders import cache_folder
from turbo_py.native.cuda import nvrtc

POLL_SECONDS = 0.05

#: The kernels that could not be written, by their paths.
_unsaved: dict[Path, bytes] = {}


def cached_image(kernel: Kernel, target: Target) -> bytes:
    """If need be, this process compiles it."""
    if not (image := _read(kernel, target)):
        with _lock(wait=True):
            image = _read(kernel, target) or _compile(kernel, target)
    return image


def await_image(kernel: Kernel, target: Target, stop: threading.Event) -> bytes | None:
    """The same, but another process compiles it, and goes on if the run is stopped first."""
    if not (image := _read(kernel, target)):
        compiler = _spawn(kernel.name, *map(str, target))
        while compiler and compiler.is_alive() and not stop.is_set():
            if image := _read(kernel, target):
                return image
            compiler.join(POLL_SECONDS)
    return image or (None if stop.is_set() else cached_image(kernel, target))


@cache
def warm() -> None:
    """Has all kernels compiled in the background, unless that has been done for some card."""
    if os.environ.get("CUDA_VISIBLE_DEVICES") == "" or not any(map(nvrtc.find, nvrtc.PACKAGES)):
        return
    with suppress(OSError):
        if not any(cache_folder().glob(f"{KERNELS[-1].name}-{_sources_key()}-*")):
            _spawn()


@cache
def _sources_key() -> str:
    return sha256(b"\0".join(headers().values())).hexdigest()[:16]


def _path(kernel: Kernel, target: Target) -> Path:
    """The library's size tells one release of the compiler from another, without loading it."""
    size = library.stat().st_size if (library := nvrtc.find(target.compiler)) else 0
    parts = kernel.name, _sources_key(), f"sm_{target.architecture}", target.compiler, size
    return cache_folder() / "-".join(map(str, parts))


def _read(kernel: Kernel, target: Target) -> bytes | None:
    with suppress(OSError):
        stored = _path(kernel, target).read_bytes()
        if sha256(stored[32:]).digest() == stored[:32]:
            return stored[32:]
    return _unsaved.get(_path(kernel, target))


def _compile(kernel: Kernel, target: Target) -> bytes:
    import tempfile

    image, path = compile_image(kernel, target), _path(kernel, target)
    _unsaved[path] = image
    # Another run may be reading the file.
    with suppress(OSError), tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, path.name)
        draft.write_bytes(sha256(image).digest() + image)
        draft.replace(path)
        del _unsaved[path]
    return image


@contextmanager
def _lock(*, wait: bool) -> Iterator[bool]:
    """So that many runs do not all compile one kernel. Gives whether it is this one's turn."""
    import fcntl

    with ExitStack() as stack:
        try:
            cache_folder().mkdir(parents=True, exist_ok=True)
            stack.callback(os.close, folder := os.open(cache_folder(), os.O_RDONLY))
            fcntl.flock(folder, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
            turn = True
        except OSError as error:
            turn = not isinstance(error, BlockingIOError)
        yield turn


def _spawn(*arguments: str) -> threading.Thread | None:
    """Runs this module. The thread ends when that process does."""
    import subprocess

    with suppress(OSError):
        cache_folder().mkdir(parents=True, exist_ok=True)
        if os.access(cache_folder(), os.W_OK):
            nowhere = subprocess.DEVNULL
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, *arguments],
                stdin=nowhere,
                stdout=nowhere,
                stderr=nowhere,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                start_new_session=True,
            )
            (waiter := threading.Thread(target=process.wait, daemon=True)).start()
            return waiter
    return None


def _bits(kernel: Kernel) -> int:
    return kernel.bits if isinstance(kernel, Variant) else 0


def _fill(arguments: list[str]) -> None:
    """All kernels for one target, from the one that is named; or else for all cards.

    It gives way to another process that has the lock. So each must go on to the last kernel.
    """
    if arguments:
        first = next(kernel for kernel in KERNELS if kernel.name == arguments[0])
        cached_image(first, target := Target(*map(int, arguments[1:])))
        twin_first = sorted(KERNELS, key=lambda kernel: _bits(kernel) != _bits(first))
        jobs = [(kernel, target) for kernel in twin_first]
    else:
        jobs = [(kernel, card.target) for card in usable_cards() for kernel in KERNELS]
    for job in jobs:
        with _lock(wait=False) as turn:
            if not turn:
                return
            if not _read(*job):
                _compile(*job)


if __name__ == "__main__":
    _fill(sys.argv[1:])

"""`turbo-py install-cuda`: puts PyCUDA and NVRTC into this environment, with no CUDA toolkit.

PyCUDA comes only as source. It is built against headers from PyPI and the driver's own library.
Run as a module, this only builds the wheel and prints its path, and needs nothing but pip.
"""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

from turbo_py.base.errors import SolverError
from turbo_py.base.folders import cache_folder
from turbo_py.native.cuda import driver

PYCUDA = "2026.1"
#: A module that is built against these loads on every driver from 525 on.
HEADERS = "nvidia-cuda-runtime-cu12==12.0.*", "nvidia-cuda-profiler-api-cu12==12.0.*"


def install() -> None:
    from turbo_py.backends.cuda.cache import warm
    from turbo_py.backends.cuda.card import supported_cards
    from turbo_py.native.cuda import nvrtc

    lacking = list(_lacking())
    try:
        cards = supported_cards()
    except SolverError as error:
        lacking.append(f"a card with NVIDIA's driver, 525 or newer: {error}")
    if lacking:
        raise SolverError("install-cuda needs " + "; and ".join(lacking))
    # A compiler that is there, such as PyTorch's, is left as it is.
    wanted = {card.compilers[0] for card in cards if not any(map(nvrtc.find, card.compilers))}
    wheel = _wheel()
    print(f"Installing into {sys.prefix}", flush=True)
    _pip("install", "--force-reinstall", "--no-deps", wheel)
    _pip("install", wheel, *(nvrtc.PACKAGES[major] for major in wanted))
    warm()
    print(f"Installed for {'; '.join(map(str, cards))}. Next: turbo-py doctor")


def _lacking() -> Iterator[str]:
    outside = sys.prefix == sys.base_prefix
    managed = outside and Path(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED").exists()
    if managed or not os.access(sysconfig.get_path("purelib"), os.W_OK):
        yield "an environment that it may change: install turbo-py with venv or pipx"
    if find_spec("pip") is None:
        yield f"pip: run `{sys.executable} -m ensurepip`"
    compiler, *_ = shlex.split(os.environ.get("CXX") or sysconfig.get_config_var("CXX") or "c++")
    if not shutil.which(compiler):
        yield f"the C++ compiler {compiler}: on Debian and Ubuntu, `apt-get install g++`"
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        package = f"python{sysconfig.get_python_version()}-dev"
        yield f"Python.h: on Debian and Ubuntu, `apt-get install {package}`"


def _wheel() -> Path:
    """It stays in the cache, for the next environment."""
    folder = cache_folder() / f"pycuda-{PYCUDA}-{sysconfig.get_config_var('SOABI')}"
    if not any(folder.glob("*.whl")):
        print("Building PyCUDA, which takes about three minutes", flush=True)
        with tempfile.TemporaryDirectory() as work:
            built = _build(Path(work))
            folder.mkdir(parents=True, exist_ok=True)
            shutil.copy(built, draft := folder / f"{os.getpid()}.part")
            draft.replace(folder / built.name)
    return next(folder.glob("*.whl"))


def _build(work: Path) -> Path:
    driver.library()
    maps = Path("/proc/self/maps").read_text().splitlines()
    (work / "libcuda.so").symlink_to(next(x[x.index("/") :] for x in maps if "/libcuda.so" in x))
    _pip("install", "--no-deps", "--target", work, *HEADERS)
    _pip("download", "--no-deps", "--no-binary", "pycuda", "--dest", work, f"pycuda=={PYCUDA}")
    shutil.unpack_archive(next(work.glob("pycuda-*.tar.gz")), work / "source")
    (source,) = (work / "source").iterdir()
    settings = {
        "CUDA_ROOT": str(work),
        "CUDA_ENABLE_CURAND": False,
        "CUDA_INC_DIR": [str(each) for each in work.glob("nvidia/*/include")],
        "CUDADRV_LIB_DIR": [str(work)],
        # The engine makes a few calls to PyCUDA in a slice, so optimising only lengthens the build.
        "CXXFLAGS": ["-O0", "-g0", "-w"],
    }
    (source / "siteconf.py").write_text("".join(f"{k} = {v!r}\n" for k, v in settings.items()))
    _pip("wheel", "--no-deps", "--wheel-dir", work, source)
    return next(work.glob("*.whl"))


def _pip(*arguments: str | Path) -> None:
    command = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    if subprocess.run([*command, *map(str, arguments)]).returncode:
        raise SolverError(f"`pip {arguments[0]}` failed; its messages are above")


if __name__ == "__main__":
    print(_wheel())

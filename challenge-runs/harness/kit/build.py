"""Builds the kit. This needs the network, a C++ compiler, and the node's version of Python."""

import json
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from hashlib import sha256
from pathlib import Path

from harness import HarnessError
from harness.kit import MANIFEST
from harness.kit.check import PYTEST_SELECTION
from harness.kit.selection import pack, with_known_answers

#: The whole kit is smaller. Instances get the room that the rest leaves, less that of the folders.
MOST_BYTES, SPARE_BYTES = 40_000_000, 2_000_000
#: Beside turbo-py, PyCUDA and what they need. The node brings NumPy, which is the largest by far.
PACKAGES = "pip", "psutil>=6", "tqdm>=4.66", "pytest>=8", "pytest-timeout>=2.3", "pytest-xdist"


def build_kit(checkout: Path, instances: Path | None, python: str, folder: Path) -> str:
    """Without instances, the kit has only the stage `check`. Returns a summary."""
    if folder.exists() and any(folder.iterdir()) and not (folder / MANIFEST).exists():
        raise HarnessError(f"{folder} holds something other than a kit: choose another --out")
    chosen = with_known_answers(instances) if instances else []
    interpreter, version = _find_python(python)
    with tempfile.TemporaryDirectory() as scratch:
        (draft := Path(scratch, "kit")).mkdir()
        tests = copy_sources(checkout, draft)
        _build_wheels(checkout, interpreter, draft / "wheels", Path(scratch))
        packed = pack(chosen, draft / "instances", MOST_BYTES - SPARE_BYTES - _size(draft))
        write_manifest(draft, version, tests)
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(draft, folder)
    size = f"{_size(folder) / 1e6:.1f} MB"
    return f"{folder}: {size}, for Python {version}, with {len(packed)} of {len(chosen)} instances"


def copy_sources(checkout: Path, kit: Path) -> list[str]:
    """Returns the files that have tests for a card. Others may import what the node lacks."""
    litter = shutil.ignore_patterns("__pycache__")
    shutil.copytree(checkout / "challenge-runs" / "harness", kit / "harness", ignore=litter)
    shutil.copytree(checkout / "tests", kit / "tests", ignore=litter)
    for name in ("pyproject.toml", "LICENSE"):
        shutil.copyfile(checkout / name, kit / name)
    shutil.copyfile(kit / "harness" / "kit" / "bootstrap.py", kit / "run")
    (kit / "run").chmod(0o755)
    collect = sys.executable, "-m", "pytest", "--collect-only", "-q", *PYTEST_SELECTION
    return sorted(
        {*re.findall(r"^(\S+)::", _output(*collect, cwd=checkout, PYTEST_ADDOPTS=""), re.MULTILINE)}
    )


def write_manifest(kit: Path, python: str, tests: list[str]) -> None:
    digest = sha256()
    for path in sorted(filter(Path.is_file, kit.rglob("*"))):
        digest.update(path.read_bytes())
    manifest = {
        "id": digest.hexdigest()[:12],
        "python": python,
        "machine": f"{platform.machine()} {platform.system()}",
        "glibc": platform.libc_ver()[1],
        "tests": tests,
    }
    (kit / MANIFEST).write_text(json.dumps(manifest, indent=2) + "\n", encoding="utf-8")


def _find_python(wanted: str) -> tuple[str, str]:
    """From a version or a command: the interpreter's path, and its version."""
    is_version = re.fullmatch(r"3\.\d+", wanted)
    program = "import sys; print('%d.%d' % sys.version_info[:2], sys.executable)"
    try:
        if is_version:
            # pyenv runs only the version that it is told to.
            found = _output(f"python{wanted}", "-c", program, PYENV_VERSION=wanted)
        else:
            found = _output(wanted, "-c", program)
    except (HarnessError, OSError):
        raise HarnessError(
            f"cannot run Python '{wanted}'. Install it with its C headers, or name the node's"
            " version, or a command, as `make card-kit KIT_PYTHON=...`"
        ) from None
    version, path = found.strip().split(" ", 1)
    return path, version


def _build_wheels(checkout: Path, interpreter: str, wheels: Path, scratch: Path) -> None:
    _output(interpreter, "-m", "venv", scratch / "env")
    python, built = scratch / "env" / "bin" / "python", scratch / "built"
    print("Building turbo-py", flush=True)
    # By way of the sdist, so that nothing stale gets in. The wheel serves every Python.
    _output(sys.executable, "-m", "build", "--outdir", built, checkout, CXXFLAGS="-g0")
    print("Building PyCUDA, unless it is in the cache", flush=True)
    pycuda = _output(python, "-B", "-m", "turbo_py.cli.install_cuda", cwd=checkout).splitlines()[-1]
    download = "-m", "pip", "download", "--only-binary=:all:", "--dest", wheels
    _output(python, *download, *built.glob("*.whl"), pycuda, *PACKAGES)
    for path in wheels.glob("numpy-*"):
        path.unlink()


def _output(*command: str | Path, cwd: Path | None = None, **variables: str) -> str:
    done = subprocess.run(
        command, capture_output=True, text=True, cwd=cwd, env=os.environ | variables
    )
    if done.returncode:
        ending = "\n".join((done.stdout + done.stderr).splitlines()[-20:])
        raise HarnessError(f"`{' '.join(map(str, command[1:4]))}` failed:\n{ending}")
    return done.stdout


def _size(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*"))

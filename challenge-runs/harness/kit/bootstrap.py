#!/usr/bin/env python3
"""The kit's `run`: installs its wheels into an environment, without a network, and starts the
stages there. An older Python can read this file, so that it can say which one is needed."""

from __future__ import annotations

import json
import os
import platform
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import venv
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from harness import HarnessError
from harness.kit import MANIFEST
from harness.kit.options import parse_options

KIT = Path(__file__).resolve().parent
_LOADS = """import numpy, sys
if int(numpy.__version__.split(".")[0]) < 2:
    sys.exit("it needs NumPy 2, and this Python has " + numpy.__version__)
import highspy, psutil, turbo_py.native.library
turbo_py.native.library.native()"""


def main() -> int:
    started, options = time.monotonic(), parse_options()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        manifest = json.loads((KIT / MANIFEST).read_text(encoding="utf-8"))
        _require_platform(manifest)
        with tempfile.TemporaryDirectory(prefix="card-kit-") as scratch:
            python = _install((options.environment or Path(scratch, "env")).resolve(), manifest)
            return _run_stages(python, _variables(Path(scratch), started))
    except (HarnessError, OSError) as error:
        print(f"run: error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


def _require_platform(manifest: dict[str, Any]) -> None:
    """Goes on in the right Python, if that is on PATH."""
    wanted, own = manifest["python"], ".".join(platform.python_version_tuple()[:2])
    if (machine := f"{platform.machine()} {platform.system()}") != manifest["machine"]:
        raise HarnessError(f"this kit is for {manifest['machine']}, and this node is {machine}")
    if own != wanted:
        other = shutil.which(f"python{wanted}")
        if other and not subprocess.run([other, "-V"], capture_output=True).returncode:
            os.execv(other, [other, *sys.argv])
        raise HarnessError(
            f"this kit is for Python {wanted}, and this is {own}: start it as `python{wanted} run`,"
            f" or build one with `make card-kit KIT_PYTHON={own}`"
        )
    if find_spec("numpy") is None:
        raise HarnessError(f"the kit needs NumPy 2, which {sys.executable} does not have")


def _install(place: Path, manifest: dict[str, Any]) -> Path:
    """Returns the environment's Python. It sees this one's packages too, after its own."""
    python, stamp = place / "bin" / "python", place / MANIFEST
    if stamp.exists() and json.loads(stamp.read_text(encoding="utf-8")) == manifest:
        return python
    if place.exists() and any(place.iterdir()) and not stamp.exists():
        raise HarnessError(f"{place} holds something else: choose another --environment")
    venv.create(place, clear=True, symlinks=True)
    stamp.write_text("null", encoding="utf-8")
    wheels = sorted((KIT / "wheels").glob("*.whl"))
    (pip,) = (each for each in wheels if each.name.startswith("pip-"))
    install = "--isolated", "install", "--no-index", "--no-deps", "--disable-pip-version-check"
    _succeed("installing failed", python, "-I", pip / "pip", *install, *wheels)
    theirs = (each for each in sys.path if os.path.isdir(each) and Path(each).resolve() != KIT)
    packages = place / "lib" / f"python{manifest['python']}" / "site-packages"
    (packages / "node.pth").write_text("".join(f"{each}\n" for each in theirs), encoding="utf-8")
    why = f"the kit, built with glibc {manifest['glibc']}, does not load here"
    _succeed(why, python, "-I", "-c", _LOADS)
    stamp.write_text(json.dumps(manifest), encoding="utf-8")
    return python


def _succeed(complaint: str, *command: str | Path) -> None:
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        cause = done.stderr.strip().rpartition("\n")[2] or f"exit code {done.returncode}"
        raise HarnessError(f"{complaint}: {cause}")


def _variables(scratch: Path, started: float) -> dict[str, str]:
    variables = dict(os.environ)
    variables["PYTHONPATH"] = str(KIT)
    variables["CARD_KIT_STARTED"] = str(started)
    if nvcc := shutil.which("nvcc"):
        variables.setdefault("CUDA_HOME", str(Path(nvcc).resolve().parents[1]))
    # Without a cache, every run would compile its kernel.
    cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    if not os.access(cache if cache.exists() else cache.parent, os.W_OK):
        variables["XDG_CACHE_HOME"] = str(scratch)
    return variables


def _run_stages(python: Path, variables: dict[str, str]) -> int:
    command = [str(python), "-P", "-m", "harness.kit", *sys.argv[1:]]
    with subprocess.Popen(command, env=variables) as stages:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: stages.terminate())
        return stages.wait()


if __name__ == "__main__":
    sys.exit(main())

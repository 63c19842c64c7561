"""Whether MiniZinc is there, knows this installation, and can solve a model with it."""

import json
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from turbo_py.base.errors import SolverError
from turbo_py.cli.configuration import SOLVER_ID
from turbo_py.cli.registration import own_configuration, registration_path

OLDEST_VERSION = 2, 6
PATIENCE_SECONDS = 120
_REGISTER = "run `turbo-py register`"

Report = Callable[[str, str], None]


def examine_minizinc(report: Report) -> bool:
    topic = "MiniZinc"
    try:
        report(topic, _version())
        topic = "registration"
        report(topic, _registration())
        topic = "trial"
        report(topic, _trial())
    except SolverError as error:
        report(topic, f"PROBLEM: {error}")
        return False
    return True


def _minizinc(*arguments: str) -> str:
    try:
        command = ["minizinc", *arguments]
        done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_SECONDS)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise SolverError(f"MiniZinc does not run: {error}") from None
    if done.returncode:
        raise SolverError(f"MiniZinc says: {' '.join(done.stderr.split())}")
    return done.stdout


def _version() -> str:
    if (path := shutil.which("minizinc")) is None:
        raise SolverError("not on PATH: install it from https://www.minizinc.org")
    found = re.search(r"version ((\d+)\.(\d+)[\w.]*)", _minizinc("--version"))
    if not found or (int(found[2]), int(found[3])) < OLDEST_VERSION:
        raise SolverError("{} is older than {}.{}: update it".format(path, *OLDEST_VERSION))
    return f"{found[1]}, {path}"


def _registration() -> str:
    known = [each for each in json.loads(_minizinc("--solvers-json")) if each["id"] == SOLVER_ID]
    if not known:
        stale = f"MiniZinc cannot use {registration_path()}" if registration_path().exists() else ""
        raise SolverError(f"{stale or 'MiniZinc does not know turbo-py'}: {_REGISTER}")
    own = json.loads(own_configuration())
    for theirs in known:
        if difference := _difference(theirs, own):
            path = theirs["extraInfo"]["configFile"]
            remedy = _REGISTER if Path(path) == registration_path() else "remove that file"
            raise SolverError(f"{path} {difference}: {remedy}")
    return str(known[0]["extraInfo"]["configFile"])


def _difference(theirs: dict[str, Any], own: dict[str, Any]) -> str:
    for part in ("executable", "mznlib"):
        path = Path(theirs["extraInfo"].get(part) or theirs.get(part, ""))
        if not path.exists():
            return f"names {path}, which is not there"
        if not path.samefile(own[part]):
            return f"names {path}, of another installation"
    flags = ([flag[0] for flag in each.get("extraFlags", ())] for each in (theirs, own))
    if theirs["version"] != own["version"] or next(flags) != next(flags):
        return "is from another version"
    return ""


def _trial() -> str:
    with tempfile.TemporaryDirectory() as folder:
        (model := Path(folder, "trial.mzn")).write_text("var 1..9: x; constraint x * x = 49;")
        output = _minizinc("--solver", "turbo-py", "--engine", "cpu", str(model))
    if "x = 7;" not in output:
        raise SolverError(f"a small model gave: {' '.join(output.split())}")
    return "MiniZinc solves a model with the CPU engine"

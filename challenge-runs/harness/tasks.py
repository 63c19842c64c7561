"""An instance made ready to run: as a model through the driver, or as one FlatZinc file."""

import json
import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from harness import HarnessError
from harness.instances import Instance, unpacked
from harness.solvers import Driver


@dataclass(frozen=True)
class Task:
    instance: Instance
    files: list[Path]
    method: str  # satisfy, minimize or maximize
    #: The name under which solvers print the objective.
    objective: str = "_objective"
    flat: bool = False


def prepare(
    instance: Instance, driver: Driver, folder: Path, flatten: bool, fallback: Path | None
) -> Task:
    """With `flatten`, all solvers get one file, made with the standard library. A model that the
    driver cannot read is replaced by its FlatZinc in `fallback`."""
    files = [unpacked(path, folder) for path in (instance.model, instance.data) if path]
    if instance.flat:
        return _flat(instance, files[0], folder)
    if flatten:
        (nosets := folder / "without-sets.mzn").write_text('include "nosets.mzn";\n')
        options = ["--compile", "--no-output-ozn", "--fzn", str(folder / "flat.fzn"), str(nosets)]
    else:
        options = ["--model-interface-only"]
    command = [driver.command, "--solver", "gecode", "-G", "std", *options, *map(str, files)]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode == 0 and flatten:
        return _flat(instance, folder / "flat.fzn", folder)
    if done.returncode == 0:
        methods = {"sat": "satisfy", "min": "minimize", "max": "maximize"}
        return Task(instance, files, methods[json.loads(done.stdout)["method"]])
    for copy in sorted(fallback.glob(f"{instance.name}.fzn*")) if fallback else ():
        return _flat(instance, unpacked(copy, folder), folder)
    raise HarnessError(f"MiniZinc cannot compile it: {last_words(done.stderr)}")


def own_flatzinc(instance: Instance, folder: Path) -> Path:
    """With turbo-py's library, so that the structures are there."""
    files = [unpacked(path, folder) for path in (instance.model, instance.data) if path]
    if instance.flat:
        return files[0]
    command = ["minizinc", "--solver", "turbo-py", "--compile", "--no-output-ozn", "--fzn"]
    done = subprocess.run(
        [*command, folder / "flat.fzn", *files],
        capture_output=True,
        text=True,
        env=os.environ | {"MZN_SOLVER_PATH": str(Path(__file__).resolve().parents[2])},
    )
    if done.returncode:
        raise HarnessError(f"MiniZinc cannot compile {instance.name}: {last_words(done.stderr)}")
    return folder / "flat.fzn"


def last_words(errors: str) -> str:
    """The line that most likely names a failure."""
    lines = [line.strip() for line in errors.splitlines() if line.strip()] or [""]
    line = next((line for line in reversed(lines) if "error" in line.lower()), lines[-1])
    return re.sub(r"(?<!\w)/\S*/", "", line)[:200]  # Results get published: no folders.


def _flat(instance: Instance, path: Path, folder: Path) -> Task:
    """A copy in which the objective is an output variable."""
    text = path.read_text(encoding="utf-8")
    goal = re.search(
        r"\b(?:(minimize|maximize)\s+(?:-?\d+|(\w+))|satisfy)\s*;\s*(%.*\s*)*$", text[-10000:]
    )
    if not goal:
        raise HarnessError(f"{path.name} does not end with a solve item")
    if goal[2]:
        declaration = rf"(var [^:;]*:\s*{goal[2]}\b)(?![^;]*output_var)"
        text = re.sub(declaration, r"\1 :: output_var", text, count=1)
    (copy := folder / "instance.fzn").write_text(text, encoding="utf-8")
    return Task(instance, [copy], goal[1] or "satisfy", goal[2] or "", flat=True)

"""Solvers as MiniZinc knows them, and the commands that run them."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from harness import HarnessError
from turbo_py.base.version import __version__

#: The Challenge's flags by class. PAR also gets its number of threads.
CLASSES = {"FD": (), "FREE": ("-f",), "PAR": ("-f", "-p")}


@dataclass(frozen=True)
class Solver:
    label: str
    name: str
    version: str
    #: The words that start it on FlatZinc.
    command: tuple[str, ...]
    standard_flags: frozenset[str]
    flags: tuple[str, ...]
    environment: dict[str, str]
    #: With 0, it gets no -r.
    seed: int = 0

    def class_flags(self, category: str, threads: int) -> list[str]:
        """Those that it supports."""
        flags = [flag for flag in CLASSES[category] if flag in self.standard_flags]
        flags += [str(threads)] * ("-p" in flags)
        return flags + ["-r", str(self.seed)] * bool(self.seed and "-r" in self.standard_flags)


def turbo_py(label: str, *flags: str) -> Solver:
    """The one that is installed beside the harness. It runs FlatZinc, and needs no MiniZinc."""
    command = (str(Path(sys.executable).with_name("fzn-turbo-py")),)
    standard = frozenset(("-a", "-f", "-i", "-p", "-r", "-s", "-t"))
    return Solver(label, "turbo-py", __version__, command, standard, flags, {})


def flatzinc_solver(description: str) -> Solver:
    """From `[LABEL:] COMMAND`. It must take the standard flags -a, -s and -t."""
    label, _, command = description.rpartition(": ")
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise HarnessError(f"cannot read the command '{command}': {error}") from None
    if not (words and shutil.which(words[0])):
        raise HarnessError(f"there is no command '{command}'")
    label = label or shlex.join([Path(words[0]).name, *words[1:]])
    return Solver(label, label, "", tuple(words), frozenset(("-a", "-s", "-t")), (), {})


class Driver:
    """MiniZinc. It need not be installed until something is asked of it."""

    def __init__(self, command: str) -> None:
        self.command = command

    @cached_property
    def version(self) -> str:
        if not (found := re.search(r"version ([^\s,]+)", self._output("--version"))):
            raise HarnessError(f"cannot run MiniZinc as '{self.command}'")
        return found[1]

    def solver(self, description: str) -> Solver:
        """From `[LABEL:] [NAME=VALUE...] SOLVER [FLAG...]`."""
        label, _, command = description.rpartition(": ")
        label, words = label or description, shlex.split(command)
        environment = {}
        while words and re.match(r"[A-Z_]+=", words[0]):
            key, value = words.pop(0).split("=", 1)
            environment[key] = value
        try:
            found = json.loads(self._output("--solver-json", words[0]))
        except (ValueError, IndexError):
            raise HarnessError(f"MiniZinc knows no solver '{description}'") from None
        executable = found.get("extraInfo", {}).get("executable") or found.get("executable", "")
        standard = frozenset(found.get("stdFlags", ()))
        name, *flags = words
        return Solver(
            label, name, found["version"], (executable,), standard, tuple(flags), environment
        )

    def on_model(self, solver: Solver, files: list[Path], seconds: float) -> list[str]:
        output = ["--output-mode", "dzn", "--output-objective", "--statistics"]
        output += ["--intermediate"] if solver.standard_flags & {"-a", "-i"} else []
        limit = "--time-limit", str(round(1000 * seconds))
        return [self.command, "--solver", solver.name, *output, *limit, *map(str, files)]

    def _output(self, *arguments: str) -> str:
        try:
            return subprocess.run([self.command, *arguments], capture_output=True, text=True).stdout
        except OSError:
            raise HarnessError(f"cannot run MiniZinc as '{self.command}'") from None


def on_flatzinc(solver: Solver, optimising: bool, seconds: float) -> list[str]:
    """Straight to the executable, so that no time goes into MiniZinc. The file comes last."""
    supported = solver.standard_flags
    flags = ["-i" if "-i" in supported else "-a"] if optimising else []
    flags += ["-s"] if "-s" in supported else []
    flags += ["-t", str(round(1000 * seconds))] if "-t" in supported else []
    return [*solver.command, *flags]

"""Solvers as MiniZinc knows them, and the commands that run them."""

import json
import re
import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path

from harness import HarnessError

#: The Challenge's flags by class. PAR also gets its number of threads.
CLASSES = {"FD": (), "FREE": ("-f",), "PAR": ("-f", "-p")}


@dataclass(frozen=True)
class Solver:
    label: str
    name: str
    version: str
    executable: str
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


class Driver:
    def __init__(self, command: str) -> None:
        self.command = command
        try:
            self.version = re.findall(r"version (\S+)", self._output("--version"))[0].rstrip(",")
        except (OSError, IndexError):
            raise HarnessError(f"cannot run MiniZinc as '{command}'") from None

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
        return Solver(
            label, words[0], found["version"], executable, standard, tuple(words[1:]), environment
        )

    def on_model(self, solver: Solver, files: list[Path], seconds: float) -> list[str]:
        output = ["--output-mode", "dzn", "--output-objective", "--statistics"]
        output += ["--intermediate"] if solver.standard_flags & {"-a", "-i"} else []
        limit = "--time-limit", str(round(1000 * seconds))
        return [self.command, "--solver", solver.name, *output, *limit, *map(str, files)]

    def _output(self, *arguments: str) -> str:
        return subprocess.run([self.command, *arguments], capture_output=True, text=True).stdout


def on_flatzinc(solver: Solver, optimising: bool, seconds: float) -> list[str]:
    """Straight to the executable, so that no time goes into MiniZinc. The file comes last."""
    supported = solver.standard_flags
    flags = ["-i" if "-i" in supported else "-a"] if optimising else []
    flags += ["-s"] if "-s" in supported else []
    flags += ["-t", str(round(1000 * seconds))] if "-t" in supported else []
    return [solver.executable, *flags]

"""Runs the solver, in this process or as its command, and reads what it printed."""

import io
import os
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

from turbo_py.cli.options import parse_arguments
from turbo_py.cli.printing import solve
from turbo_py.cli.transcript import Transcript
from turbo_py.engines.threads import wait_for_lingering_threads

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(sys.executable).parent
COMMAND = str(BIN / "fzn-turbo-py")

COMPLETE = "=========="
UNSATISFIABLE = "=====UNSATISFIABLE====="
UNBOUNDED = "=====UNBOUNDED====="
UNKNOWN = "=====UNKNOWN====="


@dataclass
class Run:
    stdout: str
    stderr: str
    code: int = 0

    def __post_init__(self):
        self.solutions, self.statistics, self.status, current = [], {}, "", {}
        for line in self.stdout.splitlines():
            if line == "-" * 10:
                self.solutions.append(current)
                current = {}
            elif line.startswith("====="):
                self.status = line
            elif line.startswith("%%%mzn-stat:"):
                name, value = line.split(": ")[1].split("=")
                self.statistics[name] = value
            elif " = " in line:
                name, value = line.rstrip(";").split(" = ", 1)
                current[name] = value.replace(" ", "")

    def values(self, *names):
        """For each solution, these variables as integers."""
        words = {"false": "0", "true": "1"}
        return [tuple(int(words.get(s[n], s[n])) for n in names) for s in self.solutions]


def solve_text(text, *flags):
    stdout, stderr = io.StringIO(), io.StringIO()
    with tempfile.NamedTemporaryFile(suffix=".fzn") as file:
        file.write(text if isinstance(text, bytes) else text.encode())
        file.flush()
        path, settings = parse_arguments([*flags, file.name])
        with redirect_stdout(stdout), redirect_stderr(stderr):
            transcript = Transcript(settings, time.monotonic())
            solve(path, settings, transcript, threading.Event())
            transcript.close()
            wait_for_lingering_threads()
    return Run(stdout.getvalue(), stderr.getvalue())


def run_command(*arguments, **options):
    done = subprocess.run(arguments, capture_output=True, text=True, timeout=120, **options)
    return Run(done.stdout, done.stderr, done.returncode)


def minizinc(*arguments, solver="turbo-py"):
    environment = {"MZN_SOLVER_PATH": str(ROOT), "PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    return run_command("minizinc", "--solver", solver, *arguments, env=os.environ | environment)

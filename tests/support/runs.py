"""Runs the solver, in this process or as its command, and reads what it printed."""

import io
import os
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

import psutil
import pytest

from turbo_py.cli.options import parse_arguments
from turbo_py.cli.printing import solve
from turbo_py.cli.transcript import Transcript
from turbo_py.portfolio.threads import wait_for_lingering_threads

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(sys.executable).parent
COMMAND = str(BIN / "fzn-turbo-py")

COMPLETE = "=========="
UNSATISFIABLE = "=====UNSATISFIABLE====="
UNBOUNDED = "=====UNBOUNDED====="
UNKNOWN = "=====UNKNOWN====="

#: Property tests take their numbers of models from this. `make thorough` and the card kit raise it.
RANDOM_MODELS = int(os.environ.get("RANDOM_MODELS", "20"))
thorough = pytest.mark.skipif("THOROUGH" not in os.environ, reason="`make thorough` runs it")

#: For what must end by itself. It only tells a hang from a slow machine.
HANG_SECONDS = 600

#: Under -a it has no end, and its first solutions are more than a pipe holds.
ENDLESS = f"""var 1..1000000000: x; array [1..50000] of var int: row :: output_array([1..50000])
    = [{",".join("x" * 50_000)}]; solve satisfy;"""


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


def solve_text(text, *flags, stop=None):
    stdout, stderr = io.StringIO(), io.StringIO()
    with tempfile.NamedTemporaryFile(suffix=".fzn") as file:
        file.write(text if isinstance(text, bytes) else text.encode())
        file.flush()
        path, settings = parse_arguments([*flags, file.name])
        with redirect_stdout(stdout), redirect_stderr(stderr):
            transcript = Transcript(settings, time.monotonic())
            solve(path, settings, transcript, stop or threading.Event())
            transcript.close()
            wait_for_lingering_threads()
    return Run(stdout.getvalue(), stderr.getvalue())


def run_command(*arguments, **options):
    done = subprocess.run(
        arguments, capture_output=True, text=True, timeout=HANG_SECONDS, **options
    )
    return Run(done.stdout, done.stderr, done.returncode)


def command_after(program):
    """The solver's command, with these statements run first."""
    return sys.executable, "-Pc", f"{program}\nfrom turbo_py.cli.solve import main\nmain()"


def time_is_up(condition):
    """For `command_after`: the command's clock stands still until this holds of its `transcript`,
    and then passes any limit."""
    return f"""import time, types
from turbo_py.cli import solve
now = time.monotonic()
solve.time = types.SimpleNamespace(monotonic=lambda: now, sleep=time.sleep)
def look(transcript):
    global now
    now += 1e9 * bool(transcript.searching and ({condition}))
solve.Transcript.break_silence = look"""


@contextmanager
def started(*arguments, **options):
    pipe = subprocess.PIPE
    with subprocess.Popen(arguments, stdout=pipe, stderr=pipe, text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def ended(process):
    return Run(*process.communicate(timeout=HANG_SECONDS), process.returncode)


def read_until(stream, word, times=1):
    lines = []
    while times:
        lines.append(stream.readline())
        assert lines[-1], "".join(lines)
        times -= word in lines[-1]
    return "".join(lines)


def eventually(condition):
    deadline = time.monotonic() + HANG_SECONDS
    while not (result := condition()) and time.monotonic() < deadline:
        time.sleep(0.02)
    return result


def is_alive(process):
    """An orphan may have ended though nobody has reaped it."""
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def minizinc(*arguments, solver="turbo-py"):
    environment = {"MZN_SOLVER_PATH": str(ROOT), "PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    return run_command("minizinc", "--solver", solver, *arguments, env=os.environ | environment)


def compiled(model):
    """The FlatZinc of a model's text."""
    command = ["minizinc", "-c", "--solver", "turbo-py", "-O-", "--output-fzn-to-stdout", "-"]
    environment = os.environ | {"MZN_SOLVER_PATH": str(ROOT)}
    options = {"capture_output": True, "text": True, "check": True, "env": environment}
    return subprocess.run(command, input=model, **options).stdout

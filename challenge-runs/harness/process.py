"""Runs one command within limits of time and memory, and times each line that it prints."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

import psutil

#: After its own time limit, a solver has this long to print its answer.
GRACE_SECONDS = 2.0
POLL_SECONDS = 0.1

# A process's peak memory starts at that of its parent, so a tiny launcher stands in between.
# It writes the command's exit code, seconds and peak kilobytes to the descriptor that it is given.
_LAUNCHER = """
import os, sys, time
started = time.monotonic()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
figures = os.waitstatus_to_exitcode(status), time.monotonic() - started, usage.ru_maxrss
os.write(int(sys.argv[1]), " ".join(map(str, figures)).encode())
"""

#: Set on Ctrl-C, or when time is up: every running command ends.
interrupted = threading.Event()


@dataclass
class Finished:
    lines: list[tuple[float, str]] = field(default_factory=list)
    errors: str = ""
    code: int = 0
    seconds: float = 0.0
    megabytes: float = 0.0  # The peak of its largest process.
    #: Samples of the seconds, and the megabytes of all its processes.
    resident: list[tuple[float, float]] = field(default_factory=list)
    killed_for: str = ""  # "time", "memory" or "interrupt".


def run_limited(
    command: list[str],
    seconds: float,
    megabytes: float,
    environment: dict[str, str] | None = None,
    echo: Callable[[str], None] | None = None,
) -> Finished:
    """`echo` gets each line of the output as it comes."""
    result, ended, started = Finished(), threading.Event(), time.monotonic()
    with tempfile.TemporaryFile() as errors, tempfile.TemporaryFile() as figures:
        with subprocess.Popen(
            [sys.executable, "-IS", "-c", _LAUNCHER, str(figures.fileno()), *command],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=errors,
            pass_fds=[figures.fileno()],
            env=os.environ | (environment or {}),
            start_new_session=True,
        ) as process:
            limits = started, seconds + GRACE_SECONDS, megabytes
            threading.Thread(
                target=_guard, args=(process.pid, *limits, result, ended), daemon=True
            ).start()
            for line in process.stdout or ():
                result.lines.append((time.monotonic() - started, line.decode(errors="replace")))
                if echo:
                    echo(result.lines[-1][1])
        ended.set()
        result.code, result.seconds = process.returncode, time.monotonic() - started
        figures.seek(0)
        if words := figures.read().split():
            result.code, result.seconds = int(words[0]), float(words[1])
            result.megabytes = int(words[2]) / 1024
        errors.seek(0)
        result.errors = errors.read().decode(errors="replace")
    return result


def _guard(
    pid: int,
    started: float,
    seconds: float,
    megabytes: float,
    result: Finished,
    ended: threading.Event,
) -> None:
    # MiniZinc puts its solver in a group of its own, so the family is followed by descent.
    family: set[psutil.Process] = set()
    while not ended.wait(POLL_SECONDS):
        with suppress(psutil.Error):
            root = psutil.Process(pid)
            family |= {root, *root.children(recursive=True)}
        resident = 0
        for member in family:
            with suppress(psutil.Error):
                resident += member.memory_info().rss
        elapsed = time.monotonic() - started
        if resident:
            result.resident.append((elapsed, resident / 2**20))
        faults = {
            "interrupt": interrupted.is_set(),
            "memory": resident > megabytes * 2**20,
            "time": elapsed > seconds,
        }
        if any(faults.values()):
            result.killed_for = result.killed_for or max(faults, key=faults.__getitem__)
            # The root first, or it might report the end of a child as a fault.
            for member in sorted(family, key=lambda each: each.pid != pid):
                with suppress(psutil.Error):
                    member.kill()

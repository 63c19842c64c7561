"""The stage `check`: the doctor's report, the tests on a full card, and compute-sanitizer."""

import os
import re
import shutil
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path
from typing import NamedTuple

from harness.card import MEGABYTES
from harness.kit.plans import cores
from harness.kit.record import FAILED, NOT_SHOWN, PASSED
from harness.process import GRACE_SECONDS, Finished, run_limited
from harness.tasks import last_words
from turbo_py.cli.doctor import models
from turbo_py.cli.options import WITHOUT_FOR_TURBO

LOG = "check.log"
PYTEST_SELECTION = "-m", "card and not minizinc"
#: The share of the stage's time by which each step must have ended. What one leaves, the next has.
DOCTOR_ENDS, TESTS_END = 0.3, 0.75
#: Processes that use the card at once.
MOST_JOBS = 10
#: A test that takes longer has hung. pytest needs some seconds more to report.
TEST_SECONDS, REPORT_SECONDS = 90, 10
TOOLS = "memcheck", "racecheck"
_BIN = Path(sys.executable).parent

Log = Callable[[str], None]


class Step(NamedTuple):
    name: str
    result: str
    details: str


class Case(NamedTuple):
    name: str
    text: str
    flags: tuple[str, ...]


def check(kit: Path, tests: list[str], deadline: float, log: Log) -> Iterator[Step]:
    started = time.monotonic()

    def seconds_until(share: float) -> float:
        return started + share * (deadline - started) - time.monotonic() - GRACE_SECONDS

    with tempfile.TemporaryDirectory() as scratch:
        yield _doctor(Path(scratch), seconds_until(DOCTOR_ENDS), log)
        yield _tests(kit, tests, seconds_until(TESTS_END), log)
        yield from _sanitize(Path(scratch), lambda: seconds_until(1), log)


def _doctor(scratch: Path, seconds: float, log: Log) -> Step:
    """Its exit code would also tell of MiniZinc, which the node need not have."""
    log("=== turbo-py doctor --report\n")
    command = [str(_BIN / "turbo-py"), "doctor", "--report", str(scratch / "report.txt")]
    finished = run_limited(command, seconds, MEGABYTES, echo=log)
    log(finished.errors)
    return judge_doctor(finished)


def judge_doctor(finished: Finished) -> Step:
    lines = [line for _, line in finished.lines if line.startswith(("GPU", "self-test", "speed"))]
    topics = Counter(line.split()[0] for line in lines)
    if problems := [line.split("PROBLEM: ")[1].strip() for line in lines if "PROBLEM: " in line]:
        return Step("doctor", FAILED, problems[0])
    details = f"{topics['self-test']} self-tests and {topics['speed']} timings"
    if finished.killed_for:
        # The timings come last.
        return Step("doctor", PASSED if topics["speed"] else NOT_SHOWN, f"{details}; out of time")
    if not topics["speed"]:
        return Step("doctor", FAILED, last_words(finished.errors) or details)
    return Step("doctor", PASSED, details)


def _tests(kit: Path, files: list[str], seconds: float, log: Log) -> Step:
    log("=== the tests\n")
    command = [sys.executable, "-P", "-m", "pytest", "--verbose", "--tb=short", *PYTEST_SELECTION]
    command += ["-p", "no:cacheprovider", "-p", "xdist.plugin", "-p", "pytest_timeout"]
    command += [
        f"--numprocesses={min(MOST_JOBS, cores())}",
        f"--session-timeout={max(seconds - REPORT_SECONDS, 1)}",
    ]
    command += [f"--timeout={TEST_SECONDS}", "--timeout-method=thread"]
    variables = {"FULL_CARD": "1", "PYTHONUNBUFFERED": "1", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    variables |= {"PYTEST_ADDOPTS": "", "RANDOM_MODELS": "100"}
    command += [str(kit / file) for file in files]
    finished = run_limited(command, seconds, MEGABYTES, variables, echo=log)
    log(finished.errors)
    return judge_tests(finished)


def judge_tests(finished: Finished) -> Step:
    """From each test's own line, since a run that is cut short has no summary."""
    text = "".join(line for _, line in finished.lines)
    results = re.findall(r"^\[gw\d+\] \[ *\d+%\] (\w+) (.*?) *$", text, re.MULTILINE)
    total = re.search(r"^\d+ workers? \[(\d+) items?\]", text, re.MULTILINE)
    passed = sum(word == "PASSED" for word, _ in results)
    details = f"{passed} of {total[1] if total else 'the'} tests passed"
    if failed := [name for word, name in results if word in ("FAILED", "ERROR")]:
        return Step("tests", FAILED, f"{details}; {len(failed)} failed, first {failed[0]}")
    if finished.killed_for or "session-timeout" in text:
        return Step("tests", NOT_SHOWN, f"{details}; out of time")
    if finished.code or not passed:
        return Step("tests", FAILED, f"{details}; {last_words(finished.errors + text)}")
    return Step("tests", PASSED, details)


def small_cases() -> Iterator[Case]:
    """Each kernel, and each path through them. Each case has one answer, in whatever order."""
    few = "--blocks", "4", "--block-warps", "2"
    for (bits, unit), place in product(((32, 1), (64, 2**33)), ("shared", "global")):
        store = "--cuda-without", "shared-store" * (place == "global")
        yield Case(f"{bits} bits in {place} memory", models.ruler(5, unit), ("-f", *few, *store))
    yield Case("all solutions", models.queens(6), ("-a", "--blocks", "4", "--block-warps", "8"))
    yield Case("work stealing", models.lopsided(5), few)
    yield Case("a trail that overflows", models.cycle(6000), ("--blocks", "1"))
    walks = "--set", "gpu_walker_delay_seconds=0,gpu_walker_slice_seconds=0.001"
    yield Case("walkers", models.tour(9), ("-f", *few, *walks))
    turbo = "--cuda-without", ",".join(WITHOUT_FOR_TURBO)
    yield Case("Turbo's scheme", models.ruler(4), ("--blocks", "2", "--block-warps", "2", *turbo))


def _sanitize(scratch: Path, seconds_left: Callable[[], float], log: Log) -> Iterator[Step]:
    toolkit = Path(os.environ.get("CUDA_HOME", "/usr/local/cuda"), "bin")
    sanitizer = shutil.which("compute-sanitizer") or shutil.which("compute-sanitizer", path=toolkit)
    if not sanitizer:
        yield from (Step(tool, NOT_SHOWN, "compute-sanitizer is not on PATH") for tool in TOOLS)
        return

    def run(tool: str, case: Case) -> Step:
        if seconds_left() <= 0:
            return Step(case.name, NOT_SHOWN, "out of time")
        folder = Path(tempfile.mkdtemp(dir=scratch))
        (model := folder / "case.fzn").write_text(case.text, encoding="utf-8")
        (findings := folder / "findings.txt").touch()
        solver = [sys.executable, str(_BIN / "fzn-turbo-py"), *case.flags, str(model), "--engine"]
        expected = run_limited([*solver, "cpu"], seconds_left(), MEGABYTES)
        command = [sanitizer, "--tool", tool, "--print-limit", "20", "--log-file", str(findings)]
        finished = run_limited([*command, *solver, "cuda"], seconds_left(), MEGABYTES)
        said = findings.read_text(encoding="utf-8", errors="replace")
        log(f"=== {tool}: {case.name}\n{said}{finished.errors}")
        return Step(case.name, *judge_sanitizer(said, finished, expected))

    with ThreadPoolExecutor(min(MOST_JOBS, cores())) as pool:
        # In turns, so that both tools have run if time runs out.
        runs = [(tool, pool.submit(run, tool, case)) for case in small_cases() for tool in TOOLS]
        for tool in TOOLS:
            yield _together(tool, [future.result() for name, future in runs if name == tool])


def judge_sanitizer(said: str, finished: Finished, expected: Finished) -> tuple[str, str]:
    """Only a summary of no findings, beside the CPU's answer, is a pass."""
    summary = re.search(r"(?:ERROR|RACECHECK) SUMMARY: (\d+).*", said)
    if summary and int(summary[1]):
        return FAILED, summary[0]
    if finished.killed_for or expected.killed_for:
        return NOT_SHOWN, "out of time"
    if finished.code or not summary:
        return FAILED, last_words(said + finished.errors).lstrip("= ") or "it gave no summary"
    if _answer(finished) != _answer(expected):
        return FAILED, "the answer is not the CPU engine's"
    return PASSED, ""


def _answer(finished: Finished) -> list[str]:
    return sorted("".join(line for _, line in finished.lines).split("----------\n"))


def _together(tool: str, cases: list[Step]) -> Step:
    details = f"{sum(case.result == PASSED for case in cases)} of {len(cases)} cases are clean"
    for result in (FAILED, NOT_SHOWN):
        if first := next((case for case in cases if case.result == result), None):
            return Step(tool, result, f"{details}; {first.name}: {first.details}")
    return Step(tool, PASSED, details)

"""How the card kit's `check` judges its tools. Only what was shown is a pass."""

import pytest

from harness.kit import check
from harness.kit.record import FAILED, NOT_SHOWN, PASSED
from harness.process import Finished
from tests.support.runs import HANG_SECONDS, solve_text

CLEAN = "========= ERROR SUMMARY: 0 errors\n"
ANSWER = "x = 1;\n----------\n==========\n"


def printed(text, **fields):
    return Finished([(0.0, line) for line in text.splitlines(keepends=True)], **fields)


@pytest.mark.parametrize(
    ("said", "finished", "result"),
    [
        (CLEAN, printed(ANSWER), PASSED),
        ("RACECHECK SUMMARY: 0 hazards displayed (0 errors, 0 warnings)", printed(ANSWER), PASSED),
        ("RACECHECK SUMMARY: 2 hazards displayed (0 errors, 2 warnings)", printed(ANSWER), FAILED),
        ("ERROR SUMMARY: 10 errors", printed("", killed_for="time"), FAILED),
        ("", printed(ANSWER), FAILED),
        (CLEAN, printed(ANSWER, code=1), FAILED),
        (CLEAN, printed("=====UNSATISFIABLE=====\n"), FAILED),
        ("", printed("", killed_for="time"), NOT_SHOWN),
    ],
)
def test_a_sanitizer_is_judged(said, finished, result):
    assert check.judge_sanitizer(said, finished, printed(ANSWER))[0] == result


@pytest.mark.parametrize("case", list(check.small_cases()), ids=lambda case: case.name)
def test_a_sanitizers_case_has_one_answer(case, monkeypatch):
    monkeypatch.setenv("SOFTGPU_KERNELS", "kernels-fast.so")
    cpu, cuda = (solve_text(case.text, *case.flags, "--engine", name) for name in ("cpu", "cuda"))
    assert cpu.status
    assert check.judge_sanitizer(CLEAN, printed(cuda.stdout), printed(cpu.stdout))[0] == PASSED


def test_each_tool_is_run_and_a_finding_is_logged(tmp_path, monkeypatch):
    (sanitizer := tmp_path / "compute-sanitizer").write_text(f"""#!/bin/sh
case $2 in memcheck) echo '{CLEAN}';; *) echo 'RACECHECK SUMMARY: 1 hazard';; esac > "$6"
shift 6
exec "$@"
""")
    sanitizer.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    case = check.Case("one", "var 1..1: x :: output_var; solve satisfy;", ())
    monkeypatch.setattr(check, "small_cases", lambda: [case])
    log = []
    steps = check._sanitize(tmp_path, lambda: HANG_SECONDS, log.append)
    assert [step[:2] for step in steps] == [("memcheck", PASSED), ("racecheck", FAILED)]
    assert "=== racecheck: one\nRACECHECK SUMMARY: 1 hazard\n" in log


def test_the_tests_run_on_a_full_card_and_a_failure_is_named(tmp_path, monkeypatch):
    (tmp_path / "test_some.py").write_text("""import os, pytest
pytestmark = pytest.mark.card
def test_full(): assert os.environ["FULL_CARD"]
def test_broken(): assert False
@pytest.mark.minizinc
def test_left_out(): assert False
""")
    monkeypatch.chdir(tmp_path)
    step = check._tests(tmp_path, ["test_some.py"], HANG_SECONDS, lambda _: None)
    assert step[1:] == (FAILED, "1 of 2 tests passed; 1 failed, first test_some.py::test_broken")


@pytest.mark.parametrize(
    ("finished", "result"),
    [
        (printed("2 workers [1 item]\n[gw0] [100%] PASSED a.py::test \n"), PASSED),
        (printed("2 workers [2 items]\n[gw0] [ 50%] PASSED a::t\n", killed_for="time"), NOT_SHOWN),
        (printed("2 workers [1 item]\n[gw0] [100%] SKIPPED a.py::test \n"), FAILED),
        (printed("ERROR collecting a.py\n", code=2), FAILED),
    ],
)
def test_a_run_of_the_tests_is_judged(finished, result):
    assert check.judge_tests(finished).result == result


@pytest.mark.parametrize(
    ("finished", "result"),
    [
        (printed("MiniZinc  PROBLEM: none\nself-test  ok\nspeed  5 a second\n", code=1), PASSED),
        (printed("self-test  PROBLEM: wrong\nspeed  5 a second\n", code=1), FAILED),
        (printed("self-test  ok\n", killed_for="time"), NOT_SHOWN),
        (printed("GPU  none\n"), FAILED),
    ],
)
def test_the_doctor_is_judged(finished, result):
    assert check.judge_doctor(finished).result == result

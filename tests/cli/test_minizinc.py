"""Through the MiniZinc driver."""

import os
from pathlib import Path

import pytest

from tests.support.runs import COMPLETE, HANG_SECONDS, ROOT, minizinc
from turbo_py.cli.configuration import solver_configuration
from turbo_py.cli.options import OPTIONS

pytestmark = pytest.mark.minizinc

#: The Challenge's eligibility tests are not part of the project. Point this at a copy to run them.
CONFORMANCE = Path(os.environ.get("CONFORMANCE", ROOT.parent / "shared/instances/conformance"))
CONFORMANCE_CASES = sorted(
    str(each.relative_to(CONFORMANCE)) for each in CONFORMANCE.rglob("*.mzn")
)


def test_the_committed_configuration_is_current():
    assert (ROOT / "solver.msc").read_text() == solver_configuration("fzn-turbo-py", "mzn-lib")


def test_the_manual_lists_every_option():
    page = (ROOT / "docs/usage.md").read_text()
    for option in OPTIONS:
        value = option.metavar or "/".join(option.choices)
        assert f"| `{f'{option.flag} {value}'.strip()}` | {option.help} |" in page


@pytest.mark.parametrize(
    ("example", "answer"),
    [("workshop", "finish = 16"), ("magic_square", "2 7 6"), ("committees", "biggest = 3")],
)
def test_examples(engine, example, answer):
    run = minizinc(*engine, ROOT / "examples" / f"{example}.mzn")
    assert (run.code, run.stderr) == (0, "")
    assert answer in run.stdout


def test_standard_flags_reach_the_solver():
    flags = "-a", "-f", "-s", "-p", "2", "-r", "7", "-t", f"{HANG_SECONDS}000", "--engine", "cpu"
    run = minizinc(*flags, ROOT / "examples/workshop.mzn")
    assert (run.status, run.statistics["objective"]) == (COMPLETE, "16")


def test_continuous_variables_beside_a_global():
    run = minizinc(ROOT / "examples/bakery.mzn")
    assert (run.status, run.stderr, run.solutions[-1]["profit"]) == (COMPLETE, "", "485.30")


def test_a_nonlinear_model_is_refused_with_advice(tmp_path):
    (path := tmp_path / "m.mzn").write_text("var 0.0..1.0: f; constraint sin(f) > 0.5;")
    run = minizinc(path)
    assert run.code == 1
    assert "float_sin of 'f'" in run.stderr


@pytest.mark.parametrize("name", CONFORMANCE_CASES or ["none"])
@pytest.mark.skipif(not CONFORMANCE_CASES, reason="CONFORMANCE names no folder with the cases")
def test_challenge_conformance(sequential, name):
    path = CONFORMANCE / name
    if "cuda" in sequential and "THOROUGH" not in os.environ:
        pytest.skip("slow on the software device: `make thorough` runs it")
    for data in [[each] for each in sorted(path.parent.glob("*.dzn"))] or [[]]:
        run = minizinc(*sequential, path, *data)
        assert run.code == 0, run.stderr
        assert len(run.solutions) == 1

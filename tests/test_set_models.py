"""Models with many or sparse sets reach the solver whole, and need little search."""

from pathlib import Path

import pytest

from tests.support.runs import ROOT, compiled, minizinc, solve_text, thorough

MODELS = sorted(Path(__file__).with_name("sets").glob("*.mzn"))
#: The others run only in `make thorough`.
QUICK = "ordered-exam-papers"


@pytest.mark.parametrize(
    "path",
    [pytest.param(each, marks=[thorough] * (each.stem != QUICK)) for each in MODELS],
    ids=lambda path: path.stem,
)
def test_a_solution_within_few_nodes(path):
    text = compiled(path.read_text(encoding="utf-8"))
    assert text.count("\n") < 2500
    run = solve_text(text, "--engine", "cpu", "--node-limit", "2000")
    assert (len(run.solutions), run.stderr) == (1, "")


def test_the_example_prints_what_the_manual_shows():
    run = minizinc("-a", "--engine", "cpu", ROOT / "examples/seating.mzn")
    assert len(run.solutions) == 1
    assert run.stdout in (ROOT / "docs/sets.md").read_text(encoding="utf-8")

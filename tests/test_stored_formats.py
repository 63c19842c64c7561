"""What users stored with a release still opens. stored/N/ has version N of the formats."""

import shutil
import sys
from pathlib import Path
from string import Template

from harness.results import read_rows
from tests.support.runs import BIN, COMPLETE, ROOT, minizinc, run_command, solve_text

STORED = Path(__file__).with_name("stored") / "1"


def solutions_by_gecode():
    return len(minizinc("-a", "-G", "std", STORED / "model.mzn", solver="gecode").solutions)


def test_flatzinc_compiled_with_the_library(engine):
    run = solve_text((STORED / "model.fzn").read_text(), "-a", *engine)
    assert (len(run.solutions), run.status) == (solutions_by_gecode(), COMPLETE)


def test_a_registered_configuration(tmp_path):
    text = Template((STORED / "turbo-py.msc").read_text()).substitute(BIN=BIN, ROOT=ROOT)
    (path := tmp_path / "turbo-py.msc").write_text(text)
    run = minizinc("-a", "--engine", "cpu", STORED / "model.mzn", solver=str(path))
    assert (len(run.solutions), run.status) == (solutions_by_gecode(), COMPLETE)


def test_a_campaign(tmp_path):
    folder = shutil.copytree(STORED / "campaign", tmp_path / "campaign")
    run = run_command(sys.executable, ROOT / "challenge-runs", "report", "--out", folder)
    rows, report = read_rows(folder), (folder / "report.md").read_text()
    assert (run.code, len(rows)) == (0, len((folder / "results.csv").read_text().splitlines()) - 1)
    assert all(row.instance in report and row.solver in report for row in rows)

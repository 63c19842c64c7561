"""What users stored with a release, and wrote against it, still works. stored/1/ is of commit
a3b83a7, and stored/2/ of 6267dc3: its library compiled the model, and its harness ran the campaign.
Both register the same configuration, and pass the programs.
"""

import json
import os
import shlex
import shutil
import sys
from pathlib import Path
from string import Template

import pytest

from harness.results import read_campaign, read_rows
from harness.solvers import Driver
from tests.support.runs import BIN, COMPLETE, ROOT, minizinc, run_command, solve_text

STORED = Path(__file__).with_name("stored") / "1"


@pytest.fixture(params=["1", "2"])
def stored(request):
    return STORED.with_name(request.param)


def solutions_by_gecode(stored):
    return len(minizinc("-a", "-G", "std", stored / "model.mzn", solver="gecode").solutions)


@pytest.mark.minizinc
def test_flatzinc_compiled_with_the_library(engine, stored):
    run = solve_text((stored / "model.fzn").read_text(), "-a", *engine)
    assert (len(run.solutions), run.status) == (solutions_by_gecode(stored), COMPLETE)


def test_a_registered_configuration(tmp_path, stored):
    text = Template((STORED / "turbo-py.msc").read_text()).substitute(BIN=BIN, ROOT=ROOT)
    (path := tmp_path / "turbo-py.msc").write_text(text)
    run = minizinc("-a", "--engine", "cpu", stored / "model.mzn", solver=str(path))
    assert (len(run.solutions), run.status) == (solutions_by_gecode(stored), COMPLETE)


def test_a_campaign(tmp_path, stored):
    folder = shutil.copytree(stored / "campaign", tmp_path / "campaign")
    run = run_command(sys.executable, ROOT / "challenge-runs", "report", "--out", folder)
    rows, report = read_rows(folder), (folder / "report.md").read_text()
    assert (run.code, len(rows)) == (0, len((folder / "results.csv").read_text().splitlines()) - 1)
    assert all(row.instance in report and row.solver in report for row in rows)


def test_a_campaign_resumes_and_grows(tmp_path):
    folder = shutil.copytree(STORED / "campaign", tmp_path / "campaign")
    record, stored = read_campaign(folder), (folder / "results.csv").read_text()
    # A campaign is refused under another MiniZinc.
    record["settings"]["minizinc"] = Driver("minizinc").version
    (folder / "campaign.json").write_text(json.dumps(record))
    _, *command = shlex.split(record["command"])
    assert run_command(sys.executable, *command, "--out", folder, cwd=ROOT).code == 0
    assert (folder / "results.csv").read_text() == stored

    more = "examples/change.fzn", "--same-flatzinc", "--seconds", "240", "-s", "turbo-py"
    assert run_command(sys.executable, *command[:2], *more, "--out", folder, cwd=ROOT).code == 0
    *earlier, new = read_rows(folder)
    assert (earlier, new.objective) == (read_rows(STORED / "campaign"), 3)
    assert read_campaign(folder)["solvers"].keys() == {*record["solvers"], "turbo-py"}


@pytest.mark.parametrize("name", ["library", "commands", "campaigns"])
def test_a_program(name):
    environment = os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    run = run_command(sys.executable, STORED / f"programs/{name}.py", cwd=ROOT, env=environment)
    assert run.code == 0, run.stderr

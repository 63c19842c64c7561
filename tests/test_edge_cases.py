"""Each file in edge-cases/ starts with its flags and its expected result."""

import json
import re
from pathlib import Path

import pytest

from tests.support.runs import (
    COMMAND,
    COMPLETE,
    UNBOUNDED,
    UNSATISFIABLE,
    run_command,
    solve_text,
)

CASES = sorted(Path(__file__).with_name("edge-cases").glob("*.fzn"))
STATUSES = {
    "all": COMPLETE,
    "optimal": COMPLETE,
    "sat": "",
    "unsat": UNSATISFIABLE,
    "unbounded": UNBOUNDED,
}


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_edge_case(path, engine):
    text = path.read_text(encoding="utf-8")
    flags = re.search(r"% flags:(.*)", text)[1].split()
    expected = json.loads(re.search(r"% expect:(.*)", text)[1])
    if expected["status"] == "error":
        run = run_command(COMMAND, *engine, *flags, path)
        assert (run.code, run.stdout, run.stderr.count("\n")) == (1, "", 1)
        assert expected.get("stderr", "error") in run.stderr
        return
    run = solve_text(text, *engine, *flags)
    assert run.status == STATUSES[expected["status"]]
    if "count" in expected:
        assert len(run.solutions) == expected["count"]
    for name, value in expected.get("last", {}).items():
        assert run.solutions[-1][name] == value

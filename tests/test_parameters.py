import re
from pathlib import Path

import pytest

from tests.support.problems import golomb
from tests.support.runs import COMMAND, ROOT, run_command
from turbo_py.base import parameters as table
from turbo_py.base.parameters import Parameters, parameters

SOURCE = Path(table.__file__).read_text()
NAMES = re.findall(r"^    (\w+) = tunable\(", SOURCE, re.MULTILINE)


def test_each_has_a_reason_and_a_default_within_its_range():
    assert re.findall(r"^    #: .+\n    (\w+) = tunable\(", SOURCE, re.MULTILINE) == NAMES
    assert len(set(NAMES)) == len(NAMES) > 0
    for name in NAMES:
        setattr(Parameters(), name, getattr(Parameters, name))


def test_each_is_read_somewhere():
    text = "".join(path.read_text() for path in (ROOT / "turbo_py").rglob("*.py"))
    weights = {f"weight_{name}" for name in re.findall(r'_weight\("(\w+)"\)', text)}
    assert set(NAMES) == {*re.findall(r"\bparameters\.([a-z_]+)\b(?!\()", text), *weights}


@pytest.mark.parametrize(
    ("name", "value"), [("task_conflict", 1), ("task_conflicts", 0), ("task_conflicts", 1.5)]
)
def test_a_wrong_setting_is_refused(name, value):
    with pytest.raises(ValueError, match=name):
        setattr(parameters, name, value)


def test_the_command_sets_them(tmp_path):
    (model := tmp_path / "m.fzn").write_text(golomb(8))
    command = COMMAND, "--engine", "cpu", "-f", "-s", model
    usual, changed = (run_command(*command, *more) for more in ([], ["--set", "task_conflicts=7"]))
    assert usual.statistics["objective"] == changed.statistics["objective"]
    assert usual.statistics["nodes"] != changed.statistics["nodes"]
    refused = run_command(*command, "--set", "turn_ticks=0")
    assert (refused.code, "turn_ticks takes int values" in refused.stderr) == (2, True)

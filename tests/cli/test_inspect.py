import json

import pytest

from tests.support.runs import BIN, run_command

INSPECT = BIN / "turbo-py", "inspect"


@pytest.fixture
def model(tmp_path):
    (path := tmp_path / "m.fzn").write_text(
        """var 1..5: x :: output_var; var {1,2,4}: y :: output_var; var int: z :: output_var;
        var int: alias; constraint int_plus(x,y,z); constraint int_eq(z,alias); solve satisfy;"""
    )
    return path


def test_figures(model):
    figures = json.loads(run_command(*INSPECT, "--json", model).stdout)
    sizes = {stage: (each["variables"], each["constraints"]) for stage, each in figures.items()}
    assert sizes == {"flatzinc": (4, 2), "tcn": (7, 3), "preprocessed": (5, 2)}
    assert figures["preprocessed"]["operators"]["add"] == 1
    assert all(each["seconds"] > 0 for each in figures.values())
    assert run_command(*INSPECT, model).stdout.splitlines()[2].split() == [
        "constraints",
        "2",
        "3",
        "2",
    ]


def test_networks(model):
    assert "1 = (z = _3)" in run_command(*INSPECT, "--network", "tcn", model).stdout
    assert run_command(*INSPECT, "--network", "preprocessed", model).stdout.splitlines() == [
        *("x in 1..5", "y in 1..4", "z in 2..9"),
        *("z = x + y", "0 = (y = 3)"),
    ]


def test_a_bad_file(model):
    model.write_text("var 1..3 x;")
    run = run_command(*INSPECT, model)
    assert (run.code, run.stderr.count("\n")) == (1, 1)
    assert "m.fzn:1:10: syntax error" in run.stderr

"""Objectives against another method's."""

import pytest

from harness import HarnessError
from harness.baselines import write_baselines
from harness.instances import find_instances
from harness.results import Row, open_campaign, write_rows


def test_ratios_are_below_one_where_a_run_is_better(tmp_path):
    open_campaign(tmp_path, {}, {}, [])
    rows = [
        Row(
            "a__short",
            "s",
            "solved",
            "minimize",
            objective=50,
            improvements="1.5:50",
            flat_time=0.5,
        ),
        Row("b__much", "s", "solved", "maximize", objective=10),
        Row("c__other", "s", "solved", "maximize", objective=1),
    ]
    write_rows(tmp_path, rows)
    (reference := tmp_path / "reference.csv").write_text(
        "problem,baseline\nshort,100\nb__much,80\n"
    )
    summary = write_baselines(tmp_path, reference)
    assert summary == "Geometric mean 2.000, worst 8.000. 1 of 2 runs reach the baseline.\n"
    assert (
        "| a__short | s | 0 | 1.00 | 50 | 100 | 0.500 |" in (tmp_path / "baselines.md").read_text()
    )

    (tmp_path / "short.mzn").touch()
    assert [each.model.name for each in find_instances([tmp_path])] == ["short.mzn"]
    reference.write_text("problem,best\nshort,100\n")
    with pytest.raises(HarnessError, match="needs the columns"):
        write_baselines(tmp_path, reference)

"""The measure of Python's share of a search, and the choice of its instances."""

from harness import gil
from harness.cli import main
from harness.instances import Instance
from tests.support.problems import golomb


def test_each_subsolver_has_time_in_python_and_outside_it(tmp_path):
    (path := tmp_path / "ruler.fzn").write_text(golomb(7))
    usage = gil.measure(Instance("ruler", path), threads=1, seconds=600)
    assert 0 < usage.python["model"] < usage.total["model"]
    assert 0 < usage.share < 1


def test_one_each_takes_the_first_instance_of_each_problem(tmp_path, monkeypatch):
    for name in ("a__1", "a__2", "b__1"):
        (tmp_path / f"{name}.fzn").write_text("solve satisfy;")
    monkeypatch.setattr(gil, "measure", lambda *_: gil.Usage({"lp": 10}, {"lp": 1}))
    assert main(["gil", str(tmp_path), "--one-each", "--out", str(tmp_path / "out")]) == 0
    report = (tmp_path / "out" / "report.md").read_text()
    assert "Median 10.0%, most 10.0%, on 2 instances" in report
    assert [name in report for name in ("a__1", "a__2", "b__1")] == [True, False, True]

"""The benchmark of models with continuous variables."""

import os

from harness.continuous import FILE, write_continuous
from harness.solvers import Driver
from tests.support.runs import BIN, ROOT


def test_it_resumes_and_tells_of_optima_that_differ(tmp_path, monkeypatch):
    monkeypatch.setenv("MZN_SOLVER_PATH", str(ROOT))
    monkeypatch.setenv("PATH", f"{BIN}{os.pathsep}{os.environ['PATH']}")
    models = [tmp_path / "a.mzn", tmp_path / "b.mzn"]
    for model in models:
        model.write_text("var 0.0..9.0: f; var 0..3: k; constraint f <= k / 2; solve maximize f;")
    (tmp_path / FILE).write_text("a,peer,True,1.5,1\nb,peer,True,1.6,1\nb,turbo-py,True,1.5,4\n")
    driver = Driver("minizinc")
    solvers = [driver.solver("peer: gecode"), driver.solver("turbo-py")]
    summary, doubtful = write_continuous(models, driver, solvers, 600, tmp_path)
    assert doubtful == ["b"]
    assert (tmp_path / FILE).read_text().splitlines()[3].startswith("a,turbo-py,True,1.5,")
    assert "1.5, 4.0 s" in summary

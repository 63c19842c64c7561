"""How a solution goes back into its FlatZinc."""

import pytest

from harness.verify import _pinned
from tests.support.runs import UNSATISFIABLE, solve_text

SETS = """var set of 1..4: a; var set of 1..4: b;
array [1..3] of var set of int: s :: output_array([1..3]) = [a, {1,3}, b];
constraint set_subset(a, b);
solve satisfy;
"""


@pytest.mark.parametrize(("last", "status"), [("1..4", ""), ("{1,2}", UNSATISFIABLE)])
def test_an_array_of_sets_is_pinned(tmp_path, last, status):
    (path := tmp_path / "sets.fzn").write_text(SETS)
    pinned = _pinned(path, f"s = array1d(1..3, [{{1,4}}, {{1,3}}, {last}]);\n")
    assert solve_text(pinned, "--engine", "cpu").status == status

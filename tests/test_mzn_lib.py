"""Each redefinition has the solutions that Gecode finds with the standard library."""

import pytest

from tests.support.runs import COMPLETE, UNSATISFIABLE, minizinc

XS = "array [0..2] of var -1..3: x;"
TASKS = "array [1..3] of var -1..3: s; var 0..2: d; var 0..2: r;"
TUPLES = "[| 1,2,3 | -1,0,9 | 1,2,3 | 0,0,0 | 3,2,3 | 1,2,-1 |]"

MODELS = {
    "table": f"{XS} constraint table(array1d(x), {TUPLES});",
    "table, aliased": f"{XS} constraint table([x[0], 2, x[0]], {TUPLES});",
    "table, impossible": f"{XS} constraint table([x[0], x[1] + 7, x[2]], {TUPLES});",
    "table, reified": f"{XS} var bool: b; constraint b <-> table(array1d(x), {TUPLES});",
    "cumulative": f"{TASKS} constraint cumulative(s, [2, 3, 1], [1, 2, 2], 3);",
    "cumulative, variable": f"""{TASKS} var -1..3: c;
        constraint cumulative(s, [d, 2, 0], [2, r, 3], c);""",
    "cumulative, long": """array [1..3] of var {0, 1, 90000, 90001}: s; var {0, 90000}: d;
        constraint cumulative(s, [d, 90001, 2], [1, 1, 2], 3);""",
    "cumulative, optional": """array [1..3] of var opt 0..2: s;
        constraint cumulative(s, [2, 2, 1], [1, 1, 1], 2);""",
    "cumulative, reified": f"{TASKS} constraint d = 1 <-> cumulative(s, [2, 3, 1], [1, r, 2], 3);",
    "circuit": "array [1..5] of var 0..6: x; constraint circuit(x);",
    "circuit, shifted": "array [3..6] of var 3..6: x; constraint circuit(x);",
    "circuit of two": "array [1..2] of var 1..2: x; constraint circuit(x);",
    "circuit of one": "array [1..1] of var 1..2: x; constraint circuit(x);",
    "extremes": f"{XS} constraint max(x) - min(x) = 2;",
    "clause, reified": """array [1..4] of var bool: b;
        constraint b[1] <-> (b[2] \\/ not b[3] \\/ not b[4]);""",
    "sets": "var set of 1..4: s; constraint card(s) = 2 /\\ not (3 in s);",
}


@pytest.mark.parametrize("name", MODELS)
def test_same_solutions_as_the_standard_library(tmp_path, name):
    (path := tmp_path / "m.mzn").write_text(f'include "globals.mzn";\n{MODELS[name]}\n')
    ours = minizinc("-a", "--non-unique", "--engine", "cpu", path)
    standard = minizinc("-a", "-G", "std", path, solver="gecode")
    assert ours.status == standard.status in (COMPLETE, UNSATISFIABLE), ours.stderr
    assert sorted(map(str, ours.solutions)) == sorted(map(str, standard.solutions))

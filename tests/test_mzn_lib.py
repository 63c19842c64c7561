"""Each redefinition has the solutions that Gecode finds with the standard library."""

import os
import re
from functools import cache

import pytest

from tests.support.library_calls import CALLS
from tests.support.library_case import Case
from tests.support.runs import COMPLETE, ROOT, UNSATISFIABLE, minizinc

XS = "array [0..2] of var -1..3: x;"
TASKS = "array [1..3] of var -1..3: s; var 0..2: d; var 0..2: r;"
TUPLES = "[| 1,2,3 | -1,0,9 | 1,2,3 | 0,0,0 | 3,2,3 | 1,2,-1 |]"
OPTIONAL = "array [1..3] of var opt 0..2: s; var 0..2: d;"
LOADS = "array [2..3] of var 0..4: load;"
GRAPH = "array [2..5] of var bool: ns; array [1..4] of var bool: es;"
EDGES = "[2, 3, 4, 4], [3, 4, 2, 5]"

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
    "subcircuit": "array [0..4] of var 0..4: x; constraint subcircuit(x);",
    "table, Boolean": """array [1..2] of var bool: x;
        constraint table(x, [| true, false | false, false |]);""",
    "all_different": f"{XS} constraint all_different(x) /\\ all_different([x[0] + 1, x[1], 2]);",
    "all_different, twice": f"{XS} constraint all_different([x[0], x[1], x[0]]);",
    "all_different, reified": f"{XS} constraint x[0] = 1 \\/ all_different(x);",
    "all_different_except": f"{XS} constraint alldifferent_except(x, {{0, 3}});",
    "all_different_except_0": f"{XS} constraint alldifferent_except_0([x[0], x[0], x[1], x[2]]);",
    "inverse": f"{XS} array [-1..1] of var -1..3: y; constraint inverse(x, y);",
    "inverse, of itself": "array [2..5] of var 0..9: x; constraint inverse(x, x);",
    "cardinality": f"{XS} var 0..9: n; constraint global_cardinality(x, [1, 7, 2], [n, 0, 1]);",
    "cardinality, bounds": f"""{XS}
        constraint global_cardinality(x, [0, 1, 2], [-1, 1, 0], [5, 2, 1]);""",
    "cardinality, closed": f"{XS} constraint global_cardinality_closed(x, [3, 1], [1, 0], [2, 2]);",
    "nvalue": f"{XS} var 0..2: n; constraint nvalue(n, x);",
    "disjunctive": f"{TASKS} constraint disjunctive(s, [d, 2, 0]);",
    "disjunctive, strict": f"{TASKS} constraint disjunctive_strict(s, [d, 2, 0]);",
    "disjunctive, optional": f"{OPTIONAL} constraint disjunctive(s, [d, 2, 1]);",
    "disjunctive, strict optional": f"{OPTIONAL} constraint disjunctive_strict(s, [d, 2, 0]);",
    "diffn": f"{TASKS} constraint diffn(s, [0, r, 1], [d, 2, 0], [2, 2, 1]);",
    "diffn, not strict": f"{TASKS} constraint diffn_nonstrict(s, [0, r, 1], [d, 2, 0], [2, 2, 1]);",
    "regular": f"{XS} constraint regular(x, 2, 2, [| 1, 2 | 2, 0 |], 1, {{2}});",
    "regular, on a set": f"""{XS}
        constraint regular(x, 2, -1..0, array2d(1..2, -1..0, [1, 2, 2, 1]), 1, {{2}});""",
    "mdd": f"""{XS} constraint mdd(array1d(x), 4, [1, 2, 2, 3], 5, [1, 1, 2, 3, 4],
        [{{0, 1}}, {{2}}, {{1}}, 0..9, {{-1, 3}}], [2, 3, 4, 4, 0]);""",
    "bin_packing": f"{XS} constraint bin_packing(3, array1d(x), [2, 0, 2]);",
    "bin_packing_capa": f"""{XS}
        constraint bin_packing_capa(array1d(0..1, [4, 2]), array1d(x), [2, 1, 2]);""",
    "bin_packing_load": f"{XS} {LOADS} constraint bin_packing_load(load, array1d(x), [2, 1, 2]);",
    "sort": f"{XS} array [1..3] of var 0..2: y; constraint sort(x, y);",
    "connected": f"{GRAPH} constraint connected({EDGES}, ns, es);",
    "dconnected": f"{GRAPH} constraint dconnected({EDGES}, ns, es);",
    "reachable": f"{GRAPH} var 1..6: r; constraint reachable({EDGES}, r, ns, es);",
    "dreachable": f"{GRAPH} var 1..6: r; constraint dreachable({EDGES}, r, ns, es);",
    "tree": f"{GRAPH} var 2..5: r; constraint tree({EDGES}, r, ns, es);",
    "alternative": f"{OPTIONAL} var opt 0..2: t; constraint alternative(t, d, s, [1, 2, 0]);",
    "span": f"{OPTIONAL} var opt 0..2: t; constraint span(t, d, s, [1, 2, 0]);",
    "lex, against symmetry": f"""{XS}
        constraint symmetry_breaking_constraint(lex_less(x, [x[2], x[1], x[0]]));""",
    "precedence, against symmetry": f"""{XS}
        constraint symmetry_breaking_constraint(value_precede_chain([2, 0, 1], x));""",
    "extremes": f"{XS} constraint max(x) - min(x) = 2;",
    "clause, reified": """array [1..4] of var bool: b;
        constraint b[1] <-> (b[2] \\/ not b[3] \\/ not b[4]);""",
    "sets": "var set of 1..4: s; constraint card(s) = 2 /\\ not (3 in s);",
    "sets, through other globals": """enum E = {A, B}; array [E] of var set of E: s;
        array [E] of var E: x; array [E] of var bool: b; var set of E: t;
        var set of E: u; var 0..9: n; constraint at_most1([s[A], t]);
        constraint int_set_channel(x, s) /\\ link_set_to_booleans(t, b) /\\ range(x, t, u);
        constraint sum_set([A, B], [2, 3], array_union([s[x[A]], u]), n);""",
}


@pytest.mark.parametrize("name", MODELS)
def test_same_solutions_as_the_standard_library(tmp_path, name):
    (path := tmp_path / "m.mzn").write_text(f'include "globals.mzn";\n{MODELS[name]}\n')
    # The standard decompositions of the graph constraints give each solution many times.
    ours = minizinc("-a", *["--non-unique"] * (GRAPH not in MODELS[name]), "--engine", "cpu", path)
    standard = minizinc("-a", "-G", "std", path, solver="gecode")
    assert ours.status == standard.status in (COMPLETE, UNSATISFIABLE), ours.stderr
    assert sorted(map(str, ours.solutions)) == sorted(map(str, standard.solutions))


REIFIED = {
    "circuit": ("array [2..5] of var 1..5: x;", "circuit(x)"),
    "subcircuit": ("array [0..3] of var 0..4: x;", "subcircuit(x)"),
    "regular": ("array [1..3] of var 0..3: x;", "regular(x, 2, 2, [| 1, 2 | 2, 0 |], 1, {2})"),
    "regular, on a set": (
        "array [1..2] of var 0..3: x;",
        "regular(x, 2, 2..3, array2d(1..2, 2..3, [1, 2, 2, 0]), 1, {2})",
    ),
    "table": ("array [1..6] of var 0..1: x;", "table(x, [| 0,1,0,1,0,1 | 1,1,1,0,0,2 |])"),
    "table, Boolean": ("array [1..2] of var bool: x;", "table(x, [| true, false |])"),
}


@pytest.mark.parametrize("name", REIFIED)
def test_what_the_standard_library_cannot_reify(tmp_path, name):
    variables, call = REIFIED[name]

    def solutions(constraint, solver, *flags):
        (path := tmp_path / "m.mzn").write_text(f'include "globals.mzn"; {variables} {constraint}')
        return minizinc("-a", *flags, path, solver=solver).solutions

    ours = solutions(f"var bool: b; constraint b <-> {call};", "turbo-py", "--engine", "cpu")
    for value, constraint in (("true", f"constraint {call};"), ("true false", "")):
        standard = sorted(each["x"] for each in solutions(constraint, "gecode", "-G", "std"))
        assert sorted(each["x"] for each in ours if each["b"] in value) == standard


@cache
def strict():
    flag = "--warn-non-authoritative-names"
    return [flag] * (flag in minizinc("--help").stdout)


@pytest.mark.parametrize("seed", range(100 if "THOROUGH" in os.environ else 1))
@pytest.mark.parametrize("name", CALLS)
def test_ill_behaved_arguments(tmp_path, name, seed):
    """The standard library has faults too, so where the two differ, the handbook decides."""
    case = Case(CALLS[name], f"{name} {seed}")
    (path := tmp_path / "m.mzn").write_text(case.text)
    flags = "-a", "--output-mode", "dzn", path
    ours = minizinc(*flags, *strict(), "--engine", "cpu")
    assert "disagrees" not in ours.stderr
    if ours.code or case.printed(ours) != sorted(case.solutions()):
        standard = minizinc(*flags, "-G", "std", solver="gecode")
        found, expected = ((run.code, case.printed(run)) for run in (ours, standard))
        assert found == expected, f"{case.text}\n{ours.stderr}"


def test_every_redefinition_has_ill_behaved_calls():
    names = {
        re.sub(r"^fzn_|_reif$|_enum$", "", path.stem) for path in ROOT.glob("mzn-lib/fzn_*.mzn")
    }
    assert len(names) > 20
    assert names <= CALLS.keys()


TASK = "var 0..1: s; var opt 0..1: t;"
WORD = "array [1..3] of var 1..3: x; array [1..3] of var 0..3: c;"
TWICE = "global_cardinality_closed(x, [2, 3, 2], [2, 0, 2], [3, 1, 3])"
#: Each with the number of its solutions.
ODD = {
    "an absent task": (f"{TASK} constraint disjunctive([s, <>, t], [1, 2, 0]);", 6),
    "an absent task, strictly": (
        f"{TASK} constraint disjunctive_strict([s, <>, t], [1, 2, 1]);",
        4,
    ),
    "an absent need": (f"{TASK} constraint cumulative([s, <>, t], [1, 2, 1], [2, 9, 2], 3);", 4),
    "an infinite exception": (f"{XS} constraint alldifferent_except(x, 0..infinity);", 112),
    "an infinite set": ("var 0..4: x; var bool: b; constraint b <-> x in 3..infinity;", 5),
    "an implied set": ("var 0..4: x; var bool: b; constraint b -> x in {0} union 3..infinity;", 8),
    "no rows": ("var 1..2: y; constraint table([y | i in 1..0], array2d(1..0, 1..0, []));", 0),
    "no columns": ("var 1..2: y; constraint table([y | i in 1..0], array2d(1..1, 1..0, []));", 2),
    "sets without members": ("var set of 1..0: s; var bool: b; constraint b <-> s <= s;", 1),
    "equal sets without a common value": (
        "var set of 1..2: s; var set of 3..4: t; var bool: b; constraint s = [t, {5}][b + 1];",
        1,
    ),
    "sets and nosets.mzn": (
        """include "nosets.mzn"; array [1..2] of var set of 1..3: s;
        constraint partition_set(s, 1..3) /\\ 1 in s[2];""",
        4,
    ),
    "a value covered twice": (f"{WORD} constraint global_cardinality(x, [2, 3, 2], c);", 27),
    "a value covered twice, reified": (
        f"{WORD} constraint not global_cardinality(x, [2, 2], [2, 2]) /\\ c = x;",
        21,
    ),
    "bounds on a value twice": (f"{WORD} constraint {TWICE} /\\ c = x;", 4),
    "bounds on a value twice, reified": (f"{WORD} constraint not {TWICE} /\\ c = x;", 23),
    "a reified maximum": (f"{XS} var bool: b; constraint b -> maximum(-1, x);", 126),
}


@pytest.mark.parametrize("name", ODD)
def test_odd_arguments(tmp_path, name):
    text, count = ODD[name]
    (path := tmp_path / "m.mzn").write_text(f'include "globals.mzn"; {text}')
    run = minizinc("-a", *strict(), "--engine", "cpu", path)
    assert (run.code, len(run.solutions), "disagrees" in run.stderr) == (0, count, False), (
        run.stderr
    )


def test_sets_are_ordered_as_minizinc_orders_constants(tmp_path):
    (path := tmp_path / "m.mzn").write_text(
        """var set of {1, 2, 5}: s; var set of {0, 2, 5}: t; var bool: b = (s < t);
        output ["agrees = ", show(fix(b) = (fix(s) < fix(t))), ";"];"""
    )
    run = minizinc("-a", "--non-unique", "--engine", "cpu", path)
    assert run.solutions == [{"agrees": "true"}] * 64


def test_a_file_still_brings_what_the_standard_one_includes(tmp_path):
    (path := tmp_path / "m.mzn").write_text(
        f"""include "alldifferent_except_0.mzn"; {XS}
        constraint global_cardinality_low_up(x, [1], [3], [3]);"""
    )
    assert len(minizinc("-a", "--engine", "cpu", path).solutions) == 1


def test_globals_on_constants_in_the_output(tmp_path):
    """MiniZinc 2.6 can evaluate only the first, with its own library too."""
    calls = [
        "inverse(v,v)",
        "all_different(v)",
        "alldifferent_except_0(v)",
        "nvalue(2,v)",
        "disjunctive(v,w)",
        "disjunctive_strict(v,w)",
        "diffn(v,w,w,v)",
        "diffn_nonstrict(v,w,w,v)",
        "bin_packing(2,v,w)",
        "global_cardinality(v,[1,2],[1,0])",
        "global_cardinality(v,[1,2],[1,0],[2,1])",
        "bin_packing_capa(w,v,w)",
        "bin_packing_load(w,v,w)",
    ]
    calls = calls[:1] if "version 2.6" in minizinc("--version").stdout else calls
    (path := tmp_path / "m.mzn").write_text(
        f"""include "globals.mzn"; array [1..3] of var 0..3: x; array [1..3] of int: w = [2, 0, 1];
        output ["x = ", show(x), let {{ array [1..3] of int: v = fix(x); }}
            in show([{",".join(calls)}]), ";"];"""
    )
    ours, standard = (
        minizinc("-a", "--engine", "cpu", path),
        minizinc("-a", "-G", "std", path, solver="gecode"),
    )
    assert len(ours.solutions) == 64
    assert sorted(map(str, ours.solutions)) == sorted(map(str, standard.solutions))

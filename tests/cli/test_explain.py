"""`turbo-py explain`, and --explain through MiniZinc, on models as they are written."""

import random
import re
from itertools import combinations, product

import pytest

import turbo_py
from tests.support.runs import BIN, RANDOM_MODELS, ROOT, minizinc, run_command
from turbo_py.frontend.minizinc.marking import Marking

MANUAL = (ROOT / "docs/explain.md").read_text(encoding="utf-8")


def explained(folder, text):
    (path := folder / "m.mzn").write_text(f'include "globals.mzn"; {text}', encoding="utf-8")
    return turbo_py.explain(path)


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/conflicts/*.mzn")), ids=lambda p: p.stem)
def test_the_stated_conflict(path):
    stated = re.search("% conflict: (.*)", path.read_text(encoding="utf-8"))[1].split(" | ")
    found = turbo_py.explain(path)
    assert sorted(each.name for each in found.conflict) == sorted(stated)
    assert (found.minimal, found.domains, len(found.correction)) == (True, (), 1)


def test_the_example_of_the_manual():
    run = run_command(BIN / "turbo-py", "explain", "examples/late_order.mzn", cwd=ROOT)
    assert (run.code, run.stderr) == (0, "")
    assert '(o=2): "Cake is due"' in run.stdout
    assert run.stdout in MANUAL
    driven = minizinc("--explain", "-g", "--keep-paths", ROOT / "examples/late_order.mzn")
    assert re.findall('".*"', driven.stdout) == re.findall('".*"', run.stdout)


#: Those that MiniZinc folds into domains, into one variable, or into each other.
FORMS = {
    "{a} = {b}": lambda a, b, c, k: a == b,
    "{a} = {k}": lambda a, b, c, k: a == k,
    "{a} < {b}": lambda a, b, c, k: a < b,
    "not ({a} = {k})": lambda a, b, c, k: a != k,
    "{a} = {k} -> {b} > {c}": lambda a, b, c, k: a != k or b > c,
    "abs({a} - {b}) = {k}": lambda a, b, c, k: abs(a - b) == k,
    "{a} = max({b}, {c})": lambda a, b, c, k: a == max(b, c),
    "[2, 1, 2][{a}] = {b}": lambda a, b, c, k: a <= 3 and b == (2, 1, 2)[a - 1],
    "{a} div ({b} - 1) = {k}": lambda a, b, c, k: b != 1 and a // (b - 1) == k,
    "all_different([{a}, {b}, {c}])": lambda a, b, c, k: len({a, b, c}) == 3,
    "all_equal([{a}, {b}])": lambda a, b, c, k: a == b,
    "increasing([{a}, {b}, {c}])": lambda a, b, c, k: a <= b <= c,
    "if {a} > {k} then {b} = 1 else {c} = 1 endif": lambda a, b, c, k: (b if a > k else c) == 1,
}


@pytest.mark.parametrize("seed", range(RANDOM_MODELS // 10))
def test_random_models_agree_with_brute_force(tmp_path, seed):
    rng = random.Random(seed)
    drawn = [(rng.choice([*FORMS]), rng.sample(range(3), 3), rng.randint(1, 3)) for _ in range(10)]
    text = "var 1..4: x; var 1..4: y; var 1..4: z;\n" + "".join(
        f'constraint :: "{n}" {form.format(a="xyz"[a], b="xyz"[b], c="xyz"[c], k=k)};\n'
        for n, (form, (a, b, c), k) in enumerate(drawn)
    )
    broken = {
        frozenset(
            str(n)
            for n, (form, at, k) in enumerate(drawn)
            if not FORMS[form](*(x[i] for i in at), k)
        )
        for x in product(range(1, 5), repeat=3)
    }
    found = explained(tmp_path, text)
    assert (found is None) == (frozenset() in broken)
    if found:
        conflict, correction = (
            {c.name for c in each} for each in (found.conflict, found.correction)
        )
        assert all(each & conflict for each in broken), text
        for fewer in combinations(conflict, len(conflict) - 1):
            assert any(each.isdisjoint(fewer) for each in broken), text
        assert correction in broken, text
        assert len(correction) == min(map(len, broken)), text


CASES = {
    "a comparison that MiniZinc decides": (
        "var 1..3: x; var 1..9: y; constraint x > 5; constraint y > 2;",
        ["x > 5"],
        ["x in 1..3"],
    ),
    "a domain that an element also implies": (
        """array [1..4] of var 1..3: x; constraint all_different(x);
        solve minimize sum(i in 1..4)([4, 2, 9][x[i]]);""",
        ["all_different(x)"],
        ["x in 1..3"],
    ),
    "a defined variable": (
        "var 1..9: x; var 1..9: y; var 2..5: w = x + y; constraint x >= 3 /\\ y >= 3 /\\ y < 8;",
        ["x >= 3", "y >= 3"],
        ["w in 2..5"],
    ),
    "a predicate, also called on parameters": (
        """var 0..20: x; predicate above(var int: a, int: k) = a > k /\\ a != 19;
        constraint above(x, 7); constraint forall(i in 3..3)(x < 2 * i);
        output [show(above(x, 2))];""",
        ["a > k, in above(x, 7)", "x < 2 * i"],
        [],
    ),
    "floats": (
        """var 0.0..5.0: f; var 0.0..5.0: g; var 0..3: k;
        constraint f + g >= 7.5; constraint f <= k * 0.5; constraint g >= 1.0;""",
        ["f + g >= 7.5", "f <= k * 0.5"],
        ["g in 0.0..5.0", "k in 0..3"],
    ),
    "sets": (
        """var set of 1..3: s; var set of 1..3: t; constraint card(s) >= 2; constraint s = t;
        constraint 1 in s; constraint t subset {1};""",
        ["card(s) >= 2", "s = t", "t subset {1}"],
        [],
    ),
    "a universe": (
        "var set of 1..3: s; var 1..9: x; constraint x in s; constraint x > 5;",
        ["x in s", "x > 5"],
        ["s subset 1..3"],
    ),
    "a global that MiniZinc turns into one variable": (
        "array [1..2] of var 1..3: x; constraint all_equal(x); constraint x[1] < x[2];",
        ["all_equal(x)", "x[1] < x[2]"],
        [],
    ),
    "a definition that restricts an index": (
        "var 0..5: i;\nvar int: cost = [5, 6, 7][i];\nconstraint i > 3;",
        ["var int: cost = [5, 6, 7][i];", "i > 3"],
        [],
    ),
    "a definition by a function with a constraint": (
        """function var int: half(var int: a) = let { var 0..9: h; constraint 2 * h = a } in h;
        var 0..9: x; constraint x = 3;\nvar int: z = half(x);""",
        ["var int: z = half(x);", "x = 3"],
        [],
    ),
    "what MiniZinc refutes": ("\nvar 5..1: x;\n", ["var 5..1: x;"], []),
}


@pytest.mark.parametrize(("text", "conflict", "domains"), CASES.values(), ids=CASES)
def test_a_conflict_and_its_domains(tmp_path, text, conflict, domains):
    found = explained(tmp_path, text)
    assert sorted(each.text for each in found.conflict) == sorted(conflict)
    assert [each.text for each in found.domains] == domains


def test_included_files_and_data(tmp_path):
    (tmp_path / "rules").mkdir()
    (tmp_path / "rules/größe.mzn").write_bytes(
        "% Größe\r\nconstraint x = y;\r\n".encode("utf-8-sig")
    )
    (tmp_path / "m.mzn").write_text(
        'include "rules/größe.mzn"; int: n; int: m; var 1..9: x; var 1..9: y;\n'
        "constraint forall(i in n..m)(x != i);\nconstraint y = 4;",
        encoding="utf-8",
    )
    (tmp_path / "d.dzn").write_text("n = 2;")
    run = run_command(BIN / "turbo-py", "explain", "m.mzn", "d.dzn", "-D", "m=5", cwd=tmp_path)
    assert sorted(run.stdout.splitlines()[1:4]) == [
        "  m.mzn:2 (i=4): x != i",
        "  m.mzn:3: y = 4",
        "  rules/größe.mzn:2: x = y",
    ]


def test_a_model_that_only_compiles_without_markers_says_so(tmp_path):
    text = "var 1..5: k; var 0..9: x; constraint k = 3; constraint 2 * x * x = fix(k);"
    assert "may leave some out" in str(explained(tmp_path, text))


def test_a_global_that_cannot_be_reified_loses_only_its_own_marker(tmp_path):
    text = """var bool: a; var bool: b; var bool: c; constraint a = b; constraint a;
        constraint dag([1, 2], [2, 1], [true, true], [b, c]); constraint c;"""
    found = explained(tmp_path, text)
    assert len(found.conflict) == 4
    assert ["reify dag" in each for each in found.caveats] == [True]


def test_a_model_named_as_the_global_that_it_includes(tmp_path):
    text = 'include "circuit.mzn"; var 1..2: x; constraint circuit([x, 1]) /\\ x = 1;'
    (path := tmp_path / "circuit.mzn").write_text(text)
    assert len(turbo_py.explain(path).conflict) == 2


def test_it_leaves_no_file_behind(tmp_path):
    assert explained(tmp_path, "var 1..9: x; constraint x > 9;")
    assert {each.suffix for each in [*tmp_path.iterdir(), *ROOT.glob("mzn-lib/*.*")]} == {".mzn"}


def test_a_model_with_a_solution_or_a_fault(tmp_path):
    assert explained(tmp_path, "var 1..9: x; constraint x > 2;") is None
    with pytest.raises(turbo_py.InputError, match=r"m\.mzn:2: type error: undefined identifier"):
        explained(tmp_path, "var 1..9: x;\nconstraint x > z;")
    run = run_command(BIN / "turbo-py", "explain", tmp_path / "none.mzn")
    assert (run.code, run.stderr.count("\n")) == (1, 1)
    assert "cannot read" in run.stderr


@pytest.mark.parametrize(
    "expected",
    [
        r"«a > 1» /\ («b») :: m(2) /\ p(a) /\ «increasing(x)»",
        r'assert(n > 0, "m", «a = b»)',
        r"«a /\ b -> c»",
        r'forall(i in S where i > 1)((«x[i] = 1») :: "at \(f(";)")); %")',
        r'«exists(i in S)(x[i])» :: "some"',
        r"forall([«x[i] < 3» | i in S]) /\ «forall(bs)»",
        r"let { var 1..2: t; constraint «t > 1»; } in «t = a» /\ «b»",
        r"if n > 1 then «a» elseif m then q(a) else true endif",
        r"«if n > 1 then a else b endif = c»",
        r"redundant_constraint(«a < b») /* ; */ /\ all_different(i in S)(x[i])",
        r"«not (a)»",
    ],
)
def test_where_the_markers_go(expected):
    plain = expected.replace("«", "").replace("»", "")
    wanted = expected.replace("«", "turbo_item(").replace("»", "/*end*/)")
    marking = Marking({"p", "q"}, str, lambda _: True)
    assert marking(f'constraint :: "c" {plain};') == f'constraint :: "c" {wanted};'

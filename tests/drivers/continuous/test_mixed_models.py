"""Models with continuous variables, as users write them."""

import re
from fractions import Fraction

import pytest

import turbo_py
from tests.support.device import card
from tests.support.runs import (
    COMPLETE,
    ROOT,
    UNBOUNDED,
    UNSATISFIABLE,
    compiled,
    solve_text,
)
from turbo_py.base.errors import InputError
from turbo_py.frontend.reader import parse
from turbo_py.inspection import inspect_model

MODELS = sorted((ROOT / "tests/continuous").glob("*.mzn"))
X = "var 0..100: x;"


def assert_optimum(run, value):
    assert (run.status, run.stderr) == (COMPLETE, "")
    assert float(run.statistics["objective"]) == pytest.approx(value, rel=1e-6, abs=1e-8)


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_the_stated_answer(path):
    text = path.read_text(encoding="utf-8")
    run = solve_text(compiled(text), "-s", "--node-limit", "200000")
    match re.search(r"% expect:(.*)", text)[1].split():
        case ["optimum", value]:
            assert_optimum(run, float(value))
        case [ending]:
            assert run.status == {"unsatisfiable": UNSATISFIABLE, "unbounded": UNBOUNDED}[ending]


OPTIMA = {
    "a big M": (
        """var 0..1: open; var 0.0..1e9: flow; constraint flow <= 1e9 * open /\\ flow >= 0.01;
        solve minimize 1000 * open + flow;""",
        1000.01,
    ),
    "a root": (f"{X} constraint sqrt(x + 1) <= 2.5; solve maximize x;", 5),
    "a logarithm": (f"{X} solve maximize 10 * ln(x + 1) - 0.5 * x;", 20.45732274),
    "a quotient": (
        f"{X} var 0.0..50.0: f; constraint f / (x + 1) <= 0.3; solve maximize f - 0.25 * x;",
        5.3,
    ),
    "a gap in the cases": (
        f"""{X} var 0.0..9.0: f; constraint (x > 20 -> f = 0.8) /\\ (x < 20 -> f = 1.1);
        solve maximize f + x / 100;""",
        9.2,
    ),
    "long decimals": (
        "var 0..1000000000: x; var 0..9: y; solve maximize 0.123456789011 * x + y;",
        123456798.011,
    ),
    "a wide range, searched from its worst end": (
        "var 0..1000000000: x; var -999..999: y; solve maximize 0.000123456789011 * x + y / 7.1;",
        123456.789011 + 999 / 7.1,
    ),
    "no bounds": (
        """var float: a; var float: b; var int: k; constraint a + 2 * b <= 7.5 /\\ a - b <= k;
        constraint k <= b; solve maximize a + b;""",
        5.5,
    ),
    "an extreme that is pushed outward": (
        """var -3.0..2.0: a; var -1.0..4.0: b; constraint a + b <= 1.5;
        solve maximize abs(a) + max(a, b);""",
        7,
    ),
}


@pytest.mark.parametrize(("model", "optimum"), OPTIMA.values(), ids=OPTIMA)
def test_an_optimum(model, optimum):
    assert_optimum(solve_text(compiled(model), "-s"), optimum)


FLEET = """var int: trucks; var int: drivers; var float: tons; solve maximize 3.0 * tons - trucks;
    constraint trucks >= 0 /\\ 0.0 <= tons /\\ tons <= 20.5 * trucks;
    constraint 2 * trucks <= 3 * drivers;"""


def test_a_ray_moves_integers_within_their_own_constraints():
    assert solve_text(compiled(FLEET)).status == UNBOUNDED
    limited = f"{FLEET} constraint 2 * drivers <= trucks + 5;"
    assert_optimum(solve_text(compiled(limited), "-s"), 15 * 60.5)


PAIR = "var 0.0..1.0: a :: output_var; var 0.0..1.0: b :: output_var;"


def test_a_strict_inequality_is_strict_as_printed():
    run = solve_text(f"{PAIR} constraint float_lt(a, b); solve maximize a;", "-s")
    assert_optimum(run, 1)
    assert Fraction(run.solutions[-1]["a"]) < Fraction(run.solutions[-1]["b"])


def test_a_strict_cycle_is_refuted():
    text = f"{PAIR} constraint float_lt(a, b); constraint float_le(b, a); solve satisfy;"
    assert solve_text(text).status == UNSATISFIABLE


def test_rounding_opens_no_strict_gap():
    text = """var -3.0..1.0: a; var -2.0..3.0: b;
        constraint float_lin_eq([-3.0, 1.3], [a, b], -1.0);
        constraint float_lin_lt([-1.3], [b], -2.0); solve satisfy;"""
    assert solve_text(text).status == UNSATISFIABLE


def test_a_tie_is_a_solution():
    text = """var 0.0..0.1: a; var 0.0..0.2: b;
        constraint float_lin_le([-1.0, -1.0], [a, b], -0.3); solve satisfy;"""
    assert len(solve_text(text).solutions) == 1


STEPS = """var 0..3: k :: output_var; var float: n; var 0.5..2.5: f :: output_var;
    var 0.0..9.0: g :: output_var; var bool: p; var bool: q; var bool: r;
    constraint int2float(k, n); constraint float_lin_le([1.0, -1.0], [n, f], 0.0);
    constraint float_lin_le([1.0, 1.0], [f, g], 6.0); constraint int_le_reif(k, 2, r);
    constraint float_le_reif(5.0, g, p); constraint int_le_reif(2, k, q);"""


def test_all_solutions_are_one_for_each_assignment_of_the_integers():
    run = solve_text(f"{STEPS} solve satisfy;", "-a")
    assert (sorted(run.values("k")), run.status) == ([(0,), (1,), (2,)], "")


def test_goals_take_their_turns():
    goals = "goal_hierarchy([int_max_goal(k), float_max_goal(g)])"
    run = solve_text(f"{STEPS} solve :: {goals} satisfy;")
    assert (run.status, run.solutions[-1]) == (COMPLETE, {"k": "2", "f": "2.0", "g": "4.0"})


def test_assumptions_get_a_minimal_core():
    run = solve_text(f"{STEPS} constraint fzn_assume([p, r, q]); solve satisfy;")
    assert "%%%mzn-core: [p, q]\n" + UNSATISFIABLE in run.stdout


@pytest.mark.minizinc
@pytest.mark.parametrize(
    "flags", ["-f -p 3 -i", pytest.param("--engine cuda", marks=card), "--no-learning"]
)
def test_flags_change_no_answer_and_bring_no_warning(flags):
    model = compiled((ROOT / "examples/bakery.mzn").read_text(encoding="utf-8"))
    run = solve_text(model, "-s", *flags.split())
    assert_optimum(run, 485.3)
    assert run.statistics["engine"] == '"cpu"'


def test_a_node_limit_claims_nothing_and_its_bound_holds():
    model = compiled((ROOT / "tests/continuous/lot-sizing-8-by-12.mzn").read_text(encoding="utf-8"))
    run = solve_text(model, "-s", "--node-limit", "150")
    assert run.status != COMPLETE
    assert float(run.statistics["objectiveBound"]) <= 8334.2841


def test_the_python_api_and_inspect(tmp_path):
    (path := tmp_path / "m.fzn").write_text(f"{STEPS} solve maximize g;")
    *_, best = turbo_py.solve(path)
    assert (dict(best), best.objective) == ({"k": 0, "f": 0.5, "g": 5.5}, 5.5)
    assert "k" in "".join(inspect_model(path, "tcn", as_json=False))
    assert "leaves out 2 continuous variables" in "".join(inspect_model(path, None, as_json=False))


REFUSALS = {
    "a product": (
        "var 0.0..9.0: a; var 0.0..9.0: b; constraint a * b >= 2.0;",
        r"float_times of 'a' and 'b', on line \d+, is not linear .* both factors are continuous",
    ),
    "a quotient": (
        "var 0.0..9.0: a; var 1.0..9.0: b; constraint a / b >= 2.0;",
        "float_div of 'a' and 'b'.* its divisor is continuous",
    ),
    "a root": (
        "array [0..1] of var 0.0..9.0: w; constraint sqrt(w[0] + w[1]) <= 2.5;",
        r"float_sqrt of an expression with .*'w\[0\]'.* use piecewise_linear",
    ),
    "a wide table": (
        "var 0..1000000: x; constraint sqrt(x) <= 22.5;",
        "float_sqrt of an expression with 'x'.* at most 10,000 values",
    ),
    "an unbounded factor": (
        "var int: x; var 0.0..1.0: f; constraint f * x >= 2.5;",
        "'f'.* an integer one without bounds",
    ),
}


@pytest.mark.parametrize(("model", "message"), REFUSALS.values(), ids=REFUSALS)
def test_a_refusal_names_the_constraint_and_its_variables(model, message):
    with pytest.raises(InputError, match=message) as error:
        parse(compiled(model))
    assert "INTRODUCED" not in str(error.value)

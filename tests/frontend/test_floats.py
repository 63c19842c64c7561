"""Floats that the integers determine."""

import math
import operator
import os
import random
import subprocess
import sys
from fractions import Fraction

import pytest

import turbo_py
from tests.frontend.float_models import FloatModel, printed
from tests.support.runs import COMPLETE, UNSATISFIABLE, compiled, minizinc, solve_text
from turbo_py.frontend.floats.decimals import read_literal
from turbo_py.model.flatzinc import Scale

WORDS = {"false": "0", "true": "1"}


def solutions(run, names):
    return [tuple(Fraction(WORDS.get(s[n], s[n])) for n in names) for s in run.solutions]


def check_random_model(seed, flags):
    model = FloatModel(seed)
    run = solve_text(model.json if seed % 3 == 0 else model.text, "-a", "-s", *flags)
    found = solutions(run, model.outputs)
    expected = [tuple(printed(row[name]) for name in model.outputs) for row in model.rows]
    assert run.status == (COMPLETE if expected else UNSATISFIABLE), model.text
    if model.goal == "satisfy" or not expected:
        assert sorted(found) == sorted(expected), model.text
        return
    place = model.outputs.index(model.objective)
    best = (min if model.goal == "minimize" else max)(row[place] for row in expected)
    assert set(found) <= set(expected), model.text
    figures = [Fraction(run.statistics[name]) for name in ("objective", "objectiveBound")]
    assert [found[-1][place], *figures] == [best] * 3, model.text


def test_random_models_on_the_cpu():
    for seed in range(3000 if "THOROUGH" in os.environ else 60):
        check_random_model(seed, ("--engine", "cpu"))


def test_random_models_on_each_engine(engine):
    for seed in range(60, 64):
        check_random_model(seed, engine)


X, XY = "var 0..100: x;", "var 0..100: x; var 0..100: y;"
PRICES = "array [1..3] of float: p = [1.5, 2.25, 0.3];"

OPTIMA = {
    "a computed bound": ("var 0..3: x; var float: f = 0.7 * x; solve maximize 1.1 * f;", "2.31"),
    "a user's bound": (f"{X} var 0.0..2.0999999999: f = 0.7 * x; solve maximize f;", "1.4"),
    "a tie": (f"{X} constraint 0.1 * x <= 0.3; solve maximize x;", "3"),
    "a strict tie": (f"{X} constraint 0.7 * x > 2.1; solve minimize x;", "4"),
    "thirds": (f"{X} constraint x / 3 <= 7 /\\ x / 49 >= 3 / 7; solve maximize x / 9;", "7/3"),
    "folded sums": (f"{X} constraint (1 - 0.95) * x + 100.1 <= 100.4; solve maximize x;", "6"),
    "a margin above": (f"{X} constraint 125000.0 * x >= 2000000.0 + 1e-9; solve minimize x;", "17"),
    "a margin below": (f"{X} constraint 250000.0 * x <= 3000000.0 - 1e-9; solve maximize x;", "11"),
    "a margin on a price": (f"{X} constraint 19.99 * x >= 199.9 + 1e-12; solve minimize x;", "11"),
    "a margin at a bound": (
        "var 0..12: x; var 0.0..3000000.0 - 1e-9: f = 250000.0 * x; solve maximize x;",
        "11",
    ),
    "terms that cancel": (
        f"""{XY} constraint 0.1 * (x + y) + 0.2 * (x - y) = 0.3 * x - 0.5;
        constraint x * 1.1 * 1.1 <= 12.1; solve maximize x + y;""",
        "15",
    ),
    "far from a tie": (f"{X} constraint 4 * atan(1) * x * x <= 1000; solve maximize x;", "17"),
    "if-then-else": (
        f"""{X} var float: each = if x >= 20 then 0.8 elseif x >= 10 then 0.9 else 1.0 endif;
        constraint x * each <= 17.5; solve maximize x * each;""",
        "17.1",
    ),
    "cases": (
        f"""{XY} var float: f; constraint 0.5 * x > 0.3 * y -> f = 1.5;
        constraint 0.5 * x <= 0.3 * y -> f = 0.07 * y; solve maximize f;""",
        "7",
    ),
    "one of several": (
        f"""{PRICES} array [1..3] of var 0..1: k; var float: f; constraint sum(k) = 1;
        constraint forall (i in 1..3) (k[i] = 1 -> f = p[i]); solve minimize f;""",
        "0.3",
    ),
    "a finite domain": (
        f"{X} var {{0.5, 1.5, 2.25}}: f; constraint f * x = 4.5; solve maximize f - x;",
        "0.25",
    ),
    "outside a set": (
        f"{X} constraint not (0.25 * x in {{0.0, 0.25, 2.25}}); solve minimize x;",
        "2",
    ),
    "a system": (
        f"""{X} var float: net; var float: tax;
        constraint net + tax = x /\\ tax = 0.25 * net /\\ tax <= 10.1; solve maximize net;""",
        "40",
    ),
    "a matrix": (
        """var 0..9: x; var 1..2: i; var 0..2: j; constraint i + j < 4;
        solve maximize array2d(1..2, 0..2, [0.1 * k * x | k in 1..6])[i, j];""",
        "4.5",
    ),
    "an average": (
        f"""{PRICES} array [1..3] of var 0..1: k; constraint sum(k) >= 2;
        solve minimize sum (i in 1..3) (p[i] * k[i]) / sum(k);""",
        "0.9",
    ),
    "deviations": (
        """array [1..3] of var 0..6: x; var float: mean = sum(x) / 3; constraint sum(x) = 17;
        solve minimize sum (i in 1..3) (pow(x[i] - mean, 2) + abs(x[i] - mean));""",
        "2",
    ),
    "no bounds": (
        """var int: x; var int: y; constraint x >= 0 /\\ y >= 0 /\\ 0.5 * x + 1.5 * y <= 10.2;
        solve maximize 1.1 * x + 3.4 * y;""",
        "22.6",
    ),
}


@pytest.mark.parametrize(("model", "optimum"), OPTIMA.values(), ids=OPTIMA)
@pytest.mark.minizinc
def test_what_minizinc_compiles(model, optimum, sequential):
    run = solve_text(compiled(model), "-s", *sequential)
    found = Fraction(run.statistics["objective"])
    assert (found, run.status) == (printed(Fraction(optimum)), COMPLETE)


@pytest.mark.parametrize(
    ("literal", "meant"),
    [
        (0.1234567890123, "0.1234567890123"),
        (1.000000000001, "1.000000000001"),
        (0.1 + 0.2, "0.3"),
        (1.1 * 1.1, "1.21"),
        (1.07**5, "1.4025517307"),
        (100.4 - 100.1, "0.3"),
        (0.1 + 0.2 - 0.3, "0"),
        (-1 / 3, "-1/3"),
        (19.99 / 1.19, "1999/119"),
        (19 * (1 - 0.97), "0.57"),
        (4.35 * 100, "435"),
        ((91.88 - 91.70) * 12, "2.16"),
        (316.21 - 315.76 + 0.3, "0.75"),
        ((667.8 - 663.7) * 19, "77.9"),
        (100000 + 1e-10, "100000.0000000001"),
        (2000000 + 1.5e-8, "2000000.000000015"),
        (0.3 + 1e-15, None),
        (2000000 + 2**-20, None),
        (100 + 5e-13, None),
        (0.07 * 1e8, "7000000"),
        (2.0**53 - 1, str(2**53 - 1)),
        (8.63000000000001, None),  # 90.01 - 81.38, or 8.63 + 1e-14
        (2**0.5, None),
    ],
)
def test_which_number_a_literal_stands_for(literal, meant):
    for each in (literal, float(f"{literal:.16g}")):
        value, doubt = read_literal(each)
        assert (value, bool(doubt)) == (Fraction(meant or repr(each)), not meant)


@pytest.mark.parametrize(
    "bound", ["0.3", "1", "1/3", "19.99", "4096", "2000000", "3000000", "1e11"]
)
def test_a_margin_is_kept(bound):
    bound = Fraction(bound)
    least = 0 if bound.denominator == 1 else 0.9e-10
    margins = [digit * 10.0**-power for digit in (1, -1, 2.5, -4, 7) for power in range(1, 13)]
    for margin in (each for each in margins if abs(each) > max(8 * math.ulp(bound), least)):
        value, doubt = read_literal(float(f"{float(bound) + margin:.16g}"))
        assert (value - bound) / Fraction(margin) > 0.7, margin
        assert doubt < abs(margin), margin


def test_rounding_in_a_product_or_a_sum_of_prices_is_undone():
    rng = random.Random(0)
    for _ in range(300):
        a, b, c = (Fraction(rng.randint(1, 99_999), 100) for _ in "abc")
        for operation in (operator.mul, operator.add):
            folded = operation(float(a), float(b)) + float(c)
            assert read_literal(float(f"{folded:.16g}")) == (operation(a, b) + c, 0)


def test_every_small_fraction_is_recognised():
    for fraction in (Fraction(top, bottom) for top in (1, 7, 100) for bottom in range(1, 400)):
        assert read_literal(float(f"{float(fraction):.16g}")) == (fraction, 0)


def test_how_a_value_is_printed():
    texts = [Scale(1, 0, 1).text(2), Scale(-3, 1, 40).text(1), Scale(1, 0, 3).text(1)]
    assert texts == ["2.0", "-0.05", "0.3333333333333333"]
    assert Scale(1, 0, 10**19).text(10**18 + 1) == "0.1000000000000000001"


HALVES = """var 0..3: x; var float: n; var float: f :: output_var;
array [1..2] of var float: a :: output_array([0..1]) = [n, 0.25];
constraint int2float(x, n); constraint float_lin_eq([0.5, 1.0], [n, f], 0.25);
solve %s;"""


def test_a_float_search_is_followed(sequential):
    search = ":: float_search([f, 0.5], 0.01, input_order, indomain_min, complete) satisfy"
    run = solve_text(HALVES % search, "-a", *sequential)
    assert [each["f"] for each in run.solutions] == ["-1.25", "-0.75", "-0.25", "0.25"]
    assert (run.solutions[0]["a"], run.stderr) == ("array1d(0..1,[3.0,0.25])", "")


def test_the_log_is_in_the_units_of_the_model():
    run = solve_text(HALVES % "minimize f", "-v", "--engine", "cpu")
    assert "objective -1.25  bound -1.25  gap 0.00%" in run.stderr


def test_the_python_api_gives_floats(tmp_path):
    (path := tmp_path / "m.fzn").write_text(HALVES % "minimize f")
    *_, best = found = turbo_py.solve(path, engine="cpu")
    assert (dict(best), best.objective) == ({"f": -1.25, "a": [3.0, 0.25]}, -1.25)
    assert found.statistics["objectiveBound"] == -1.25


def test_minizinc_reads_what_is_printed(tmp_path):
    model = f"{X} var float: f; var float: g; constraint f = x / 3 /\\ g = -1e-7 * x /\\ x > 99;"
    (path := tmp_path / "m.mzn").write_text(model)
    (solution,) = minizinc("--engine", "cpu", path).solutions
    assert (float(solution["f"]), float(solution["g"])) == pytest.approx((100 / 3, -1e-5))


def test_an_integer_model_imports_nothing_for_floats():
    script = """import sys; from turbo_py.frontend.reader import parse
parse("var 1..3: x; solve :: restart_geometric(1.5, 10) satisfy;")
sys.exit("turbo_py.frontend.floats" in sys.modules)"""
    subprocess.run([sys.executable, "-c", script], check=True)

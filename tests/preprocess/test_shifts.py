"""Tests of variables that differ by a constant."""

from itertools import product
from random import Random

from tests.support.runs import RANDOM_MODELS, solve_text
from turbo_py.frontend.decompose import decompose
from turbo_py.frontend.reader import parse
from turbo_py.preprocess import preprocess


def test_a_chain_of_shifts_has_one_boolean_for_a_value():
    text = "var 0..9: x; var 0..9: y; var 0..9: z; var bool: a; var bool: b; var bool: c;"
    rows = "int_lin_eq([1,-1],[x,y],2)", "int_lin_eq([1,-1],[z,y],-1)"
    rows += "int_eq_reif(x,5,a)", "int_eq_reif(2,z,b)", "int_eq_reif(y,4,c)"
    text += "".join(f"constraint {row};" for row in rows) + "solve satisfy;"
    a, b, c = preprocess(decompose(parse(text)))[1].names[3:]
    assert a == b != c


def test_no_solution_changes():
    for seed in range(2 * RANDOM_MODELS):
        random = Random(seed)
        shifts = [(*random.sample(range(4), 2), random.randint(-2, 2)) for _ in range(2 + seed % 2)]
        tests = [(random.randrange(4), random.randint(0, 4)) for _ in range(8)]
        names = [f"x{n}" for n in range(4)] + [f"b{n}" for n in range(8)]
        text = "".join(
            f"var {'0..4' if n < 4 else 'bool'}: {x} :: output_var;" for n, x in enumerate(names)
        )
        rows = [f"int_lin_eq([1,-1],[x{x},x{y}],{c})" for x, y, c in shifts]
        rows += [f"int_eq_reif(x{x},{k},b{n})" for n, (x, k) in enumerate(tests)]
        rows += ["bool_clause([b0,b1,b2],[b3])", "bool_eq(b4,false)"]
        text += "".join(f"constraint {row};" for row in rows) + "solve satisfy;"
        wanted = []
        for values in product(range(5), repeat=4):
            b = [int(values[x] == k) for x, k in tests]
            holds = all(values[x] - values[y] == c for x, y, c in shifts)
            wanted += [(*values, *b)] * (holds and (any(b[:3]) or not b[3]) and not b[4])
        assert sorted(solve_text(text, "--engine", "cpu", "-a").values(*names)) == wanted, text

"""A cycle of inequalities that has no solution is refuted at once, however wide the domains."""

import pytest

from tests.support.runs import UNSATISFIABLE, solve_text

CYCLES = {
    "comparisons": ["int_lt(x,y)", "int_lt(y,x)"],
    "three steps": ["int_lt(x,y)", "int_le(y,z)", "int_lin_le([1,-1],[z,x],0)"],
    "a third term": ["int_plus(x,d,y)", "int_le(y,x)"],
    "a long sum": ["int_lin_le([1,1,1,-1],[x,d,e,y],0)", "int_lin_le([1,-1],[y,x],1)"],
    "a maximum": ["int_max(x,d,y)", "int_lt(y,x)"],
    "a minimum": ["int_min(x,z,y)", "int_lt(x,y)"],
    "a factor": ["int_lin_le([2,-1],[x,y],0)", "int_lin_le([-2,1],[x,y],-1)"],
}
MODES = {"plain": ["--no-learning"], "default": [], "free": ["-f"]}
SEARCH = ":: bool_search([b],input_order,indomain_max,complete)"


def model(domain, constraints):
    text = "".join(f"var {domain}: {name} :: output_var;" for name in "xyz")
    text += "var 1..3: d; var 1..3: e; var bool: b :: output_var;"
    return (
        text + "".join(f"constraint {each};" for each in constraints) + f"solve {SEARCH} satisfy;"
    )


def solve(text, mode):
    run = solve_text(text, "--engine", "cpu", "-s", *MODES[mode])
    assert int(run.statistics.get("propagations", 0)) < 1000
    return run


@pytest.mark.parametrize("top", [10**8, 10**15, 10**18])
@pytest.mark.parametrize("name", CYCLES)
def test_at_the_root(name, top):
    assert solve(model(f"0..{top}", CYCLES[name]), "plain").status == UNSATISFIABLE


@pytest.mark.parametrize("mode", MODES)
def test_under_a_condition(mode):
    run = solve(model(f"0..{10**12}", ["int_lt(x,y)", "int_le_reif(y,x,b)"]), mode)
    assert run.values("b", "x", "y") == [(0, 0, 1)]


def test_without_an_upper_bound():
    run = solve(model("int", ["int_le(0,x)", *CYCLES["comparisons"]]), "default")
    assert run.status == UNSATISFIABLE


@pytest.mark.parametrize("mode", MODES)
def test_a_cycle_that_converges_is_no_contradiction(mode):
    """With b, x >= y and 100 y >= 99 x + 50,000: the bounds creep up to 50,000."""
    constraints = ["int_le_reif(y,x,b)", "int_lin_le([99,-100],[x,y],-50000)"]
    run = solve_text(model("0..100000", constraints), "--engine", "cpu", *MODES[mode])
    assert run.values("b", "x", "y") == [(1, 50000, 50000)]

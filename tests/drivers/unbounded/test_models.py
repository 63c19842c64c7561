"""Models with variables that lack a bound."""

import pytest

from tests.support.device import GRID, card
from tests.support.mixed import MixedModel
from tests.support.problems import job_shop
from tests.support.runs import COMPLETE, UNBOUNDED, solve_text
from turbo_py.frontend.decompose import decompose
from turbo_py.frontend.reader import parse
from turbo_py.preprocess import preprocess

CPU = "--engine", "cpu"
FEW = "--node-limit", "50000"


def test_random_mixed_models_against_brute_force():
    answered = [MixedModel(seed).judge(*CPU) for seed in range(40)]
    assert sum(answered) >= 35


@card
def test_random_mixed_models_on_the_gpu():
    assert sum(MixedModel(seed).judge(*GRID) for seed in range(4))


@pytest.mark.parametrize("flags", [(), ("-f",)])
def test_a_job_shop_without_a_horizon_has_the_same_optimum(flags):
    text = job_shop(4, 4)
    starts = [line.split()[2].rstrip(";") for line in text.splitlines() if "0..400" in line]
    floors = "".join(f"constraint int_le(0,{start});" for start in starts)
    opened = text.replace("0..400", "int").replace("solve", f"{floors} solve")
    bounded, run = (solve_text(each, *CPU, *flags, *FEW) for each in (text, opened))
    assert (run.values("end"), run.status) == (bounded.values("end"), COMPLETE)


def test_preprocessing_bounds_a_variable_by_its_cases():
    network, _ = preprocess(
        decompose(
            parse("""var int: x :: output_var; var bool: a; var bool: b;
            constraint int_eq_reif(x,7000,a); constraint int_eq_reif(x,-5000,b);
            constraint bool_clause([a,b],[]); solve satisfy;""")
        )
    )
    assert (network.lows[0], network.highs[0]) == (-5000, 7000)


def test_a_sum_of_squares_has_a_least_value():
    text = """var int: x; var int: y; var int: u; var int: v; var int: cost :: output_var;
        constraint int_times(x,x,u); constraint int_times(y,y,v);
        constraint int_lin_le([-1,-1],[x,y],-10);
        constraint int_lin_eq([1,2,-3,-1],[u,v,x,cost],0); solve minimize cost;"""
    run = solve_text(text, *CPU, *FEW)
    assert (run.values("cost"), run.status, run.stderr) == ([(46,)], COMPLETE, "")


def test_a_ray_may_hold_a_factor_at_zero():
    text = """var int: x; var 0..3: k; var int: p; var int: gain :: output_var;
        constraint int_times(x,k,p); constraint int_lin_le([1,-1,-1],[gain,x,p],0);
        solve :: int_search([k,x],input_order,indomain_min,complete) maximize gain;"""
    assert solve_text(text, *CPU, *FEW).status == UNBOUNDED


@pytest.mark.parametrize(
    ("declared", "named"),
    [
        ("var int: big;", "'big'"),
        (
            """var int: X_INTRODUCED_1_;
            array [1..1] of var int: row :: output_array([3..3]) = [X_INTRODUCED_1_];""",
            "'row[3]'",
        ),
        ("var int: X_INTRODUCED_1_;", "an expression with 'x'"),
    ],
    ids=["hidden", "element", "introduced"],
)
def test_a_warning_about_a_cut_names_a_variable(declared, named, engine):
    big = declared.split()[2].rstrip(";")
    text = f"""var 3000000000..3000000003: x :: output_var; {declared}
        constraint int_times(x,x,{big}); constraint int_lin_ne([1,1],[x,{big}],5); solve satisfy;"""
    run = solve_text(text, *engine)
    assert (run.solutions, run.status) == ([], "=====UNKNOWN=====")
    assert run.stderr.endswith(f"beyond ±2^62 of {named}\n")

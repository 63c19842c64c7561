"""What the propagators must find without search, and what must cost nothing for each value."""

import pytest

from tests.support.runs import UNSATISFIABLE, solve_text
from turbo_py.base.parameters import parameters
from turbo_py.compile import ternary
from turbo_py.compile.cpu import lower
from turbo_py.constraints.targets.encoder import Style
from turbo_py.frontend.decompose import decompose
from turbo_py.frontend.reader import parse
from turbo_py.preprocess import preprocess

BILLION = 10**9


def model(domains, *constraints, goal="satisfy"):
    """The variables are a, b, c and so on."""
    names = "abcdefghijkl"
    text = "".join(f"var {d}: {n} :: output_var;" for n, d in zip(names, domains, strict=False))
    return text + "".join(f"constraint {each};" for each in constraints) + f"solve {goal};"


def first_value(domains, *constraints):
    """The first solution's `a`, which is searched first, and the failures on the way to it."""
    goal = ":: int_search([a],input_order,indomain_min,complete) satisfy"
    run = solve_text(model(domains, *constraints, goal=goal), "--engine", "cpu", "-s")
    return run.values("a")[0][0], int(run.statistics["failures"])


PRUNINGS = {
    "a Hall interval": (
        [f"5..{BILLION}", *["5..7"] * 3],
        "turbo_all_different([a,b,c,d],{})",
        8,
    ),
    "a Hall set over holes": (
        ["{1,3,4}", *["{1,3}"] * 2, "1..9"],
        "turbo_all_different([a,b,c,d],{})",
        4,
    ),
    "a Hall set with capacities": (
        ["{1,3,4}", *["{1,3}"] * 4, "0..2", "0..2"],
        "turbo_global_cardinality([a,b,c,d,e],[1,3],[f,g])",
        4,
    ),
    "a value that no entry offers": (
        ["{2,3}", "1..2", "{1,3}", "{1,3}"],
        "array_var_int_element(b,[c,d],a)",
        3,
    ),
    "a timetable": (
        [f"0..{9 * BILLION}", "0..1"],
        f"turbo_cumulative([a,b],[2,{BILLION}],[2,2],3)",
        BILLION,
    ),
    "edge finding": (
        ["0..99", *["0..4"] * 3],
        "turbo_cumulative([a,b,c,d],[3,2,2,2],[2,2,2,2],2)",
        6,
    ),
    "detectable precedences": (
        ["10..99", "0..14", "1..14"],
        "turbo_disjunctive([a,b,c],[7,6,6],[true,true,true],1)",
        12,
    ),
    "a subtour": (["{2,4}", "1..1", "1..4", "1..4"], "turbo_circuit([a,b,c,d],1,0)", 4),
    "a cut node": (
        ["bool"] * 5,
        "turbo_connected([1,1,2,3],[2,2,3,2],[true,a,true],[b,c,d,e])",
        1,
    ),
    "a support across a word": (
        ["1..2", "1..2", "{2}"],
        "turbo_regular([a,b,c],1,2,[2,3,4,4,5,5,6,0,0,6,0,0],1,{6})",
        2,
    ),
}


@pytest.mark.parametrize("name", PRUNINGS)
def test_prunes_without_a_failure(name):
    domains, constraint, value = PRUNINGS[name]
    assert first_value(domains, constraint) == (value, 0)


@pytest.mark.parametrize("budget", [0, 1000], ids=["native", "clauses"])
def test_a_table_sees_holes(monkeypatch, budget):
    monkeypatch.setattr(parameters, "table_clause_cells", budget)
    table = "turbo_table([a,b,c],[1,2,1, 2,1,2, 3,1,1, 3,3,3])"
    assert first_value(["1..3", "{1,3}", "{1,3}"], table) == (3, 0)


@pytest.mark.parametrize(
    ("domains", "constraint"),
    [
        ([f"0..{BILLION}"] * 4, "turbo_all_different([a,b,c,d],{})"),
        ([f"0..{BILLION}"] * 4, "turbo_all_different([a,b,c,d],{0})"),
        ([f"0..{BILLION}"] * 4, "turbo_global_cardinality([a,b,c,d],[7,99],[2,1])"),
        ([f"0..{BILLION}"] * 4, "turbo_nvalue(2,[a,b,c,d])"),
        ([f"0..{BILLION}"] * 3, "turbo_cumulative([a,b,c],[9999999,1,9999999],[2,2,2],3)"),
        ([f"0..{BILLION}"] * 3, "turbo_disjunctive([a,b,c],[9999999,1,5],[true,true,true],1)"),
        ([f"0..{BILLION}"] * 6, "turbo_diffn([a,b,c],[d,e,f],[9999999,5,5],[5,9999999,5],1)"),
    ],
    ids=lambda each: each.split("(")[0] if isinstance(each, str) else "",
)
def test_a_wide_domain_costs_nothing(domains, constraint):
    text = model(domains, constraint)
    assert lower(preprocess(decompose(parse(text)))[0], Style.FREE).variable_count < 50
    run = solve_text(text, "--engine", "cpu", "-s", "--node-limit", "1000")
    assert (len(run.solutions), int(run.statistics["propagations"]) < 20_000) == (1, True)


def test_least_counts_that_too_few_variables_can_meet():
    """Four places for the values 1 and 2 have three candidates."""
    call = "turbo_global_cardinality([a,b,c,d,e,f],[1,2],[g,h])"
    text = model([*["1..3"] * 3, *["3..4"] * 3, "2..3", "2..3"], call)
    run = solve_text(text, "--engine", "cpu", "-s")
    assert (run.status, int(run.statistics["nodes"]) <= 1) == (UNSATISFIABLE, True)


def test_an_overload_is_refuted_at_the_root():
    tasks = "[a,b,c,d,e],[3,3,3,3,3]"
    for call in (f"cumulative({tasks},[1,1,1,1,1],1)", f"disjunctive({tasks},{[1] * 5},1)"):
        run = solve_text(model(["0..11"] * 5, f"turbo_{call}"), "--engine", "cpu", "-s")
        assert (run.status, int(run.statistics["nodes"]) <= 1) == (UNSATISFIABLE, True)


@pytest.mark.parametrize(
    "removal", [["int_ne(c,e)", "int_ne(c,f)"], ["turbo_all_different([c,e,f,g],{})"]], ids=str
)
def test_first_fail_sees_removed_values(removal):
    """Once e and f are fixed, c has three values to the four of d, and so takes the 1."""
    phases = (
        "int_search([e,f],input_order,indomain_min,complete),"
        "int_search([d,c],first_fail,indomain_min,complete)"
    )
    domains = ["0..0", "0..0", "1..5", "1..4", "2..9", "3..9", "1..9"]
    text = model(domains, "int_ne(c,d)", *removal, goal=f":: seq_search([{phases}]) satisfy")
    assert solve_text(text, "--engine", "cpu").values("c", "d") == [(1, 2)]


def test_a_cpu_run_expands_nothing(monkeypatch):
    monkeypatch.setattr(ternary, "expand", None)
    text = model(["1..4"] * 4, "turbo_all_different([a,b,c,d],{})")
    assert len(solve_text(text, "--engine", "cpu", "-a").solutions) == 24
    with pytest.raises(TypeError):
        solve_text(text, "--engine", "cpu", "--no-learning")

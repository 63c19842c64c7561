"""The order in which solutions come, on both engines."""

import pytest

from tests.support.runs import COMPLETE, solve_text


def order(engine, domain, choice, *flags):
    text = f"""var {domain}: x :: output_var;
        solve :: int_search([x], input_order, {choice}, complete) satisfy;"""
    return [x for (x,) in solve_text(text, "-a", *engine, *flags).values("x")]


@pytest.mark.parametrize(
    ("choice", "expected"),
    [
        ("indomain", [1, 2, 3, 5, 20]),
        ("indomain_min", [1, 2, 3, 5, 20]),
        ("indomain_max", [20, 5, 3, 2, 1]),
        ("indomain_median", [3, 1, 2, 5, 20]),
        ("indomain_middle", [5, 2, 1, 3, 20]),
        ("indomain_split", [1, 2, 3, 5, 20]),
        ("indomain_reverse_split", [20, 5, 3, 2, 1]),
        ("indomain_interval", [1, 2, 3, 5, 20]),
        ("outdomain_min", [20, 5, 3, 2, 1]),
        ("outdomain_median", [2, 1, 3, 20, 5]),
        ("outdomain_max", [1, 2, 3, 5, 20]),
    ],
)
def test_value_choices(sequential, choice, expected):
    assert order(sequential, "{1,2,3,5,20}", choice) == expected


@pytest.mark.parametrize("choice", ["indomain_random", "indomain_split_random", "outdomain_random"])
def test_random_choices_follow_the_seed(sequential, choice):
    first, again, other = (order(sequential, "1..20", choice, "-r", seed) for seed in "112")
    assert first == again != other
    assert sorted(first) == sorted(other) == list(range(1, 21))


def test_interval_choice_keeps_the_first_run(sequential):
    """After x is cut to 1..2, y has the larger domain and is split next."""
    text = """var {1,2,4,5,6,7,8}: x :: output_var; var 1..3: y :: output_var;
        solve :: int_search([x,y], anti_first_fail, indomain_interval, complete) satisfy;"""
    assert solve_text(text, "-n", "5", *sequential).values("x", "y")[3:] == [(2, 2), (1, 3)]


@pytest.mark.parametrize(
    ("choice", "x", "y", "extra"),
    [
        ("first_fail", "1..4", "{1,2,9}", ""),
        ("first_fail", "1..4", "1..5", "constraint int_ne(y,3); constraint int_ne(y,4);"),
        ("anti_first_fail", "{1,2,9}", "1..4", ""),
        ("largest", "1..4", "1..5", ""),
        ("occurrence", "1..3", "1..4", "constraint int_ne(y,z);"),
        ("most_constrained", "1..4", "1..4", "constraint int_ne(y,z);"),
        ("dom_w_deg", "1..4", "1..5", "constraint int_ne(y,z);"),
        ("max_regret", "1..4", "{1,3}", ""),
    ],
)
def test_variable_choices_pick_the_second(sequential, choice, x, y, extra):
    """Whichever is picked first takes the value 1."""
    text = f"""var {x}: x :: output_var; var {y}: y :: output_var; var 1..9: z;
        constraint int_ne(x,y); {extra}
        solve :: int_search([x,y], {{}}, indomain_min, complete) satisfy;"""
    for used, expected in ((choice, (2, 1)), ("input_order", (1, 3 if y == "{1,3}" else 2))):
        assert solve_text(text.replace("{}", used), *sequential).values("x", "y") == [expected]


def test_smallest(sequential):
    text = """var 2..5: x :: output_var; var 1..5: y :: output_var; constraint int_ne(x,y);
        solve :: int_search([x,y], smallest, indomain_max, complete) satisfy;"""
    assert solve_text(text, *sequential).values("x", "y") == [(4, 5)]


def test_nested_phases_survive_merging_and_are_followed_by_the_rest(sequential):
    text = """var 1..2: x :: output_var; var 1..2: alias; var bool: b :: output_var;
        var 0..1: rest :: output_var; constraint int_eq(x, alias);
        solve :: seq_search([seq_search([bool_search([b], input_order, indomain_max, complete)]),
                             int_search([alias], input_order, indomain_max, complete)]) satisfy;"""
    expected = [(b, x, rest) for b in (1, 0) for x in (2, 1) for rest in (0, 1)]
    assert solve_text(text, "-a", *sequential).values("b", "x", "rest") == expected


def test_unknown_annotations_warn_once():
    text = """var 1..2: x :: output_var;
        solve :: seq_search([odd([x]), odd([x]), int_search([x], whim, indomain_max, complete),
                             int_search([x], whim, indomain_max, complete)]) satisfy;"""
    run = solve_text(text, "--engine", "cpu")
    assert (run.stderr.count("'odd'"), run.stderr.count("'whim'")) == (1, 1)
    assert run.values("x") == [(2,)]


def test_hidden_variables_are_completed_once(engine):
    """They have infinitely many values."""
    text = """var 1..3: x :: output_var; var int: h; var int: g;
        constraint int_lt(x,h); constraint int_lt(h,g); solve satisfy;"""
    run = solve_text(text, "-a", *engine)
    assert (sorted(run.values("x")), run.status) == ([(1,), (2,), (3,)], COMPLETE)

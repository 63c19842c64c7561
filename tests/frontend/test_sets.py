"""Set variables in FlatZinc: their solutions, their search, and what is refused."""

import json
import sys
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import turbo_py
from tests.frontend.set_models import SetModel, holds, read_sets
from tests.support.runs import COMPLETE, RANDOM_MODELS, UNSATISFIABLE, run_command, solve_text
from turbo_py.api.solutions import Solutions
from turbo_py.base.columns import ints
from turbo_py.base.errors import InputError, InternalError
from turbo_py.base.parameters import parameters
from turbo_py.frontend.checker import Checker
from turbo_py.frontend.reader import parse
from turbo_py.frontend.reader.json_form import parse_json
from turbo_py.frontend.sets import pointwise, rules
from turbo_py.model.signatures import SET_SIGNATURES

CPU = "--engine", "cpu"
SEEDS = range(max(RANDOM_MODELS // 40, 1))


def assert_solved(model, text, *flags):
    run, expected = solve_text(text, "-a", *flags), model.expected()
    assert Counter(model.printed(run)) == Counter(expected), text
    assert (run.status, run.stderr) == (COMPLETE if expected else UNSATISFIABLE, ""), text


def sets_of(run, *names):
    return [tuple(read_sets(each[name])[0] for name in names) for each in run.solutions]


@pytest.mark.parametrize("signature", sorted(SET_SIGNATURES), ids=str)
def test_each_solution_once(signature):
    for seed in SEEDS:
        model = SetModel(seed, signature)
        assert_solved(model, model.json if model.random.random() < 0.3 else model.text, *CPU)


@pytest.mark.parametrize("entries", [0, parameters.set_element_entries])
def test_each_form_of_a_constant_element(monkeypatch, entries):
    monkeypatch.setattr(parameters, "set_element_entries", entries)
    for seed in range(3 * len(SEEDS)):
        model = SetModel(-1 - seed, ("array_set_element", 3))
        assert_solved(model, model.text, *CPU)


@pytest.mark.parametrize(("use", "size"), [("set_card(r,1)", 4), ("set_in(7,r)", 1)])
def test_the_result_of_an_element_has_only_the_values_that_matter(use, size):
    text = f"""var 1..2: i; var set of {{7,900}}: s; var set of 5..5000: r :: var_is_introduced;
        constraint array_var_set_element(i,[s,{{5,5000}}],r); constraint {use}; solve satisfy;"""
    assert len(parse(text).memberships) == 2 + size


def test_on_each_engine(engine):
    model = SetModel(0)
    assert_solved(model, model.text, *engine)


@pytest.mark.parametrize("signature", sorted(SET_SIGNATURES), ids=str)
def test_the_checker_alone(signature):
    for seed in SEEDS:
        model = SetModel(seed, signature, introduces=False)
        # What has only constant sets is checked with the integers.
        model.calls = [
            (name, arguments)
            for name, arguments in model.calls
            if name not in ("set_card", "set_in", "set_in_reif")
            or not any(isinstance(each, frozenset) for each in arguments)
        ]
        stated = parse(model.text).stated_sets
        for each in model.random.choices(model.assignments(), k=10):
            members = [v in each[s] for s, values in model.universes.items() for v in values]
            violated = stated.violated(ints([[each["x"], each["y"], each["b"], *members]]))
            assert (violated is None) == all(holds(c, each) for c in model.calls), model.text


def test_a_wrong_decomposition_is_caught(monkeypatch):
    monkeypatch.setitem(rules._INDEPENDENT, "set_eq turbo_set_eq", pointwise.subset)
    model = parse("var set of 1..1: s; var set of 1..1: t;\nconstraint set_eq(s,t); solve satisfy;")
    with pytest.raises(InternalError, match="violates set_eq on line 2"):
        Checker(model).check(ints([[1, 1], [0, 1]]))


@pytest.mark.parametrize("seed", SEEDS)
def test_only_the_lines_of_constraints_restrict(seed):
    """Without the calls of positive lines, every assignment of the model's variables is left."""
    model = SetModel(seed, introduces=False)
    model.calls = list(map(model.call, sorted(SET_SIGNATURES)))
    whole = parse(model.text)
    first = len(model.domains) + 2
    lines = {line for calls in whole.calls for line in calls.lines.tolist() if line > 0}
    assert lines <= {*range(first, first + len(model.calls))}
    kept = tuple(calls.take(np.flatnonzero(calls.lines < 0)) for calls in whole.calls)
    kept = tuple(calls for calls in kept if calls.lines.size)
    found = Solutions(replace(whole, calls=kept, stated_sets=None), {"engine": "cpu"})
    model.calls = []
    assert sum(1 for _ in found) == len(model.expected())


def test_infinite_constants():
    text = """var set of 1..3: s :: output_var; var set of 1..3: t :: output_var;
        constraint set_subset(s,2..infinity); constraint set_lt(-infinity..0,t);
        constraint set_intersect(-infinity..2,s,t); solve satisfy;"""
    assert {*sets_of(solve_text(text, "-a", *CPU), "s", "t")} == {
        (frozenset(s), frozenset({2})) for s in ({2}, {2, 3})
    }


def test_an_integer_without_bounds():
    text = """var set of {-5,3,4,900}: s :: output_var; var int: x :: output_var;
        constraint set_card(s,1); constraint set_in(x,s); solve maximize x;"""
    run = solve_text(text, *CPU)
    assert (run.solutions[-1], run.status) == ({"s": "{900}", "x": "900"}, COMPLETE)


def test_what_declarations_say():
    text = """var set of 1..3: s :: output_var; var set of 2..5: t :: output_var = s;
        array [1..2] of var set of {1,3}: a :: output_array([1..1,0..1]) = [t,{1}];
        array [1..1] of var set of 7..7: c :: output_array([1..1]);
        array [1..1] of var set of int: d :: output_array([1..1]) = [1..2];
        constraint set_in(7,c[1]); constraint set_ne(s,{}); solve satisfy;"""
    assert solve_text(text, "-a", *CPU).stdout == (
        "s = {3};\nt = {3};\na = array2d(1..1, 0..1, [{3}, {1}]);\nc = array1d(1..1, [{7}]);\n"
        "d = array1d(1..1, [{1,2}]);\n----------\n==========\n"
    )


@pytest.mark.parametrize(
    ("constraints", "count"),
    [
        ("set_eq(s,u)", 4),
        ("set_superset(s,u)", 9),
        ("set_union(s,{4},u)", 4),
        ("set_union(u,{4},{4,5})", 8),
        ("set_intersect(s,2..infinity,u)", 4),
        ("set_diff(u,s,{9})", 9),
        ("set_symdiff(s,u,{1,3})", 4),
        ("array_var_set_element(2,[{7},s],u)", 4),
        ("turbo_partition_set([s,u],1..3)", 4),
        ("turbo_inverse_set([s],6,[u,{}],1)", 2),
    ],
)
def test_constraints_give_a_universe(constraints, count):
    text = f"""var set of 0..1000000000000: v :: output_var; var set of int: u;
        var set of 1..2: s :: output_var; constraint set_eq(v,u); constraint {constraints};"""
    assert len(solve_text(f"{text} solve satisfy;", "-a", *CPU).solutions) == count


TWO = """var set of {2,3,4,5,9}: s :: output_var; var set of {1,4,8}: t :: output_var;
    var set of 1..9: u; var 0..9: n; constraint set_union(s,t,u); constraint set_card(u,%d);
    constraint turbo_all_disjoint([s,t]); constraint set_ne(s,{1}); solve :: %s satisfy;"""


@pytest.mark.parametrize(
    ("variable", "value", "count", "s", "t"),
    [
        ("input_order", "indomain_min", 2, {2, 3}, set()),
        ("input_order", "indomain_max", 2, {5, 9}, set()),
        ("input_order", "outdomain_min", 4, {9}, {1, 4, 8}),
        ("input_order", "outdomain_max", 4, {2}, {1, 4, 8}),
        ("input_order", "indomain_median", 2, {3, 4}, set()),
        ("input_order", "indomain_middle", 2, {4, 5}, set()),
        ("first_fail", "indomain_min", 2, set(), {1, 4}),
        ("anti_first_fail", "indomain_min", 2, {2, 3}, set()),
        ("smallest", "indomain_min", 2, {2}, {1}),
        ("smallest", "indomain_max", 2, set(), {4, 8}),
        ("largest", "indomain_max", 2, {9}, {8}),
        ("max_regret", "indomain_min", 2, set(), {1, 4}),
        ("most_constrained", "indomain_min", 2, set(), {1, 4}),
        ("occurrence", "indomain_min", 2, {2, 3}, set()),
    ],
)
def test_set_search(variable, value, count, s, t):
    run = solve_text(TWO % (count, f"set_search([s,{{3}},t],{variable},{value},complete)"), *CPU)
    assert (sets_of(run, "s", "t"), run.stderr) == ([(s, t)], "")


def test_a_warm_start():
    run = solve_text(TWO % (3, "warm_start([s,t],[{3,9},4..4])"), *CPU)
    assert (sets_of(run, "s", "t"), run.stderr) == ([({3, 9}, {4})], "")


@pytest.mark.parametrize(
    ("annotation", "name"),
    [
        ("set_search([s],by_luck,indomain_min,complete)", "by_luck"),
        ("set_search([s],input_order,by_luck,complete)", "by_luck"),
        ("set_search([s,n],input_order,indomain_min,complete)", "set_search"),
        ("int_search([s],input_order,indomain_min,complete)", "int_search"),
        ("warm_start([n],[{1}])", "warm_start"),
    ],
)
def test_an_annotation_that_cannot_be_followed(annotation, name):
    run = solve_text(TWO % (2, annotation), *CPU)
    assert (len(run.solutions), f"'{name}' is not supported" in run.stderr) == (1, True)


@pytest.mark.parametrize("call", ["turbo_partition_set(S,1..60)", "turbo_all_disjoint(S)"])
def test_cardinalities_add_up_without_a_search(call):
    text = "array [1..9] of var set of 1..60: S;"
    text += "".join(f"constraint set_card(S[{n}],7);" for n in range(1, 10))
    run = solve_text(f"{text} constraint {call}; solve satisfy;", "--node-limit", "1", *CPU)
    assert run.status == UNSATISFIABLE


@pytest.mark.parametrize(("relation", "slack"), [("float_lin_eq", 0), ("float_lin_le", 1)])
def test_beside_floats(relation, slack):
    """An equation determines the cost, and an inequality leaves it continuous."""
    text = f"""var set of {{3,8,20}}: s :: output_var; var 0..3: n; var 0.0..3.0: f;
        var 0.0..9.0: cost :: output_var; constraint set_card(s,n); constraint int2float(n,f);
        constraint set_lt({{8}},s); constraint set_in(8,s);
        constraint {relation}([1.25,-1.0],[f,cost],0.0);
        solve :: set_search([s],input_order,indomain_min,complete) minimize cost;"""
    run = solve_text(text, "-s", *CPU)
    assert (run.solutions[-1], run.status) == ({"s": "{8,20}", "cost": "2.5"}, COMPLETE)
    assert int(run.statistics.get("floatVariables", 0)) == slack


def test_python_gets_sets(tmp_path):
    (path := tmp_path / "m.fzn").write_text(
        """var set of {4,9}: s :: output_var; constraint set_card(s,1);
        array [1..2] of var set of int: a :: output_array([1..2,1..1]) = [s,{}]; solve satisfy;"""
    )
    found = [dict(each) for each in turbo_py.solve(path, engine="cpu")]
    assert found == [{"s": {value}, "a": [[{value}], [set()]]} for value in (4, 9)]
    assert type(found[0]["s"]) is set


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("var set of int: t;", "m.fzn: the set variable 't' has no finite universe"),
        ("var set of int: t; constraint set_subset(s,t);", "'t' has no finite universe"),
        ("array [1..2] of var set of int: a;", "a set variable in 'a' has no finite universe"),
        ("var set of 1..2000000000: t;", "'t' is too large: it has 2,000,000,000 values"),
        ("array [1..9] of var set of 1..9000000: a;", "over 50,000,000 possible members"),
        ("var set of bool: t;", "m.fzn:2:1: the members of the set variable 't' must be integers"),
        ("var set of 0.0..1.0: t;", "the members of the set variable 't' must be integers"),
        ("var set of 1..3: t = x;", "m.fzn:2:1: the value of 't' must be a set of integers"),
        ("var 1..3: y = s;", "m.fzn:2:1: the value of 'y' must be an integer"),
        ("array [1..1] of var set of int: a = [x];", "the elements of 'a' must be sets"),
        ("array [1..1] of var int: a = [s];", "the elements of 'a' must be integers"),
        (
            "array [1..1] of var set of int: a :: output_array([1..1]) = [0..infinity];",
            "a set in 'a' is too large to show",
        ),
        ("constraint set_in(s,s);", "m.fzn:2: argument 1 of set_in must be an integer"),
        ("constraint set_eq(s,x);", "m.fzn:2: argument 2 of set_eq must be a set"),
        ("constraint set_eq_reif(s,s,x);", "argument 3 of set_eq_reif must be a Boolean"),
        ("constraint turbo_all_disjoint([s,x]);", "must be an array of sets"),
        ("constraint turbo_all_disjoint(s);", "must be an array of sets"),
        (
            "constraint turbo_partition_set([s],s);",
            "argument 2 of turbo_partition_set must be a set",
        ),
        (
            "constraint turbo_all_different([x],s);",
            "argument 2 of turbo_all_different must be a set",
        ),
        ("constraint int_le(x,s);", "m.fzn:2: argument 2 of int_le must be an integer"),
        ("constraint float_le(0.5,s);", "m.fzn:2: argument 2 of float_le must be a float"),
        ("constraint set_card(1..infinity,x);", "m.fzn:2: the set in set_card has over 2^62"),
        ("constraint set_blend(s);", "the predicate 'set_blend' is not supported"),
        ("solve minimize s; %", "the objective must be a number or a variable"),
    ],
    ids=lambda text: text[:30],
)
def test_errors_name_the_cause(line, message):
    with pytest.raises(InputError) as error:
        parse(f"var 1..3: x; var set of 1..3: s;\n{line} solve satisfy;\n", "m.fzn")
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("variable", "message"),
    [({}, "'s' has no finite universe"), ({"domain": [[1, 2]]}, "'a' must hold integers")],
)
def test_errors_in_json(variable, message):
    document = {
        "variables": {"s": {"type": "set of int", **variable}},
        "arrays": {"a": {"a": ["s", 1] if variable else []}},
        "constraints": [],
        "output": ["a"],
        "solve": {"method": "satisfy"},
    }
    with pytest.raises(InputError, match=message):
        parse_json(json.dumps(document), "m.json")


def test_a_model_without_sets_does_not_import_them():
    program = """import sys; from turbo_py.frontend.reader import parse
parse("var {1,3}: x; var bool: b; constraint set_in_reif(x,1..2,b); solve satisfy;")
print("turbo_py.frontend.sets" in sys.modules)"""
    assert run_command(sys.executable, "-c", program).stdout == "False\n"

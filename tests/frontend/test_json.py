"""FlatZinc-JSON."""

import json

import pytest

from tests.support.runs import COMPLETE, solve_text
from turbo_py.base.errors import InputError
from turbo_py.frontend.annotations import read_search
from turbo_py.frontend.reader.json_form import parse_json

TEXT = """var 1..3: a; var 1..3: b; var bool: p :: output_var; var {1,3,7}: h :: output_var;
var bool: q; var int: same :: output_var = a;
array [1..2] of int: ones = [1,1];
array [1..3] of var int: x :: output_array([1..3]) = [a,b,2];
array [1..2] of var bool: flags :: output_array([1..2]) = [true,q];
constraint int_lin_le(ones,[b,h],8); constraint set_in_reif(a,{1,3},p); constraint bool_lt(q,p);
solve :: seq_search([int_search(x,input_order,indomain_max,complete)]) :: restart_geometric(1.5,10)
    maximize h;
"""


def document(**changes):
    digit = {"type": "int", "domain": [[1, 3]]}
    search = {"id": "int_search", "args": ["x", "input_order", "indomain_max", "complete"]}
    annotations = [
        {"id": "seq_search", "args": [[search]]},
        {"id": "restart_geometric", "args": [1.5, 10]},
    ]
    whole = {
        "variables": {
            "a": digit,
            "b": digit,
            "p": {"type": "bool", "defined": True},
            "h": {"type": "int", "domain": [[1, 1], [3, 3], [7, 7]]},
            "q": {"type": "bool", "ann": [{"id": "mzn_path", "args": [{"string": "m.mzn"}]}]},
            "same": {"type": "int", "rhs": "a"},
        },
        "arrays": {"ones": {"a": [1, 1]}, "x": {"a": ["a", "b", 2]}, "flags": {"a": [True, "q"]}},
        "constraints": [
            {"id": "int_lin_le", "args": ["ones", ["b", "h"], 8]},
            {"id": "set_in_reif", "args": ["a", {"set": [[1, 1], [3, 3]]}, "p"], "defines": "p"},
            {"id": "bool_lt", "args": ["q", "p"]},
        ],
        "output": ["p", "h", "same", "x", "flags"],
        "solve": {"method": "maximize", "objective": "h", "ann": annotations},
        "version": "1.0",
    }
    return json.dumps(whole | changes, indent=1)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_it_means_what_the_text_means(encoding):
    flags = "-a", "--engine", "cpu"
    run = solve_text(document().encode(encoding), *flags)
    assert (run.stdout, run.stderr) == (solve_text(TEXT, *flags).stdout, "")
    assert (run.values("same", "h")[0][0], run.values("h")[-1], run.status) == (3, (7,), COMPLETE)
    assert run.solutions[-1]["flags"] == "array1d(1..2,[true,false])"


def call(name, *arguments):
    return {"constraints": [{"id": "int_le", "args": ["a", 3]}, {"id": name, "args": arguments}]}


def variable(**fields):
    return {"variables": {"v": fields}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (document()[:-30], r":\d+:\d+: JSON syntax error"),
        ('{"n": 3}', 'not FlatZinc-JSON: "variables" is missing'),
        (document(constraints={}), '"constraints" must be a list'),
        (document().replace('"b": {', '"a": {'), "'a' is declared twice"),
        (document(arrays={"a": {"a": []}}), "'a': 'a' is declared twice"),
        (document(**call("int_le", "a", "ghost")), "constraint 2: 'ghost' is not declared"),
        (document(**call("int_le", "a", "a\0")), r"constraint 2: 'a\\x00' is not declared"),
        (document(**call("int_le", "a")), "constraint 2: int_le takes 2 arguments, not 1"),
        (document(**call("int_le", "a", 1.5)), "constraint 2: argument 2 of int_le must be an"),
        (document(**call("int_le", "a", 2**63)), "is out of range"),
        (document(**call("blend", "a")), "constraint 2: the predicate 'blend' is not supported"),
        (document(**variable(type="float", domain=[[0.5]])), "'v': its domain must be a list"),
        (document(**variable(type="string")), "'v': a string variable is not supported"),
        (document(**variable(type="int", domain=[1, 3])), "'v': a domain or a set must be a list"),
        (document(**variable(type="bool", domain=[[0, 2]])), "'v': its domain must be Boolean"),
        (document(output=["ghost"]), "output: 'ghost' is not declared"),
        (document(solve={"method": "minimize"}), "solve: the objective must be a number"),
        (document(solve={"method": "guess"}), 'solve: "method" must be satisfy'),
        ('{"variables":' + "[" * 10**5, "nested too deeply"),
    ],
    ids=lambda text: text[:40] if len(text) < 80 else "",
)
def test_errors_name_the_cause_and_the_place(text, message):
    with pytest.raises(InputError, match=message):
        solve_text(text, "--engine", "cpu")


def damaged(value, junk):
    """Copies with one part, at any depth, replaced."""
    yield junk
    places = value if isinstance(value, dict) else range(len(value)) if type(value) is list else ()
    for place in places:
        for part in damaged(value[place], junk):
            copy = value.copy()
            copy[place] = part
            yield copy


@pytest.mark.parametrize("junk", [None, -1, 0.5, True, "x", "", [], [[]], {}, {"set": 1}], ids=repr)
def test_any_part_may_be_of_the_wrong_kind(junk):
    refused = 0
    for each in damaged(json.loads(document()), junk):
        try:
            read_search(parse_json(json.dumps(each), "m.json").annotations, len)
        except InputError:
            refused += 1
    assert refused > 30

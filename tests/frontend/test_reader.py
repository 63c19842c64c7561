import os
import random

import pytest

from tests.frontend.float_models import FloatModel
from tests.frontend.set_models import SetModel
from tests.support.models import RandomModel
from tests.support.runs import solve_text
from turbo_py.base.columns import Ragged, Sets
from turbo_py.base.errors import InputError
from turbo_py.frontend.reader import bulk, items, parse, read
from turbo_py.frontend.sets.checker import SetChecker
from turbo_py.model.flatzinc import Arrays, Scale

COMPILED = """\
predicate fzn_thing(array [int,int] of var int: t,var set of 1..3: s,0.5..1.5: f);
array [1..3] of int: C = [1,-16,7];
array [1..2] of set of int: S = [1..2,{}];
float: ratio = 1.5e3; int: mask = -0x10;
var 1..9: a:: output_var;
var {1,3,5}: b ::var_is_introduced :: is_defined_var;
var bool: p:: output_var = true;
var int: c:: mzn_path("x :: output_var") = a;
array [1..3] of var int: V ::var_is_introduced  = [a,b,4];
array [1..2] of var bool: P:: output_array([1..2]) = [p,false];
var set of {1,4}: s:: output_var;
var set of 1..0: t ::var_is_introduced  = {};
array [1..3] of var set of int: T:: output_array([1..3]) = [s,t,2..4];
var 0.0..9.5e0: f:: output_var:: is_defined_var;
var float: g = f;
array [1..2] of float: R = [-0.25,1E-2];
array [1..3] of var float: F:: output_array([1..3]) = [f,g,2.5];
constraint int2float(a,f);
constraint float_lin_le_reif(R,[g,ratio],1.5e+3,p);
constraint int_lin_le(C,V,7):: defines_var(a);
constraint int_lin_eq([1, 1], [a, b], 6) :: domain;
constraint bool_clause([],P);
constraint set_in_reif(a,{1,2,7},p);
constraint set_in(c,-3..8);
constraint set_diff(s,t,1..0);
constraint array_set_element(a,[{1},1..0],s);
solve :: int_search(V,first_fail,indomain_min,complete) minimize c;
"""


def plain(value):
    if isinstance(value, Arrays):
        return plain(value.gather().values), plain(value.gather().sizes)
    if isinstance(value, Sets):
        return plain(value.lows.values), plain(value.highs.values), plain(value.lows.sizes)
    if isinstance(value, SetChecker):
        return value.size
    if isinstance(value, Ragged):
        return plain(value.values), plain(value.sizes)
    if hasattr(value, "__dataclass_fields__") or isinstance(value, Scale):
        return {name: plain(field) for name, field in vars(value).items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return value.tolist() if hasattr(value, "tolist") else value


def outcome(text, **options):
    try:
        return plain(parse(text, **options))
    except InputError as error:
        return str(error)


def test_bulk_and_grammar_agree_on_valid_models(monkeypatch):
    monkeypatch.setattr(bulk, "RUN_LENGTH", 90)
    texts = [RandomModel(seed, 1 + seed % 3).text for seed in range(60)]
    texts += [SetModel(seed).text for seed in range(10)]
    for text in (COMPILED, *texts, *(FloatModel(seed).text for seed in range(15))):
        assert plain(parse(text)) == plain(parse(text, bulk=False)), text


def test_bulk_and_grammar_agree_on_damaged_models():
    rng, errors, count = random.Random(0), 0, 1000 if "THOROUGH" in os.environ else 60
    for _ in range(count):
        at = rng.randrange(COMPILED.index("array [1..3]"), len(COMPILED))
        text = (
            COMPILED[:at]
            + rng.choice(["", *",[](){}.-: ;\na1e"])
            + COMPILED[at + rng.randint(0, 2) :]
        )
        result = outcome(text)
        assert result == outcome(text, bulk=False), text
        errors += isinstance(result, str)
    assert count / 2 < errors < count


def test_bulk_takes_what_a_compiler_writes(monkeypatch):
    slow = []
    declare = items.declare
    monkeypatch.setattr(items, "declare", lambda *a: (slow.append(a[1].name.text), declare(*a)))
    monkeypatch.setattr(items, "constrain", lambda _, item, line: slow.append(line))
    parse(COMPILED)
    assert slow == ["ratio", "mask"]


def test_what_older_tools_write():
    text = """array [1..2] of int: k = [5, 2];
        array [1..4] of var 1..2: m :: output_array([0..1, 3..4]);
        constraint int_lt(m[1], m[2]); constraint int_eq(m[3], k[2]);
        solve maximize m[4];"""
    assert solve_text(text, "--engine", "cpu").stdout.startswith(
        "m = array2d(0..1, 3..4, [1, 2, 2, 2]);\n"
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("var 1..3 y;", "m.fzn:2:10: syntax error: expected ':', found 'y'"),
        ("constraint int_le(x 2);", "m.fzn:2:21: syntax error: expected ',' or ')'"),
        ("constraint int_le(x,2)", "m.fzn:3:1: syntax error: expected ';', found 'solve'"),
        ("include x;", "m.fzn:2:1: syntax error: expected a declaration, a constraint or a solve"),
        ("constraint int_le(x,ghost);", "m.fzn:2:1: 'ghost' is not declared"),
        ("% note\n  constraint blend(x);", "m.fzn:3:3: the predicate 'blend' is not supported"),
        ("constraint int_le(x);", "m.fzn:2:1: int_le takes 2 arguments, not 1"),
        ("constraint int_le(x,[x]);", "m.fzn:2: argument 2 of int_le must be an integer"),
        ("constraint bool_not(x,true);", "m.fzn:2: argument 1 of bool_not must be a Boolean"),
        (
            "constraint int_lin_le([x],[x],1);",
            "argument 1 of int_lin_le must be an array of integers",
        ),
        ("constraint int_lin_le([1,2],[x],1);", "the arrays of int_lin_le differ in length"),
        ("array [1..1] of var bool: a :: output_array([1..1]) = [5];", "'a' must be Booleans"),
        ("var bool: x;", "m.fzn:2:1: 'x' is declared twice"),
        ("var 0..4611686018427387905: y;", "4611686018427387905 is out of range"),
        ("var 0.5: f;", "m.fzn:2:1: the domain of 'f' must be a range or a set"),
        ("var float: f = x;", "m.fzn:2:1: the value of 'f' must be a float"),
        ("var int: y = 0.5;", "m.fzn:2:1: the value of 'y' must be an integer"),
        ("array [1..1] of var int: a = [0.5];", "the elements of 'a' must be integers"),
        ("array [1..1] of var float: a = [x];", "the elements of 'a' must be floats"),
        ("constraint int_le(x,0.5);", "m.fzn:2: argument 2 of int_le must be an integer"),
        ("constraint float_le(x,0.5);", "m.fzn:2: argument 1 of float_le must be a float"),
        ("constraint float_le(1e999,0.5);", "m.fzn: the float inf is out of range"),
        ("constraint float_lin_le([1.0],[],0.5);", "the arrays of float_lin_le differ in length"),
        ("constraint float_dom(0.5,[0.5]);", "float_dom needs two floats for each range"),
        ("array [1..3] of int: a = [1,2];", "the value of 'a' must be an array of 3"),
        ("array [1..1] of int: a = [1]; constraint int_le(x,a[2]);", "a[2] is outside 1..1"),
        (f"constraint int_le(x,x) :: {'f(' * 2000}{')' * 2000};", "nested too deeply"),
    ],
    ids=lambda text: text[:30],
)
def test_errors_name_the_cause_and_the_place(line, message):
    with pytest.raises(InputError) as error:
        parse(f"var 1..3: x;\n{line}\nsolve satisfy;\n", "m.fzn")
    assert message in str(error.value)


def test_missing_file(tmp_path):
    with pytest.raises(InputError, match=r"cannot read .*none\.fzn: No such file"):
        read(tmp_path / "none.fzn")


@pytest.mark.parametrize("domain", ["-9..9", "int"])
@pytest.mark.parametrize(
    ("members", "holds"),
    [
        ("4..infinity", lambda x: x >= 4),
        ("-infinity..infinity", lambda x: True),
        ("infinity..-infinity", lambda x: False),
        ("-infinity..-3 union {1,7} union 8..infinity", lambda x: x <= -3 or x == 1 or x >= 7),
    ],
)
def test_an_infinite_set(engine, domain, members, holds):
    text = f"""var {domain}: x :: output_var; var bool: b :: output_var; set of int: s = {members};
        constraint int_lin_le([2],[x],18); constraint int_lin_le([-2],[x],18);"""
    run = solve_text(f"{text} constraint set_in_reif(x,s,b); solve satisfy;", "-a", *engine)
    assert sorted(run.values("x", "b")) == [(x, holds(x)) for x in range(-9, 10)]
    run = solve_text(f"{text} constraint set_in(x,{members}); solve satisfy;", "-a", *engine)
    assert sorted({*run.values("x")}) == [(x,) for x in range(-9, 10) if holds(x)]


def test_an_infinite_set_has_no_end():
    text = "var int: x :: output_var; constraint set_in_reif(x,{} union 4..infinity,%s);"
    assert solve_text(text % "true" + "solve maximize x;").status == "=====UNBOUNDED====="
    run = solve_text(text % "false" + "solve maximize x;")
    assert (run.values("x"), run.status) == ([(3,)], "==========")

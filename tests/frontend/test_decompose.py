"""The paper's two propositions: the network has the model's solutions, and as many."""

import random

import numpy as np
import pytest

from tests.support.models import RandomModel
from tests.support.networks import solutions
from tests.support.runs import RANDOM_MODELS, solve_text
from turbo_py.base.parameters import parameters
from turbo_py.compile.ternary import expand
from turbo_py.frontend.decompose import decompose
from turbo_py.frontend.reader import parse
from turbo_py.model.signatures import SIGNATURES
from turbo_py.network.network import Op
from turbo_py.preprocess import preprocess


def tcn_of(text):
    return expand(decompose(parse(text)))


def assert_equivalent(model):
    network = tcn_of(model.text)
    projected = [solution[: network.observed] for solution in solutions(network)]
    assert sorted(projected) == sorted(tuple(each.values()) for each in model.solutions()), (
        model.text
    )


@pytest.mark.parametrize("signature", sorted(SIGNATURES), ids=str)
def test_each_builtin(signature):
    for seed in range(RANDOM_MODELS // 5):
        assert_equivalent(RandomModel(seed, signatures=[signature]))


def test_mixed_builtins():
    for seed in range(60):
        assert_equivalent(RandomModel(seed))


@pytest.mark.parametrize(
    ("call", "op"), [("bool_lin_le({ones},b,500)", Op.ADD), ("bool_clause(b,[])", Op.MAX)]
)
def test_long_rows_become_balanced_trees(call, op):
    call = call.format(ones=[1] * 1000)
    network = tcn_of(f"array [1..1000] of var bool: b; constraint {call}; solve satisfy;")
    depth = np.zeros(network.variable_count, dtype=int)
    tree = network.constraints.take(network.constraints.op == op)
    for _, x, y, z in np.column_stack(tree):
        depth[x] = 1 + max(depth[y], depth[z])
    assert (tree.size, depth.max()) == (999, 10)


def test_equal_constants_are_one_variable():
    text = "var 0..9: x; constraint int_le(x,5); constraint int_plus(x,5,5); solve satisfy;"
    network = tcn_of(text)
    assert (network.fixed & (network.lows == 5)).sum() == 1


def test_long_constant_element():
    values = [n // 7 % 11 * 3 for n in range(500)]
    text = f"""var int: i :: output_var; var 1..27: r :: output_var;
        constraint array_int_element(i,{values},r); solve satisfy;"""
    expected = [(i, value) for i, value in enumerate(values, 1) if 1 <= value <= 27]
    assert sorted(solve_text(text, "-a", "--engine", "cpu").values("i", "r")) == expected


def test_wide_variable_element():
    text = """var 1..3: i :: output_var; var {-7000,-5}: a :: output_var; var 0..9000: b;
        var int: r :: output_var; constraint array_var_int_element(i,[a,b,4],r);
        constraint int_le(8999,b); constraint int_le(2,i);"""
    network, restore = preprocess(tcn_of(text + "solve satisfy;"))
    assert (network.lows[restore.names[3]], network.highs[restore.names[3]]) == (4, 9000)
    run = solve_text(text.replace("(2,i)", "(1,i)") + "solve satisfy;", "-a", "--engine", "cpu")
    expected = [(i, a, r) for a in (-7000, -5) for i, r in ((1, a), (2, 8999), (2, 9000), (3, 4))]
    assert sorted(run.values("i", "a", "r")) == sorted(expected)


@pytest.mark.parametrize(
    ("constraints", "size"),
    [
        (["int_lin_le([1,-1],[x[1],x[2]],-3)"], 1),
        ([f"int_lin_le({[3] * 19 + [-1]},x,0)"], 20),
        (["int_lin_le([1,1,1],[x[1],x[2],x[3]],20)", "int_lin_ne([1,1,1],[x[2],x[4],x[1]],9)"], 4),
        (["int_ne_reif(x[1],x[2],b[1])", "bool_clause([b[1],b[2]],[])"], 2),
        (["bool_clause([b[1]],[b[2]])"], 1),
        (["array_int_element(x[1],[4,4,4,4,7,7,7,4,4],x[2])"], 6),
    ],
    ids=["difference", "equal coefficients", "shared sum", "negation", "implication", "runs"],
)
def test_common_shapes_stay_small(constraints, size):
    text = "array [1..20] of var 0..9: x; array [1..2] of var bool: b;"
    text += "".join(f"constraint {each};" for each in constraints) + "solve satisfy;"
    network, _ = preprocess(tcn_of(text), keep=np.delete(np.arange(22), 20))
    assert network.constraints.size == size


@pytest.mark.parametrize("overhead", [0, 1000], ids=["at starts", "at time steps"])
def test_both_forms_of_cumulative(monkeypatch, overhead):
    monkeypatch.setattr(parameters, "cumulative_few_steps", 0)
    monkeypatch.setattr(parameters, "cumulative_time_overhead", overhead)
    for seed in range(40):
        rng = random.Random(seed)
        model = RandomModel(seed)
        model.ints = {name: list(range(rng.randint(0, 1), rng.randint(2, 4))) for name in "abcd"}
        model.domains, model.search, model.goal = model.ints, "", "satisfy"
        arrays = [rng.choices([*"abcd", 1, 2], k=3) for _ in range(3)]
        model.calls = [("turbo_cumulative", [*arrays, rng.choice(["d", 2, 3])])]
        assert_equivalent(model)

"""The paper's two propositions: the network has the model's solutions, and as many."""

import numpy as np
import pytest

from tests.support.models import RandomModel
from tests.support.networks import solutions
from tests.support.runs import solve_text
from turbo_py.flatzinc.reader import parse
from turbo_py.flatzinc.signatures import SIGNATURES
from turbo_py.tcn.decompose import decompose
from turbo_py.tcn.element import MAX_LITERAL_ENTRIES
from turbo_py.tcn.network import Op


def assert_equivalent(model):
    network = decompose(parse(model.text))
    projected = [solution[: network.observed] for solution in solutions(network)]
    assert sorted(projected) == sorted(tuple(each.values()) for each in model.solutions()), (
        model.text
    )


@pytest.mark.parametrize("signature", sorted(SIGNATURES), ids=str)
def test_each_builtin(signature):
    for seed in range(6):
        assert_equivalent(RandomModel(seed, signatures=[signature]))


def test_mixed_builtins():
    for seed in range(60):
        assert_equivalent(RandomModel(seed))


@pytest.mark.parametrize(
    ("call", "op"), [("bool_lin_le({ones},b,500)", Op.ADD), ("bool_clause(b,[])", Op.MAX)]
)
def test_long_rows_become_balanced_trees(call, op):
    call = call.format(ones=[1] * 1000)
    network = decompose(parse(f"array [1..1000] of var bool: b; constraint {call}; solve satisfy;"))
    depth = np.zeros(network.variable_count, dtype=int)
    tree = network.constraints.take(network.constraints.op == op)
    for _, x, y, z in np.column_stack(tree):
        depth[x] = 1 + max(depth[y], depth[z])
    assert (tree.size, depth.max()) == (999, 10)


def test_equal_constants_are_one_variable():
    text = "var 0..9: x; constraint int_le(x,5); constraint int_plus(x,5,5); solve satisfy;"
    network = decompose(parse(text))
    assert (network.fixed & (network.lows == 5)).sum() == 1


def test_long_constant_element():
    values = [n // 7 % 11 * 3 for n in range(2 * MAX_LITERAL_ENTRIES)]
    text = f"""var int: i :: output_var; var 1..27: r :: output_var;
        constraint array_int_element(i,{values},r); solve satisfy;"""
    expected = [(i, value) for i, value in enumerate(values, 1) if 1 <= value <= 27]
    assert sorted(solve_text(text, "-a", "--engine", "cpu").values("i", "r")) == expected

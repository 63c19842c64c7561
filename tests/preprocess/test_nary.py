"""The passes work through sums, clauses and globals."""

import pytest

from turbo_py.frontend.decompose import decompose
from turbo_py.frontend.reader import parse
from turbo_py.preprocess import preprocess

VARIABLES = "array [1..5] of var 0..9: x; array [1..5] of var bool: b; var int: y;"
B, Y = range(5, 10), 10


def preprocessed(*constraints):
    text = VARIABLES + "".join(f"constraint {each};" for each in constraints) + "solve satisfy;"
    network, restore = preprocess(decompose(parse(text)))
    return network, restore.names, {type(wide).__name__: wide for wide in network.tables}


def test_a_sum_bounds_an_unbounded_variable():
    network, names, wide = preprocessed("int_lin_eq([2,-3,1,-1],[x[1],x[2],x[3],y],4)")
    assert (network.lows[names[Y]], network.highs[names[Y]]) == (-31, 23)
    assert (wide["Sums"].terms.sizes.tolist(), network.constraints.size) == ([4], 0)


def test_merged_and_fixed_terms_are_collected():
    _, _, wide = preprocessed("int_lin_le([1,3,2,6,2],x,29)", "int_eq(x[1],x[2])", "int_eq(x[5],1)")
    assert (wide["Sums"].coefficients.values.tolist(), wide["Sums"].limits) == ([2, 1, 3], [13])


def test_an_entailed_sum_fixes_its_boolean_and_goes():
    _, names, wide = preprocessed("int_lin_le_reif([1,1,1],[x[1],x[2],x[3]],27,b[1])")
    assert (names[B[0]], wide) == (-1, {})


def test_clauses_propagate_and_shrink():
    _, _, wide = preprocessed(
        "bool_clause([b[1]],[])", "bool_clause([b[2]],[b[1]])", "bool_clause([b[3],b[4]],[b[2]])"
    )
    assert wide["Clauses"].literals.sizes.tolist() == [2]


@pytest.mark.parametrize(
    "call", ["int_lin_le_reif([1,2,3],[x[1],x[2],x[3]],9,{})", "array_bool_or([b[3],b[4],b[5]],{})"]
)
def test_equal_definitions_merge(call):
    _, names, wide = preprocessed(call.format("b[1]"), call.format("b[2]"))
    assert (names[B[0]], [len(each) for each in wide.values()]) == (names[B[1]], [1])


def test_a_global_is_renamed():
    assert preprocessed("turbo_all_different(x,{})", "int_eq(x[2],x[4])")[0].failed


def test_what_could_overflow_is_expanded():
    network, _, wide = preprocessed("turbo_all_different([x[1],x[2],y],{})")
    assert (wide, network.constraints.size) == ({}, 3)


def test_a_value_in_a_gap_is_refuted():
    _, names, _ = preprocessed("set_in(x[1],{0,1,7,8})", "int_ne_reif(x[1],4,b[1])")
    assert names[B[0]] == -1

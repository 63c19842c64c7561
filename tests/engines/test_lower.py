"""What lowering makes of common shapes. That it keeps the fixpoint is shown by the node counts."""

from turbo_py.engines.lower import lower
from turbo_py.flatzinc.reader import parse
from turbo_py.preprocess import preprocess
from turbo_py.tcn.decompose import decompose


def lowered(*constraints):
    text = "array [1..6] of var 0..9: x; array [1..6] of var bool: b;"
    text += "".join(f"constraint {each};" for each in constraints) + "solve satisfy;"
    return lower(preprocess(decompose(parse(text)))[0])


def test_a_tree_of_additions_is_one_sum():
    result = lowered("int_lin_le([1,2,3,-4,5,-6],x,7)")
    assert sorted(result.sums.coefficients) == [1, 2, 3, 4, 5, 6]
    assert (result.sums.limits.tolist(), result.rest.size) == ([7], 0)


def test_a_partial_sum_with_a_bound_of_its_own_stays():
    result = lowered(
        "int_lin_le([1,1,1,1],[x[1],x[2],x[3],x[4]],20)", "int_lin_le([1,1],[x[1],x[2]],5)"
    )
    assert result.sums.views.sizes.max() == 3


def test_a_tree_of_disjunctions_is_one_clause():
    result = lowered("bool_clause([b[1],b[2],b[3]],[b[4],b[5],b[6]])")
    assert (result.clause_sizes.tolist(), result.rest.size) == ([6], 0)


def test_a_shifted_disequality_needs_no_sum():
    result = lowered("int_lin_ne([1,-1],[x[1],x[2]],3)")
    assert (result.disequalities.tolist(), len(result.sums.limits)) == ([[0, 1, 3]], 0)

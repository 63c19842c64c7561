"""What lowering makes of common shapes. That it keeps the fixpoint is shown by the node counts."""

from itertools import combinations, product

from tests.support.runs import solve_text
from turbo_py.columns import ints
from turbo_py.engines.lower import lower
from turbo_py.engines.lower.cliques import cliques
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


def test_learning_keeps_the_partial_sums_of_a_long_count():
    text = "array [1..16] of var bool: b;"
    text += f"constraint bool_lin_le({[1] * 16},b,5); solve satisfy;"
    network = preprocess(decompose(parse(text)))[0]
    assert lower(network).sums.views.sizes.tolist() == [16]
    assert sorted(lower(network, learning=True).sums.views.sizes) == [4] + [5] * 8


def test_a_variable_element_needs_no_rule():
    result = lowered("array_var_int_element(x[1],[x[2],x[3],x[4]],x[5])")
    assert (result.sums.views.sizes.tolist(), result.rest.size) == ([2] * 6, 0)


def test_cliques_of_a_latin_square():
    cells = list(product(range(4), repeat=2))
    edges = [
        (4 * a + b, 4 * c + d) for (a, b), (c, d) in combinations(cells, 2) if a == c or b == d
    ]
    found = sorted(sorted(clique.tolist()) for clique in cliques(*ints(edges).T))
    lines = [[4 * a + b for b in range(4)] for a in range(4)]
    assert found == sorted(lines + [list(column) for column in zip(*lines, strict=True)])


def test_holes_settle_a_permutation_without_search():
    """Only d can take 2, which no bound shows."""
    text = "var {1,3,4}: a; var {1,3,4}: b; var {1,3,4}: c; var 1..4: d :: output_var;"
    text += "".join(f"constraint int_ne({x},{y});" for x, y in combinations("abcd", 2))
    text += "solve :: int_search([d],input_order,indomain_min,complete) satisfy;"
    free, plain = (
        solve_text(text, "--engine", "cpu", "-s", flag) for flag in ("-f", "--no-learning")
    )
    assert free.values("d") == plain.values("d") == [(2,)]
    assert int(free.statistics["failures"]) == 0 < int(plain.statistics["failures"])

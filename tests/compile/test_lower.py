"""What lowering makes of common shapes."""

from itertools import combinations, product

from tests.support.runs import solve_text
from turbo_py.base.cliques import cliques
from turbo_py.base.columns import ints
from turbo_py.compile.cpu import lower
from turbo_py.constraints.targets.encoder import Style
from turbo_py.frontend.decompose import decompose
from turbo_py.frontend.reader import parse
from turbo_py.preprocess import preprocess


def lowered(*constraints, style=Style.PLAIN):
    text = "array [1..6] of var 0..9: x; array [1..16] of var bool: b; var 1..100: i;"
    text += "".join(f"constraint {each};" for each in constraints) + "solve satisfy;"
    return lower(preprocess(decompose(parse(text)))[0], style)


def test_a_sum_stays_whole():
    result = lowered("int_lin_le([1,2,3,-4,5,-6],x,7)")
    assert sorted(result.sums.coefficients) == [1, 2, 3, 4, 5, 6]
    assert (result.sums.limits.tolist(), result.rest.size) == ([7], 0)


def test_a_clause_stays_whole():
    result = lowered("bool_clause([b[1],b[2],b[3]],[b[4],b[5],b[6]])")
    assert (result.clauses.sizes.tolist(), result.rest.size) == ([6], 0)


def test_a_shifted_disequality_needs_no_sum():
    result = lowered("int_lin_ne([1,-1],[x[1],x[2]],3)")
    assert (result.disequalities.tolist(), len(result.sums.limits)) == ([[0, 1, 3]], 0)


def test_learning_gives_a_long_count_partial_sums():
    count = f"bool_lin_le({[1] * 16},b,5)"
    assert lowered(count).sums.views.sizes.tolist() == [16]
    assert sorted(lowered(count, style=Style.LEARNING).sums.views.sizes) == [4] + [5] * 8


def test_a_variable_element_needs_no_rule():
    result = lowered("array_var_int_element(x[1],[x[2],x[3],x[4]],x[5])")
    assert (result.sums.views.sizes.tolist(), result.rest.size) == ([2] * 6, 0)


def test_an_index_into_a_matrix_gets_no_literals():
    result = lowered(
        "int_lin_eq([10,1,-1],[x[1],x[2],i],-1)",
        f"array_int_element(i,{[n * n % 7 for n in range(100)]},x[3])",
    )
    assert set(result.indicators.all()[0].tolist()) == {0, 1, 2}


def test_a_product_with_a_boolean_needs_no_rule():
    assert lowered("bool2int(b[1],x[1])", "int_times(x[1],x[2],x[3])").rest.size == 0


def test_an_equality_gets_value_literals_unless_it_compares_quantities():
    equality, total = "int_eq_reif(x[1],x[2],b[1])", "int_lin_le([1,2,3],[x[1],x[3],x[4]],30)"
    assert set(lowered(equality, style=Style.FREE).indicators.all()[0].tolist()) == {0, 1}
    assert not lowered(equality, total, style=Style.FREE).indicators.all()[0].size


def test_a_shift_carries_holes_only_to_a_variable_that_is_tested():
    def tested(*more):
        tests = [f"int_eq_reif(x[1],{value},b[{value}])" for value in (2, 3, 4)]
        result = lowered("int_lin_eq([1,-1],[x[1],i],-20)", *tests, *more, style=Style.FREE)
        return len(result.indicators.all()[0])

    assert (tested(), tested("int_eq_reif(i,25,b[1])")) == (3, 16)


def test_equal_tables_are_stored_once():
    cells = [cell for row in product(range(10), repeat=3) if sum(row) % 3 for cell in row]
    calls = [f"turbo_table([x[{n}],x[{n + 1}],x[{n + 2}]],{cells})" for n in range(1, 5)]
    assert len(cells) < len(lowered(*calls).natives) < 2 * len(cells)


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


def test_far_apart_indices_share_no_table():
    text = "var 0..3: a; var 0..3: b; var 100000..100003: c; var 100000..100003: d;"
    text += "var 1..7: i; var 1..7: j; var 1..9: p; var 1..9: q;"
    for x, y, index, result in ("abip", "cdjq"):
        text += f"""constraint int_lin_eq([1,-1,-1],[{x},{y},{index}],-4);
            constraint array_int_element({index},[5,3,8,1,9,2,7],{result});"""
    assert (
        lower(preprocess(decompose(parse(text + "solve satisfy;")))[0], Style.FREE).variable_count
        < 99
    )


def test_an_encoding_that_empties_a_domain_ends_the_lowering():
    constraints = (
        "set_in(x[1],{1,3})",
        "array_bool_element(x[1],[false,true,false],true)",
        "int_lin_eq([10,1,-1],[x[1],x[2],i],-1)",
        f"array_int_element(i,{list(range(100))},x[3])",
    )
    assert lowered(*constraints) is None

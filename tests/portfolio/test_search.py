"""One suite for every engine."""

import pytest

from tests.support.device import card
from tests.support.problems import golomb, pigeons, queens
from tests.support.runs import COMPLETE, UNBOUNDED, UNKNOWN, UNSATISFIABLE, solve_text

LIMIT = 2**62


def test_counts_queens(engine):
    run = solve_text(queens(7), "-a", *engine)
    assert len({tuple(each.values()) for each in run.solutions}) == len(run.solutions) == 40
    assert run.status == COMPLETE


def test_proves_an_optimum(engine):
    run = solve_text(golomb(6), *engine)
    assert (run.values("m5"), run.status) == ([(17,)], COMPLETE)


def test_proves_unsatisfiability(engine):
    assert solve_text(pigeons(6), *engine).status == UNSATISFIABLE


def test_node_limit_claims_nothing(engine):
    run = solve_text(pigeons(12), "-s", "--node-limit", "50", *engine)
    assert run.status == UNKNOWN
    assert 50 <= int(run.statistics["nodes"]) <= 50 + max(int(run.statistics.get("blocks", 0)), 3)


@card
@pytest.mark.parametrize(
    "problem", [queens(7), golomb(6), pigeons(6)], ids=["queens", "golomb", "pigeons"]
)
def test_one_block_visits_the_same_nodes_as_the_cpu(problem):
    cpu = solve_text(problem, "-a", "-s", "--no-learning", "--engine", "cpu")
    cuda = solve_text(problem, "-a", "-s", "--engine", "cuda", "--blocks", "1")
    assert cpu.solutions == cuda.solutions
    assert int(cpu.statistics["nodes"]) == int(cuda.statistics["nodes"]) > 100


def test_more_solutions_than_a_buffer_holds(engine):
    run = solve_text("var 1..9000: x :: output_var; solve satisfy;", "-a", *engine)
    assert sorted(run.values("x")) == [(x,) for x in range(1, 9001)]


def test_a_deep_path(engine):
    names = [f"b{n}" for n in range(700)]
    text = "".join(f"var bool: {name} :: output_var;\n" for name in names)
    run = solve_text(
        f"{text}constraint bool_clause([{','.join(names)}],[]); solve satisfy;", *engine
    )
    assert any(run.values(*names)[0])


@pytest.mark.parametrize("top", [100, 2**40], ids=["32 bits", "64 bits"])
def test_a_store_too_large_for_shared_memory(engine, top):
    count = 9000
    text = "".join(f"var 0..{top}: x{n};\n" for n in range(count)) + "var 0..2: y :: output_var;\n"
    text += "".join(
        f"constraint int_le(x{n},y);\nconstraint int_le(y,x{n});\n" for n in range(count)
    )
    text += f"var {top - 1}..{top}: z :: output_var; solve satisfy;"
    run = solve_text(text, "-a", "-s", *engine)
    assert int(run.statistics["variables"]) > count
    assert sorted(run.values("y", "z")) == [(y, z) for y in range(3) for z in (top - 1, top)]


def test_values_at_the_limit_are_exact(engine):
    text = f"""var {-LIMIT}..{LIMIT}: x :: output_var; var {-LIMIT}..{LIMIT}: y :: output_var;
        constraint int_plus(x,y,0); constraint int_lt(x,y); solve minimize x;"""
    text = text.replace("solve", "solve :: int_search([x],input_order,indomain_min,complete)")
    run = solve_text(text, *engine)
    assert (run.values("x", "y"), run.status) == ([(-LIMIT, LIMIT)], COMPLETE)


def test_a_difference_beyond_the_limit_is_never_formed(engine):
    top = 4 * 10**18
    text = f"""var {-top}..{top}: x; var {-top}..{top}: y :: output_var;
        constraint int_lin_le([1,-1],[x,y],-1); solve maximize y;"""
    run = solve_text(text, *engine)
    assert (run.values("y"), run.status) == ([(top,)], COMPLETE)


def test_an_unbounded_variable_tries_both_signs(sequential):
    text = """var int: x :: output_var; var int: y;
        constraint int_abs(x,y); constraint int_ne(x,y); solve satisfy;"""
    assert solve_text(text, *sequential).values("x")[0][0] < 0


def test_a_value_beyond_the_limit_is_not_unsatisfiability(engine):
    text = f"var int: x :: output_var; constraint int_times({2**40},{2**40},x); solve satisfy;"
    run = solve_text(text, *engine)
    assert run.status == UNKNOWN
    assert "beyond" in run.stderr


def test_a_cut_objective_is_not_optimal(engine):
    text = """var int: x :: output_var; var int: y :: output_var; constraint int_times(x,x,y);
        solve :: int_search([x],input_order,indomain_min,complete) minimize x;"""
    run = solve_text(text, *engine, "--node-limit", "1000")
    assert (len(run.solutions), run.status) == (1, "")
    linear = text.replace("int_times(x,x,y)", "int_plus(x,y,0)")
    assert solve_text(linear, *engine).status == UNBOUNDED


def test_unbounded_needs_a_solution(engine):
    def with_free_objective(text):
        return "var int: z;\n" + text.replace("satisfy", "maximize z")

    assert solve_text(with_free_objective(queens(5)), *engine).status == UNBOUNDED
    assert solve_text(with_free_objective(pigeons(4)), *engine).status == UNSATISFIABLE


def test_long_propagation_inside_the_search():
    """The branch b = false creeps for millions of steps, then must be undone exactly."""
    text = """var bool: b :: output_var; var 0..5000000: x :: output_var; var 0..5000000: y;
        constraint int_lin_le([1,-1],[x,y],-1); constraint int_le_reif(x,y,b);
        solve :: bool_search([b],input_order,indomain_min,complete) satisfy;"""
    run = solve_text(text, "--engine", "cpu")
    assert run.values("b", "x") == [(1, 0)]


@pytest.mark.parametrize("sign", [1, -1], ids=["minimize", "maximize"])
def test_the_objective_bound(engine, sign):
    text = golomb(7).replace("constraint", "var -49..49: y; constraint", 1)
    text = text.replace("solve", f"constraint int_times({sign},m6,y); solve")
    text = text.replace("minimize m6", f"{'minimize' if sign > 0 else 'maximize'} y")
    early = solve_text(text, "-s", "-n", "1", *engine).statistics
    assert 6 <= sign * int(early["objectiveBound"]) < 25 <= sign * int(early["objective"])
    final = solve_text(text, "-s", "--engine", "cpu").statistics
    assert int(final["objectiveBound"]) == int(final["objective"]) == 25 * sign

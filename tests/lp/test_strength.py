"""What each kind of row, cut and structure is there to prove, within few nodes."""

import random
import sys
from itertools import combinations, count

import pytest

from tests.support.linear import only
from tests.support.problems import knapsack
from tests.support.runs import COMPLETE, ROOT, UNSATISFIABLE, minizinc, run_command, solve_text
from turbo_py.base.parameters import parameters
from turbo_py.lp import cuts
from turbo_py.lp.lp import Lp
from turbo_py.lp.simplex import Simplex, Verdict
from turbo_py.network.rows import LinearRows
from turbo_py.portfolio.subsolvers.linear.tree import Tree

CPU = "--engine", "cpu", "-s"


def minimising(declarations, constraints, costs):
    total = f"int_lin_eq({[*costs.values(), -1]},[{','.join(costs)},cost],0)"
    text = "".join(f"var {domain}: {name};" for name, domain in declarations.items())
    text += "var int: cost :: output_var;"
    return (
        text
        + "".join(f"constraint {each};" for each in (*constraints, total))
        + "solve minimize cost;"
    )


def root_bound(monkeypatch, text):
    """That of branch and cut after its first cuts, with no solution to help."""
    only(monkeypatch, "lp")
    monkeypatch.setattr(Tree, "search", _stop_at_the_tree)
    monkeypatch.setattr(Tree, "dive", lambda _: iter(()))
    monkeypatch.setattr(parameters, "cut_rounds_before_branching", parameters.cut_rounds)
    with pytest.raises(_AtTheTree) as stop:
        solve_text(text, *CPU, "-f", "--without", "dominance")
    return stop.value.args[0]


class _AtTheTree(Exception):
    pass


def _stop_at_the_tree(tree, nodes, _):
    if nodes:
        steering = tree._steering
        raise _AtTheTree(round(-steering.lp.solve(steering.lp.columns.box).value, 3))
    return iter(())


def without_other_cuts(monkeypatch, *kept):
    for owner, name in (
        (cuts.Equations, "gomory_cuts"),
        (cuts.Equations, "rounding_cuts"),
        (cuts, "cover_cuts"),
        (cuts, "cardinality_cuts"),
        (cuts, "clique_cuts"),
        (cuts, "implied_bound_cuts"),
        (cuts, "lifted_cuts"),
        (cuts, "zero_half_cuts"),
    ):
        if name not in kept:
            monkeypatch.setattr(owner, name, lambda *_: LinearRows.stacked([]))


def booleans(count):
    return {f"x{n}": "0..1" for n in range(count)}


def pairs_exclude(count, pairs):
    rows = [f"int_lin_le([1,1],[x{a},x{b}],1)" for a, b in pairs]
    return minimising(booleans(count), rows, dict.fromkeys(booleans(count), -1))


CASES = {
    "clique_cuts": (pairs_exclude(6, combinations(range(6), 2)), -3, -1),
    "gomory_cuts": (pairs_exclude(5, [(n, (n + 1) % 5) for n in range(5)]), -2.5, -2),
    "zero_half_cuts": (pairs_exclude(7, [(n, (n + 1) % 7) for n in range(7)]), -3.5, -3),
    # Each depot serves at most two of four customers, and only if it is open.
    "lifted_cuts": (
        minimising(
            booleans(12) | {f"open{d}": "0..1" for d in range(3)},
            [f"int_lin_eq([1,1,1],[x{c},x{c + 4},x{c + 8}],1)" for c in range(4)]
            + [f"int_le(x{n},open{n // 4})" for n in range(12)]
            + [
                f"int_lin_le([1,1,1,1],[x{d},x{d + 1},x{d + 2},x{d + 3}],2)"
                for d in range(0, 12, 4)
            ],
            {f"open{d}": 10 for d in range(3)},
        ),
        10,
        20,
    ),
    "cover_cuts": (
        minimising(
            booleans(4), ["int_lin_le([5,6,7,8],[x0,x1,x2,x3],16)"], dict.fromkeys(booleans(4), -1)
        ),
        -2.714,
        -2,
    ),
    # Whichever machine is chosen, the work takes the square of its pace.
    "implied_bound_cuts": (
        minimising(
            booleans(3) | {"pace": "0..90", "work": "0..8100"},
            [
                "int_lin_eq([1,1,1],[x0,x1,x2],1)",
                "int_lin_le([1,9,10,-1],[x0,x1,x2,pace],0)",
                "int_times(pace,pace,work)",
            ],
            {"x0": 80, "work": 1},
        ),
        65,
        81,
    ),
    # Three of the largest loads are too few, and the loads cost nearly the same.
    "cardinality_cuts": (
        minimising(
            {f"x{n}": "0..9" for n in range(4)},
            ["int_lin_le([-7,-8,-9,-10],[x0,x1,x2,x3],-35)"],
            {f"x{n}": 100 + n for n in range(4)},
        ),
        360.5,
        407,
    ),
    # Either pipe can carry what is needed, at a fixed charge.
    "rounding_cuts": (
        minimising(
            {"f": "0..50", "g": "0..50", "h": "0..50", "p": "0..1", "q": "0..1", "r": "0..1"},
            ["int_lin_le([-1,-1,-1],[f,g,h],-10)"]
            + [f"int_lin_le([1,-50],[{flow},{on}],0)" for flow, on in ("fp", "gq", "hr")],
            {"p": 100, "q": 110, "r": 120, "f": 1, "g": 1, "h": 1},
        ),
        30,
        110,
    ),
}


@pytest.mark.parametrize("kind", CASES)
def test_each_kind_of_cut_closes_its_gap(monkeypatch, kind):
    text, plain, best = CASES[kind]
    monkeypatch.setattr(parameters, "lp_merged_pairs", 0)
    with monkeypatch.context() as patch:
        without_other_cuts(patch)
        assert root_bound(patch, text) == plain
    without_other_cuts(monkeypatch, kind)
    assert root_bound(monkeypatch, text) == best


def test_pairs_that_form_cliques_need_no_cuts(monkeypatch):
    without_other_cuts(monkeypatch)
    pairs = *combinations(range(6), 2), *combinations(range(6, 10), 2), (5, 6)
    assert root_bound(monkeypatch, pairs_exclude(10, pairs)) == -2


def test_subtours_are_cut_off(monkeypatch):
    """Two villages of four houses each, far apart."""
    without_other_cuts(monkeypatch)
    rows = [f"turbo_circuit([{','.join(f's{n}' for n in range(8))}],1,0)"]
    rows += [
        f"array_int_element(s{a},{[1 if a // 4 == b // 4 else 50 for b in range(8)]},d{a})"
        for a in range(8)
    ]
    variables = {f"s{n}": "1..8" for n in range(8)} | {f"d{n}": "int" for n in range(8)}
    assert (
        root_bound(monkeypatch, minimising(variables, rows, {f"d{n}": 1 for n in range(8)})) == 106
    )


def test_a_square_lies_above_every_secant(monkeypatch):
    without_other_cuts(monkeypatch)
    variables = {"x": "0..1000", "y": "0..1000", "xx": "int", "yy": "int"}
    rows = ["int_lin_eq([1,1],[x,y],75)", "int_times(x,x,xx)", "int_times(y,y,yy)"]
    assert root_bound(monkeypatch, minimising(variables, rows, {"xx": 1, "yy": 1})) == 37**2 + 38**2


@pytest.mark.parametrize(("step", "offset", "cost"), [(3, 0, 1), (-2, 4000, -1), (5, -70, 1)])
def test_so_does_a_product_of_factors_that_follow_one_variable(monkeypatch, step, offset, cost):
    without_other_cuts(monkeypatch)
    variables = dict.fromkeys("xy", "0..1000") | dict.fromkeys(("u", "v", "xu", "yv"), "int")
    rows = ["int_lin_eq([1,1],[x,y],75)", "int_times(x,u,xu)", "int_times(v,y,yv)"]
    rows += [f"int_lin_eq([{step},-1],[{pair}],{-offset})" for pair in ("x,u", "y,v")]
    least = cost * sum(x * (step * x + offset) for x in (37, 38))
    assert root_bound(monkeypatch, minimising(variables, rows, {"xu": cost, "yv": cost})) == least


def test_a_row_that_changes_nothing_is_not_added_for_ever(monkeypatch):
    only(monkeypatch, "lp")
    calls = count()
    monkeypatch.setattr(Lp, "add_violated", lambda *_: next(calls) < 100_000)
    run = solve_text(pairs_exclude(4, [(0, 1), (1, 2), (2, 3)]), *CPU, "-f")
    assert (run.values("cost"), run.status) == ([(-2,)], COMPLETE)
    assert 100 < next(calls) < 100_000


def grouping(items, groups, costs):
    """Each pair costs so much if its two share a group."""
    variables = {f"x{n}": f"1..{groups}" for n in range(items)}
    rows = []
    for a, b in costs:
        variables |= {f"same{a}{b}": "bool", f"s{a}{b}": "0..1"}
        rows += [f"int_eq_reif(x{a},x{b},same{a}{b})", f"bool2int(same{a}{b},s{a}{b})"]
    return variables, rows, {f"s{a}{b}": cost for (a, b), cost in costs.items()}


def test_sharing_a_group_is_transitive(monkeypatch):
    without_other_cuts(monkeypatch)
    text = minimising(*grouping(3, 1000, {(0, 1): -5, (1, 2): -5, (0, 2): 7}))
    assert root_bound(monkeypatch, text) == -5


@pytest.mark.parametrize(("together", "second", "least"), [(9, [0, 4, 6], 4), (-9, [7, 7, -5], -7)])
def test_sharing_a_group_follows_the_values(monkeypatch, together, second, least):
    without_other_cuts(monkeypatch)
    variables, rows, costs = grouping(2, 3, {(0, 1): together})
    rows += ["array_int_element(x0,[0,7,7],c0)", f"array_int_element(x1,{second},c1)"]
    text = minimising(variables | {"c0": "int", "c1": "int"}, rows, costs | {"c0": 1, "c1": 1})
    assert root_bound(monkeypatch, text) == least


def test_energy_cuts_give_the_order_of_one_machine(monkeypatch):
    """The shortest first: the starts are 0, 2, 5, 10 and 17."""
    without_other_cuts(monkeypatch)
    starts = [f"s{n}" for n in range(5)]
    row = f"turbo_disjunctive([{','.join(starts)}],[7,2,9,5,3],[{','.join(['true'] * 5)}],1)"
    text = minimising(dict.fromkeys(starts, "0..99"), [row], dict.fromkeys(starts, 1))
    assert root_bound(monkeypatch, text) == 34


def test_a_row_is_multiplied_by_a_common_factor(monkeypatch):
    """Shares of at most 100 in all, each times u, are at most 100 u."""
    shares = [f"x{n}" for n in range(4)]
    domains = dict.fromkeys([*shares, "u"], "0..100") | {f"{x}u": "0..10000" for x in shares}
    rows = [f"int_lin_le([1,1,1,1],[{','.join(shares)}],100)"]
    rows += [f"int_times({x},u,{x}u)" for x in shares]
    text = minimising(domains, rows, {f"{x}u": -1 for x in shares} | {"u": 100})
    assert root_bound(monkeypatch, text) == 0


def test_cores_prove_a_sum_of_small_conflicts(monkeypatch):
    """Two corners of each of thirty triangles."""
    only(monkeypatch, "cores")
    rows = [
        f"int_lin_le([-1,-1],[x{n + a},x{n + b}],-1)"
        for n in range(30)
        for a, b in combinations((0, 30, 60), 2)
    ]
    text = minimising(booleans(90), rows, {f"x{n}": 1 + n % 30 % 4 for n in range(90)})
    run = solve_text(text, *CPU, "-f", "--node-limit", "20000")
    assert (run.values("cost"), run.status) == ([(146,)], COMPLETE)


def test_a_clique_of_disequalities_bounds_the_colours():
    rng = random.Random(1)
    edges = {
        *combinations(range(0, 36, 3), 2),
        *(e for e in combinations(range(36), 2) if rng.random() < 0.2),
    }
    text = "".join(f"var 1..30: c{n};" for n in range(36)) + "var int: most :: output_var;"
    text += "".join(f"constraint int_ne(c{a},c{b});" for a, b in sorted(edges))
    text += f"constraint array_int_maximum(most,[{','.join(f'c{n}' for n in range(36))}]);"
    run = solve_text(text + "solve minimize most;", *CPU, "-f", "--node-limit", "3000")
    assert (run.values("most"), run.status) == ([(12,)], COMPLETE)


@pytest.mark.parametrize("either", ["bool_clause([p{0},q{0}],[])", "bool_not(p{0},q{0})"])
@pytest.mark.parametrize("room", [-1, 0])
def test_a_machine_hidden_in_pairs(either, room):
    lengths, text, rows = range(3, 17), "", []
    for task, length in enumerate(lengths):
        text += f"var 0..{sum(lengths) + room - length}: s{task};"
    for n, (a, b) in enumerate(combinations(range(len(lengths)), 2)):
        text += f"var bool: p{n}; var bool: q{n};"
        rows += [f"int_lin_le_reif([1,-1],[s{a},s{b}],{-lengths[a]},p{n})", either.format(n)]
        rows += [f"int_lin_le_reif([1,-1],[s{b},s{a}],{-lengths[b]},q{n})"]
    text += "".join(f"constraint {each};" for each in rows) + "solve satisfy;"
    run = solve_text(text, *CPU, "-f", "--node-limit", "2000")
    assert (len(run.solutions), run.status) == ((0, UNSATISFIABLE) if room else (1, ""))


def test_a_models_own_search_is_bounded_but_keeps_its_order(monkeypatch):
    monkeypatch.undo()
    text, _ = knapsack(28)
    bounded = solve_text(text, *CPU, "-a")
    alone = solve_text(text, *CPU, "-a", "--without", "lp")
    assert (bounded.solutions, bounded.status) == (alone.solutions, COMPLETE)
    assert 2 * int(bounded.statistics["failures"]) < int(alone.statistics["failures"])


@pytest.mark.parametrize("verdict", [Verdict.UNFINISHED, Verdict.FAILED])
def test_a_simplex_that_gets_nowhere_costs_only_its_share(monkeypatch, verdict):
    monkeypatch.undo()
    solve, calls = Simplex.solve, []

    def stuck(self, box, ticks):
        calls.append(ticks)
        return solve(self, box, 0)._replace(verdict=verdict, ticks=ticks)

    monkeypatch.setattr(Simplex, "solve", stuck)
    text, best = knapsack(26)
    run = solve_text(text, *CPU, "-f")
    assert (run.values("value"), run.status) == ([(best,)], COMPLETE)
    assert 0 < len(calls) < 20


def test_the_log_has_the_gap_and_who_moved_the_bound(monkeypatch):
    monkeypatch.undo()
    text, best = knapsack(100)
    lines = solve_text(text, *CPU, "-f", "-v").stderr.splitlines()
    assert f"objective {best}  bound {best}  gap 0.00%" in lines[-1]
    assert any(line.endswith("bound by cpu 0, lp") for line in lines)


@pytest.mark.parametrize(("items", "imported"), [(5, False), (100, True)])
def test_the_relaxation_is_imported_only_for_a_search_that_lasts(tmp_path, items, imported):
    (path := tmp_path / "m.fzn").write_text(knapsack(items)[0])
    script = f"""import sys, turbo_py
list(turbo_py.solve({str(path)!r}, free=True, engine="cpu"))
print("turbo_py.lp.lp" in sys.modules, "highspy" in sys.modules)"""
    assert run_command(sys.executable, "-c", script).stdout == f"{imported} False\n"


@pytest.mark.parametrize(
    ("name", "optimum"),
    {
        "auction": 2839,
        "fit": 16631,
        "medians": 1464,
        "pipes": 1021,
        "prizes": 1096,
        "shifts": 505,
    }.items(),
)
def test_models_with_optima_that_cp_sat_confirms(name, optimum):
    model = ROOT / f"challenge-runs/bounds/{name}/{name}.mzn"
    run = minizinc("-f", "--engine", "cpu", "--node-limit", "500000", "--output-objective", model)
    assert (run.values("_objective"), run.status) == ([(optimum,)], COMPLETE), run.stderr

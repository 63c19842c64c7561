"""Terms of sums that are functions of one variable."""

from itertools import product
from random import Random

import pytest

from tests.support.runs import COMPLETE, RANDOM_MODELS, solve_text
from tests.support.searches import planned
from turbo_py.base.parameters import parameters
from turbo_py.preprocess import tabulation
from turbo_py.preprocess.tabulation import with_tabulations

FREE = "--engine", "cpu", "-f"


def piecewise(n, knee, first, second):
    """As MiniZinc writes if-then-else. Each piece is a slope and an offset."""
    declarations = f"var bool: c{n}; var bool: p{n}; var bool: q{n};"
    rows = [f"int_le_reif(x{n},{knee},c{n})", f"bool_clause([p{n}],[c{n}])"]
    rows += [f"bool_clause([q{n},c{n}],[])"]
    for holds, (slope, offset) in (("p", first), ("q", second)):
        rows.append(f"int_lin_eq_reif([1,{-slope}],[y{n},x{n}],{offset},{holds}{n})")
    return declarations, rows


def looked_up(n, low, left, right):
    """The product of two entries."""
    declarations = f"var int: i{n}; var int: l{n}; var int: r{n};"
    rows = [f"int_lin_eq([1,-1],[i{n},x{n}],{1 - low})", f"int_times(l{n},r{n},y{n})"]
    rows += [f"array_int_element(i{n},{left},l{n})", f"array_int_element(i{n},{right},r{n})"]
    return declarations, rows


def model(domains, functions, total, direction, *, most):
    """The arguments add up to the total, and the results to the cost."""
    count = len(domains)
    text = "var int: cost :: output_var;"
    for n, (values, (declarations, _)) in enumerate(zip(domains, functions, strict=True)):
        text += f"var {set(values)}: x{n}; var {-most}..{most}: y{n}; {declarations}"
    xs, ys = (",".join(f"{name}{n}" for n in range(count)) for name in "xy")
    rows = [row for _, own in functions for row in own]
    rows += [f"int_lin_eq({[1] * count},[{xs}],{total})"]
    rows += [f"int_lin_eq({[1] * count + [-1]},[{ys},cost],0)"]
    return text + "".join(f"constraint {row};" for row in rows) + f"solve {direction} cost;"


def random_function(random, n, values):
    """Its constraints, and its table."""
    low, size = values[0], values[-1] - values[0] + 1
    if random.random() < 0.5:
        left, right = ([random.randint(-4, 4) for _ in range(size)] for _ in "lr")
        return looked_up(n, low, left, right), {x: left[x - low] * right[x - low] for x in values}
    knee, pieces = random.choice(values), [[random.randint(-4, 4) for _ in "ab"] for _ in "pq"]
    table = {x: pieces[x > knee][0] * x + pieces[x > knee][1] for x in values}
    return piecewise(n, knee, *pieces), table


@pytest.mark.parametrize("element_values", [0, 32], ids=["hulls", "elements"])
def test_no_optimum_changes(monkeypatch, element_values):
    extended, most = [], 14

    def counted(network):
        result = with_tabulations(network)
        extended.append(result is not network)
        return result

    monkeypatch.setattr(tabulation, "with_tabulations", counted)
    monkeypatch.setattr(parameters, "tabulation_element_values", element_values)
    for seed in range(RANDOM_MODELS // 2):
        random = Random(seed)
        domains = [sorted(random.sample(range(-3, 7), 6)) for _ in range(3)]
        functions, tables = zip(
            *(random_function(random, n, values) for n, values in enumerate(domains)), strict=True
        )
        total, (direction, best) = (
            random.randint(0, 9),
            random.choice([("minimize", min), ("maximize", max)]),
        )
        results = [list(map(dict.get, tables, xs)) for xs in product(*domains) if sum(xs) == total]
        costs = [sum(ys) for ys in results if max(map(abs, ys)) <= most]
        text = model(domains, functions, total, direction, most=most)
        assert solve_text(text, *FREE).values("cost") == ([(best(costs),)] if costs else []), text
    assert sum(extended) > RANDOM_MODELS // 4


@pytest.mark.parametrize(("flags", "proved"), [([], True), (["--without", "tabulation"], False)])
def test_convex_costs_are_proved_in_few_nodes(monkeypatch, flags, proved):
    monkeypatch.setattr(parameters, "audit", False)
    random, count = Random(0), 30
    knees = [random.randint(40, 160) for _ in range(count)]
    functions = [piecewise(n, knee, (1, 0), (3, -2 * knee)) for n, knee in enumerate(knees)]
    text = model([range(200)] * count, functions, sum(knees) + 100, "minimize", most=999)
    run = solve_text(text, *FREE, "--node-limit", "30000", *flags)
    assert (run.status == COMPLETE) == proved
    assert not proved or run.values("cost") == [(sum(knees) + 300,)]


def test_a_long_chain_of_arguments_uses_up_the_budget():
    """Each value moves half of the chain. To try them all would take quadratic time."""
    count = 3000
    text = "".join(f"var {n}..{n + 2}: x{n}; var 0..99: y{n};" for n in range(count))
    functions = [looked_up(n, n, [1, 3, 2], [2, 1, 5]) for n in range(count)]
    rows = [row for _, own in functions for row in own]
    rows += [f"int_lt(x{n},x{n + 1})" for n in range(count - 1)]
    rows += [f"int_lin_le({[1] * count},[{','.join(f'y{n}' for n in range(count))}],{4 * count})"]
    text += "".join(declarations for declarations, _ in functions)
    network, _ = planned(text + "".join(f"constraint {row};" for row in rows) + "solve satisfy;")
    added = sum(map(len, with_tabulations(network).tables)) - sum(map(len, network.tables))
    assert 0 < added < count // 2

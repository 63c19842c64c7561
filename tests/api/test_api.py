import doctest
import operator
import random
import subprocess
import sys
import threading
from itertools import product

import pytest

import turbo_py
from tests.support.device import card
from tests.support.problems import golomb, pigeons, queens
from tests.support.runs import HANG_SECONDS, ROOT, eventually
from turbo_py import Network, Status


@pytest.fixture
def write(tmp_path):
    def writing(text):
        (path := tmp_path / "m.fzn").write_text(text)
        return path

    return writing


@pytest.mark.parametrize("page", ["docs/tutorial.md", "docs/python.md", "README.md"])
def test_the_examples_in_the_manual(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    text = (ROOT / page).read_text().replace("\n```", "\n\n```")
    result = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    )
    assert (result.failed, result.attempted > 2) == (0, True)


def test_every_public_name_is_in_the_manual():
    page = (ROOT / "docs/python.md").read_text()
    for name in turbo_py.__all__:
        members = [each for each in vars(getattr(turbo_py, name)) if not each.startswith("_")]
        assert [each for each in (name, *members) if each not in page] == []


def test_importing_the_package_loads_no_numpy():
    program = "import sys, turbo_py; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


@pytest.mark.parametrize("engine", ["auto", "cpu", "cuda"])
@card
def test_every_solution(write, engine):
    solutions = turbo_py.solve(write(queens(6)), engine=engine)
    assert solutions.status is Status.UNKNOWN
    assert sorted(each["q0"] for each in solutions) == [2, 3, 4, 5]
    assert (solutions.status, solutions.statistics["solutions"]) == (Status.COMPLETE, 4)


def test_improving_solutions(write):
    solutions = turbo_py.solve(write(golomb(6)), engine="cpu")
    assert [each.objective for each in solutions] == [20, 18, 17]
    assert solutions.status is Status.COMPLETE


def test_statistics_keep_up(write):
    with turbo_py.solve(write(golomb(6)), engine="cpu", limit=1) as solutions:
        assert next(solutions).objective == solutions.statistics["objective"] == 20


def test_an_expression_shows_itself():
    x = Network().variable("x")
    assert repr(abs(x - 1).is_in({1, 2}) | (x > 2)) == "((abs((x - 1)) in {1..2}) or (2 < x))"


def test_booleans_and_arrays(write):
    text = """var bool: b :: output_var; var 3..3: x; constraint bool_eq(b,true);
        array [1..4] of var int: m :: output_array([0..1,1..2]) = [1,2,x,4];
        array [1..0] of var bool: none :: output_array([1..2000000000000,1..0]) = [];
        solve satisfy;"""
    (solution,) = turbo_py.solve(write(text), engine="cpu")
    assert solution == {"b": True, "m": [[1, 2], [3, 4]], "none": []}
    assert (solution["b"] is True, solution.objective) == (True, None)


def test_limits(write):
    few = turbo_py.solve(write(queens(8)), limit=3, engine="cpu")
    assert (len(list(few)), few.status) == (3, Status.SATISFIED)
    hard = turbo_py.solve(write(pigeons(20)), time_limit=0.05, learning=False, engine="cpu")
    assert (list(hard), hard.status) == ([], Status.UNKNOWN)


@pytest.mark.parametrize("engine", ["auto", "cpu"])
def test_leaving_early_leaves_no_search_behind(write, engine):
    before = set(threading.enumerate())
    with turbo_py.solve(write(golomb(16)), threads=3, free=True, engine=engine) as solutions:
        first = next(solutions)
        assert eventually(lambda: len(set(threading.enumerate()) - before) >= 3)
        started = set(threading.enumerate()) - before
    assert (solutions.status, first.objective) == (Status.SATISFIED, first["m15"])
    for thread in started:
        thread.join(HANG_SECONDS)
        assert not thread.is_alive()


def test_mistakes(write):
    with pytest.raises(turbo_py.InputError, match="syntax error"):
        turbo_py.solve(write("var"))
    with pytest.raises(TypeError, match="no option 'timeout'"):
        turbo_py.solve(write(queens(4)), timeout=3)
    with pytest.raises(TypeError, match="seed must be an integer"):
        turbo_py.solve(write(queens(4)), seed=None)
    with pytest.raises(ValueError, match="limit must be"):
        turbo_py.solve(write(queens(4)), limit=0)
    net = Network()
    x = net.variable("x")
    for mistake in (lambda: 0 < x < 3, lambda: x // 2, lambda: x + 0.5, lambda: max(x, 1)):
        with pytest.raises(TypeError):
            mistake()
    with pytest.raises(turbo_py.InputError, match="out of range"):
        net.post(x < 2**63)
    with pytest.raises(ValueError, match="declared twice"):
        net.variable("x")
    net.post(x < Network().variable("y"))
    with pytest.raises(ValueError, match="another network"):
        net.solve()


def truncated(a, b):
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


SAME = "add", "sub", "mul", "eq", "ne", "le", "lt", "ge", "gt"
#: For each operator: on expressions, and on values.
OPERATORS = [
    *((getattr(operator, name),) * 2 for name in SAME),
    (lambda a, b: a.div(b), truncated),
    (lambda a, b: a.mod(b), lambda a, b: a - b * truncated(a, b)),
    (lambda a, b: a.min(b), min),
    (lambda a, b: a.max(b), max),
    (operator.and_, lambda a, b: bool(a and b)),
    (operator.or_, lambda a, b: bool(a or b)),
    (operator.xor, lambda a, b: bool(a) != bool(b)),
    (lambda a, b: a.implies(b), lambda a, b: bool(b or not a)),
    (lambda a, b: a.iff(b), lambda a, b: bool(a) == bool(b)),
]
UNARY = [
    *((same,) * 2 for same in (operator.neg, abs, lambda a: 2 - a, lambda a: 3 * a)),
    (lambda a: a.is_in({-2, 0, 1}), lambda a: a in {-2, 0, 1}),
    (lambda a: a.is_in(range(2, 0)), lambda a: False),
    (operator.invert, operator.not_),
]
DOMAINS = {"x": (-3, 3), "y": (-1, 2), "b": (0, 1)}


def random_term(rng, known, depth):
    """An expression and its meaning. Terms are shared, as a user's are."""
    if depth == 0:
        return rng.choice(known)
    left, of_left = random_term(rng, known, rng.randrange(depth))
    if rng.random() < 0.25:
        build, mean = rng.choice(UNARY)
        return build(left), lambda values: int(mean(of_left(values)))
    build, mean = rng.choice(OPERATORS)
    constant = rng.randint(-2, 2)
    right, of_right = (
        (constant, lambda _: constant) if rng.random() < 0.3 else random_term(rng, known, depth - 1)
    )
    return build(left, right), lambda values: int(mean(of_left(values), of_right(values)))


def holds(meaning, values):
    try:
        return meaning(values) != 0
    except ZeroDivisionError:
        return False


def test_random_expressions_agree_with_python():
    for seed in range(150):
        rng, net = random.Random(seed), Network()
        known = [(net.variable(n, *d), operator.itemgetter(n)) for n, d in DOMAINS.items()]
        known.append(random_term(rng, known, 1))
        posted = [random_term(rng, known, 3) for _ in range(2)]
        net.post(*(expression for expression, _ in posted))
        grid = product(*(range(low, high + 1) for low, high in DOMAINS.values()))
        points = [dict(zip(DOMAINS, point, strict=True)) for point in grid]
        expected = [each for each in points if all(holds(meaning, each) for _, meaning in posted)]
        found = sorted(map(dict, net.solve(engine="cpu")), key=lambda each: list(each.values()))
        assert found == expected, (seed, str(net))
        domains = net.propagate()
        assert all(domains[n][0] <= each[n] <= domains[n][1] for each in expected for n in each)


def test_a_long_sum():
    net = Network()
    bits = [net.variable(f"b{n}", 0, 1) for n in range(5000)]
    net.post(sum(bits) >= 5000)
    assert set(net.propagate().values()) == {(1, 1)}


def test_an_objective_may_be_any_expression():
    net = Network()
    x, y = net.variable("x", -5, 5), net.variable("y", -5, 5)
    net.post(x + y == 3)
    *_, best = net.solve(maximize=x * y, engine="cpu")
    assert (best.objective, best["x"] * best["y"]) == (2, 2)
    free = net.solve(minimize=net.variable("z"), engine="cpu")
    assert (list(free), free.status) == ([], Status.UNBOUNDED)

"""Uses every name, argument and option of docs/python.md at commit a3b83a7."""

import json
import tempfile
import warnings
from pathlib import Path

import turbo_py
from turbo_py import Expression, InputError, Network, Solution, Solutions, SolverError, Status

CHANGE = "examples/change.fzn"

assert isinstance(turbo_py.__version__, str)
with turbo_py.solve(CHANGE, engine="cpu", time_limit=3600) as solutions:
    assert isinstance(solutions, Solutions)
    assert solutions.status is Status.UNKNOWN
    found = list(solutions)
assert all(isinstance(each, Solution) for each in found)
assert [(each.objective, each["coins"]) for each in found] == [
    (6, [4, 0, 1, 1]),
    (5, [1, 3, 0, 1]),
    (3, [0, 0, 3, 0]),
]
assert dict(found[-1]) == {"count": 3, "coins": [0, 0, 3, 0]}
assert (solutions.status, solutions.status.value) == (Status.COMPLETE, "complete")
assert (solutions.statistics["objective"], solutions.statistics["engine"]) == (3, "cpu")

for options in (
    {"free": True, "threads": 2, "seed": 7, "engine": "auto"},
    {"learning": False, "limit": None, "time_limit": None, "engine": "cpu"},
):
    *_, best = turbo_py.solve(path=Path(CHANGE), **options)
    assert best.objective == 3

first = turbo_py.solve(CHANGE, limit=1, engine="cpu")
assert (len(list(first)), first.status) == (1, Status.SATISFIED)
left = turbo_py.solve(CHANGE, engine="cpu")
assert next(left).objective == 6
left.close()
assert list(left) == []

with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "model")
    model = {"variables": {"b": {"type": "bool"}}, "constraints": [], "output": ["b"]}
    path.write_text(json.dumps(model | {"solve": {"method": "satisfy"}}))
    both = list(turbo_py.solve(path, engine="cpu"))
    assert sorted((repr(each["b"]), each.objective) for each in both) == [
        ("False", None),
        ("True", None),
    ]

    path.write_text("var 1..1: x :: output_var; solve :: unheard_of satisfy;")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert list(turbo_py.solve(path, engine="cpu")) == [{"x": 1}]
    assert [each.category for each in caught] == [RuntimeWarning]

    path.write_text("var")
    refusal = None
    try:
        turbo_py.solve(path)
    except SolverError as error:
        refusal = error
    assert isinstance(refusal, InputError)

net = Network()
x, y = net.variable("x", 0, 9), net.variable(name="y", low=0, high=9)
z = net.variable("z", low=None, high=None)
assert isinstance(x + y, Expression)
net.post(x + y == 9, x - y >= 3)
assert "x in 0..9" in str(net)
assert "x in " in net.preprocessed()
domains = net.propagate()
assert (domains["z"], domains["x"][1], domains["y"][0]) == ((None, None), 9, 0)
free = net.solve(minimize=z, engine="cpu")
assert (list(free), free.status) == ([], Status.UNBOUNDED)
net.post(z == x * y)
assert list(net.solve(maximize=z, engine="cpu"))[-1] == {"x": 6, "y": 3, "z": 18}
assert list(net.solve(minimize=z, maximize=None, engine="cpu"))[-1].objective == 0
net.post(x < 0)
none = net.solve(engine="cpu")
assert (net.propagate(), list(none), none.status) == (None, [], Status.UNSATISFIABLE)

net = Network()
a, b = net.variable("a", -7, -7), net.variable("b", 2, 2)
values = [
    *[(a + b, -5), (1 - a, 8), (3 * a * b, -42), (-a, 7), (abs(a), 7), (sum([a, b, b]), -3)],
    *[(a.min(b), -7), (a.max(b), 2), (a.div(b), -3), (a.mod(b), -1)],
    *[(a == b, 0), (a != b, 1), (a < b, 1), (a <= b, 1), (a > b, 0), (a >= b, 0)],
    *[(b.is_in({1, 3}), 0), (b.is_in(range(5)), 1)],
    *[(~a, 0), (a & b, 1), (a | b, 1), (a ^ b, 0), (a.implies(b > 2), 0), (a.iff(b), 1)],
]
net.post(*(net.variable(f"v{n}") == each for n, (each, _) in enumerate(values)))
(only,) = net.solve(engine="cpu")
assert [only[f"v{n}"] for n in range(len(values))] == [value for _, value in values]

refused = 0
for mistake in (lambda: a and b, lambda: not a, lambda: 0 < a < b, lambda: {a}):
    try:
        mistake()
    except TypeError:
        refused += 1
assert refused == 4

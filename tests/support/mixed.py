"""Random models that mix globals, reification, large coefficients and unbounded variables, and a
judge of the solver's answers on them.

Each hides the domains of a small model behind constraints, so brute force still knows the answer.
"""

import json
import random
import re

from tests.support.models import RandomModel
from tests.support.runs import COMPLETE, UNBOUNDED, UNSATISFIABLE, solve_text

FLAGS = (
    ((), ("-f",)),
    ((), ("-a",), ("-n", "3")),
    ((), (), (), ("-p", "2"), ("-p", "3")),
    ((), (), (), (), ("--no-learning",)),
)
#: Where nothing can be proved, the search would go on for ever.
NODES = 5000
INT, BOOL = {"type": "int"}, {"type": "bool"}
PHASE = re.compile(r"((?:int|bool)_search)\(\[(.*?)\],(.*?)\)")


def _runs(values):
    return [[value, value] for value in sorted(values)]


def _declared(values):
    return INT | {"domain": _runs(values)}


class MixedModel:
    def __init__(self, seed, unbounded_share=1):
        self.small = small = RandomModel(seed)
        self.random = rng = random.Random(-seed - 1)
        self.calls = [*small.calls]
        self.variables = {name: _declared(values) for name, values in small.ints.items()}
        self.variables |= dict.fromkeys(small.bools, BOOL)
        bounded = rng.random() >= unbounded_share
        for name in small.ints:
            if not bounded and rng.random() < 0.5:
                self.variables[name] = INT
                rng.choice(self.HIDINGS)(self, name, small.ints[name])
        self.solutions = small.solutions()
        for _ in range(rng.randint(0, 2)):
            rng.choice(self.EXTRAS[: 1 if bounded else None])(self)
        self.outputs, self.unbounded = small.outputs, False
        self.objective = small.objective
        if small.goal != "satisfy" and not bounded and rng.random() < 0.6:
            self._far_objective()
        self.flags = [flag for choices in FLAGS for flag in rng.choice(choices)]

    def _new(self, declaration=INT):
        self.variables[name := f"v{len(self.variables)}"] = declaration
        return name

    def _post(self, predicate, *arguments):
        self.calls.append((predicate, arguments))

    def _test(self, predicate, *arguments):
        self._post(f"{predicate}_reif", *arguments, holds := self._new(BOOL))
        return holds

    def _large(self):
        return self.random.choice((-1, 1)) * self.random.randint(
            1, 10 ** self.random.randint(1, 12)
        )

    def _pick(self):
        return self.random.choice(list(self.small.ints))

    def _in_cases(self, x, values):
        self._post("bool_clause", [self._test("int_eq", x, value) for value in values], [])

    def _in_nested_cases(self, x, values):
        a, b, inside = (
            self._new(BOOL),
            self._new(BOOL),
            self._test("set_in", x, frozenset(values)),
        )
        for true, false in (([a, b], []), ([a], [b]), ([b], [a]), ([], [a, b])):
            self._post("bool_clause", [inside, *true], false)

    def _in_a_diamond(self, x, values):
        y, k = self._new(), self.random.randint(1, 5)
        for a, b in ((1, k), (1, -k), (-1, k), (-1, -k)):
            self._post("int_lin_le", [a, b], [x, y], 10)
        for value in set(range(-10, 11)) - set(values):
            self._post("int_ne", x, value)

    def _as_a_multiple(self, x, values):
        k, y = self._large(), self._new()
        self._post("int_lin_eq", [k, -1], [x, y], 0)
        self._in_cases(y, [k * value for value in values])

    def _as_a_square(self, x, values):
        self._post("int_times", x, x, self._new(_declared([0, 1, 4, 9, 16, 25, 36, 49, 64])))
        self._in_nested_cases(x, values)

    HIDINGS = _in_cases, _in_nested_cases, _in_a_diamond, _as_a_multiple, _as_a_square

    def _slack(self):
        self._post(
            "int_lin_le",
            [self._large(), self.random.choice((-3, -1, 1))],
            [self._pick(), self._new()],
            5,
        )

    def _difference(self):
        self._post(
            "int_lin_eq", [1, 3, -2], [self._pick(), self._new(), self._new()], self._large()
        )

    def _residue(self):
        x, k, r = self._pick(), self.random.randint(2, 3), self.random.randint(0, 2)
        self._post("int_lin_eq", [1, k, -2 * k], [x, self._new(), self._new()], r)
        self.solutions = [each for each in self.solutions if (each[x] - r) % k == 0]

    def _large_sum(self):
        xs, b = [self._pick() for _ in range(3)], self.random.choice(list(self.small.bools))
        a = [self._large() for _ in xs]

        def total(values):
            return sum(k * values[x] for k, x in zip(a, xs, strict=True))

        limit = total(self.small.planted) - 1 + self.small.planted[b]
        self._post("int_lin_le_reif", a, xs, limit, b)
        self.solutions = [each for each in self.solutions if (total(each) <= limit) == each[b]]

    def _endless_global(self):
        self._post("turbo_all_different", [self._pick(), self._new(), self._new()], frozenset())

    EXTRAS = _large_sum, _slack, _difference, _residue, _endless_global

    def _far_objective(self):
        """A large multiple of a variable. Sometimes a Boolean sets it free."""
        rng, x, k = self.random, self._pick(), self._large()
        self.variables["cost"] = INT
        self.objective, self.outputs = "cost", [*self.outputs, "cost"]
        exact = self._test("int_lin_eq", [k, -1], [x, "cost"], 0)
        frees = rng.sample(list(self.small.bools), rng.random() < 0.3)
        self._post("bool_clause", [exact, *frees], [])
        self.unbounded = any(each[b] for each in self.solutions for b in frees)
        self.solutions = [each | {"cost": k * each[x]} for each in self.solutions]

    @property
    def text(self):
        """In JSON, which is the quicker to read."""
        phases = [
            {"id": name, "args": [re.findall(r"\w+", variables), *choices.split(",")]}
            for name, variables, choices in PHASE.findall(self.small.search)
        ]
        solve = {"method": self.small.goal, "objective": self.objective, "ann": phases}
        calls = [{"id": predicate, "args": arguments} for predicate, arguments in self.calls]
        items = {"variables": self.variables, "constraints": calls, "output": self.outputs}
        return json.dumps(items | {"solve": solve}, default=lambda each: {"set": _runs(each)})

    def judge(self, *flags, stop=None):
        """Raises AssertionError on a wrong answer. Returns whether the answer is a full one."""
        run = solve_text(self.text, *flags, *self.flags, "--node-limit", str(NODES), stop=stop)
        found = run.values(*self.outputs)
        if self.unbounded:
            assert run.status not in (COMPLETE, UNSATISFIABLE)
            return run.status == UNBOUNDED or ("-n" in self.flags and len(found) == 3)
        expected = {tuple(each[name] for name in self.outputs) for each in self.solutions}
        assert set(found) <= expected
        assert len(set(found)) == len(found)
        assert run.status != UNBOUNDED
        assert run.status != UNSATISFIABLE or not expected
        if not expected:
            return run.status == UNSATISFIABLE
        if self.small.goal == "satisfy":
            assert run.status != COMPLETE or set(found) == expected
            wanted = len(expected) if "-a" in self.flags else 3 if "-n" in self.flags else 1
            return len(found) == min(wanted, len(expected))
        place, sign = self.outputs.index(self.objective), 1 if self.small.goal == "maximize" else -1
        gains = [sign * values[place] for values in found]
        assert gains == sorted(set(gains))
        assert run.status != COMPLETE or gains[-1] == max(sign * each[place] for each in expected)
        return run.status == COMPLETE or ("-n" in self.flags and len(found) == 3)

"""Random FlatZinc models over sets, and their solutions by brute force."""

import json
import random
import re
from itertools import chain, combinations, product

from turbo_py.model.search import ValueChoice, VariableChoice
from turbo_py.model.signatures import SET_SIGNATURES, Kind

_INTRODUCED = " :: var_is_introduced"
VALUES = -(2**62), -1, 0, 1, 2, 3, 7, 10**12, 2**62
#: Enough values to tell any two of the sets apart, and to order them.
MARKS = sorted({value + step for value in VALUES for step in (-1, 0, 1)} | {*range(-3, 9)})


class Wide(frozenset):
    """A range that is too long to list. It holds only its marks."""

    def __new__(cls, low, high):
        members = (each for each in MARKS if low <= each <= high)
        self = super().__new__(cls, members)
        self.ends = low, high
        return self


WIDE = Wide(2, 10**12), Wide(-(2**62), 1), Wide(-(2**62), 2**62), Wide(0, 2**62)


def _disjoint(sets):
    return all(not s & t for s, t in combinations(sets, 2))


def _inverse(f, f_first, g, g_first):
    f, g = dict(enumerate(f, f_first)), dict(enumerate(g, g_first))
    return all(i in b.get(j, ()) for a, b in ((f, g), (g, f)) for i in a for j in a[i])


def _before(s, t):
    """By the first difference, unlike the checker."""
    first = min(s ^ t, default=None)
    if first is None:
        return False
    return max(t, default=first) > first if first in s else max(s, default=first) <= first


MEANINGS = {
    "set_in": lambda x, s: x in s,
    "set_card": lambda s, n: len(s) == n,
    "set_eq": lambda s, t: s == t,
    "turbo_set_eq": lambda s, t: s == t,
    "set_ne": lambda s, t: s != t,
    "set_le": lambda s, t: not _before(t, s),
    "set_lt": _before,
    "set_subset": lambda s, t: not s - t,
    "set_superset": lambda s, t: not t - s,
    "set_union": lambda s, t, r: r == s | t,
    "set_intersect": lambda s, t, r: r == s & t,
    "set_diff": lambda s, t, r: r == s - t,
    "set_symdiff": lambda s, t, r: r == s ^ t,
    "turbo_all_disjoint": _disjoint,
    "turbo_inverse_set": _inverse,
    "turbo_partition_set": lambda sets, whole: _disjoint(sets) and {*chain(*sets)} == whole,
}


def holds(call, assignment):
    def value(argument):
        if isinstance(argument, list):
            return list(map(value, argument))
        return assignment[argument] if isinstance(argument, str) else argument

    predicate, arguments = call[0], value(call[1])
    if "_element" in predicate:
        index, sets, result = arguments
        return dict(enumerate(sets, 1)).get(index) == result
    if predicate.endswith("_reif"):
        return MEANINGS[predicate.removesuffix("_reif")](*arguments[:-1]) == arguments[-1]
    return MEANINGS[predicate](*arguments)


def subsets(values):
    return [frozenset(each) for n in range(len(values) + 1) for each in combinations(values, n)]


def read_sets(text):
    """Each set in the printed value of a variable or an array."""
    return [frozenset(map(int, re.findall(r"-?\d+", each))) for each in re.findall("{.*?}", text)]


class SetModel:
    """Most of its calls hold in one planted assignment, so that most models have solutions."""

    def __init__(self, seed, signature=None, introduces=True):
        self.random = rng = random.Random(f"{seed} {signature}")
        pool = rng.choice([VALUES, VALUES[1:6], VALUES[2:5]])
        sizes = rng.choice([(4, 3), (3, 2, 2), (2, 2, 2, 1), (3, 3, 0), (5, 1)])
        self.universes = {
            f"s{n}": sorted(rng.sample(pool, min(size, len(pool)))) for n, size in enumerate(sizes)
        }
        low = rng.randint(-1, 3)
        self.integers = {"x": [*range(low, low + 3)], "y": sorted(rng.sample([*VALUES, 4], 2))}
        self.domains = {name: subsets(values) for name, values in self.universes.items()}
        self.domains |= self.integers | {"b": [False, True]}
        self._pool, self._planted = pool, {x: rng.choice(d) for x, d in self.domains.items()}
        signatures = rng.choices(sorted(SET_SIGNATURES), k=rng.choice([1, 1, 2, 3, 5]))
        self.calls = [self.call(each) for each in (signature or signatures[0], *signatures[1:])]
        if introduces and "_element" in self.calls[0][0] and rng.random() < 0.6:
            self._ask_about_an_entry()
        if rng.random() < 0.3:
            self.calls += [
                ("set_card", [s, len(self._planted[s])]) for s in self.universes if s != "r"
            ]
        self.outputs = [
            name for name in self.domains if rng.random() < (0.2 if name == "r" else 0.85)
        ]
        self.row = [
            rng.choice([*self.universes, frozenset({5, 6})]) for _ in range(rng.randint(0, 2))
        ]
        choices = (
            rng.choice([*each.__members__]).lower() for each in (VariableChoice, ValueChoice)
        )
        self.search = rng.random() < 0.5 and [self._sets(""), *choices, "complete"]

    def _ask_about_an_entry(self):
        """As MiniZinc writes `v in array[i]`."""
        rng, (name, (index, sets, _)) = self.random, self.calls[0]
        self.universes["r"] = sorted(rng.sample(self._pool, 3))
        self.domains["r"] = subsets(self.universes["r"])
        self.calls[0] = name, [index, sets, "r"]
        for value in rng.choices(self._pool, k=rng.randint(0, 2)):
            self.calls.append(("set_in_reif", [value, "r", self._argument(Kind.BOOL, "")]))

    def call(self, signature):
        for _ in range(self.random.choice([1, 30, 30, 30])):
            predicate, kinds = signature[0], SET_SIGNATURES[signature]
            call = predicate, [self._argument(kind, predicate) for kind in kinds]
            if holds(call, self._planted):
                break
        return call

    def _argument(self, kind, predicate):
        rng = self.random
        if kind is Kind.INT:
            return rng.choice(["x", "x", "y", rng.choice(self._pool)])
        if kind is Kind.BOOL:
            return rng.choice(["b", "b", "b", False, True])
        if kind is Kind.CONSTANT:
            return rng.randint(0, 2)
        if kind is Kind.ANY_SETS:
            return self._sets(predicate)
        if kind is Kind.ANY_SET and rng.random() < 0.7:
            return rng.choice([*self.universes])
        if predicate != "set_card" and rng.random() < 0.2:
            return rng.choice(WIDE)
        return frozenset(rng.sample(self._pool, rng.randint(0, 3)))

    def _sets(self, predicate):
        kind = Kind.SET if predicate == "array_set_element" else Kind.ANY_SET
        return [self._argument(kind, predicate) for _ in range(self.random.randint(0, 4))]

    @property
    def text(self):
        domains = {name: f"set of {_show(frozenset(u))}" for name, u in self.universes.items()}
        domains |= {name: _show(frozenset(d)) for name, d in self.integers.items()} | {"b": "bool"}
        lines = [
            f"var {d}: {x}{' :: output_var' * (x in self.outputs)}{_INTRODUCED * (x == 'r')};"
            for x, d in domains.items()
        ]
        indices, row = f"[1..{len(self.row)}]", _show(self.row)
        lines.append(f"array {indices} of var set of int: row :: output_array({indices}) = {row};")
        lines += [f"constraint {name}({_show(each)[1:-1]});" for name, each in self.calls]
        search = f":: set_search({_show(self.search)[1:-1]})" if self.search else ""
        return "\n".join([*lines, f"solve {search} satisfy;\n"])

    @property
    def json(self):
        variables = {"b": {"type": "bool"}}
        for kind, domains in (("set of int", self.universes), ("int", self.integers)):
            variables |= {x: {"type": kind, "domain": _runs(d)} for x, d in domains.items()}
        variables.get("r", {})["introduced"] = True
        search = [{"id": "set_search", "args": _json(self.search)}] if self.search else []
        document = {
            "variables": variables,
            "arrays": {"row": {"a": _json(self.row)}},
            "constraints": [{"id": name, "args": _json(each)} for name, each in self.calls],
            "output": [*self.outputs, "row"],
            "solve": {"method": "satisfy", "ann": search},
        }
        return json.dumps(document)

    def assignments(self):
        return [
            dict(zip(self.domains, each, strict=True)) for each in product(*self.domains.values())
        ]

    def expected(self):
        """The distinct values of the outputs, and then of the row."""
        found = (each for each in self.assignments() if all(holds(c, each) for c in self.calls))
        return {tuple(each.get(x, x) for x in (*self.outputs, *self.row)) for each in found}

    def printed(self, run):
        """In the same form."""

        def value(name, text):
            return read_sets(text)[0] if name in self.universes else json.loads(text)

        return [
            (*(value(x, each[x]) for x in self.outputs), *read_sets(each["row"]))
            for each in run.solutions
        ]


def _show(argument):
    if isinstance(argument, list):
        return f"[{','.join(map(_show, argument))}]"
    if not isinstance(argument, frozenset):
        return str(argument).lower()
    if len(runs := _runs(argument)) == 1:
        return "{}..{}".format(*runs[0])
    return f"{{{','.join(map(str, sorted(argument)))}}}"


def _runs(members):
    if isinstance(members, Wide):
        return [members.ends]
    lows = sorted(each for each in members if each - 1 not in members)
    return [*zip(lows, sorted(each for each in members if each + 1 not in members), strict=True)]


def _json(argument):
    if isinstance(argument, list):
        return list(map(_json, argument))
    return {"set": _runs(argument)} if isinstance(argument, frozenset) else argument

"""A random MiniZinc model of one call: its ill-behaved arguments, and its solutions."""

import random
from itertools import combinations, product
from typing import NamedTuple

INFINITE = 10**9


class Term(NamedTuple):
    text: str
    #: From the variables' values, by name. None is absent.
    value: object


class Array(list):
    """Values, and the first index."""

    first = 1

    @property
    def indices(self):
        return range(self.first, self.first + len(self))

    def at(self, index):
        return self[index - self.first] if index in self.indices else None


def show(value):
    if isinstance(value, frozenset):
        return f"{{{','.join(map(str, sorted(value)))}}}"
    return "<>" if value is None else str(value).lower()


def _listed(text):
    """A set may be printed as a range."""
    low, dots, high = text.partition("..")
    return show(frozenset(range(int(low), int(high) + 1))) if dots else text


def constant(value):
    return Term(show(value), lambda _: value)


class Case:
    """A model of one call: at the root, negated, reified or implied."""

    def __init__(self, make_call, seed):
        """`make_call` takes the case, and returns a predicate, its arguments and its meaning."""
        self.rng = rng = random.Random(seed)
        self.domains, self._declarations = {}, []
        self.first = rng.choice([1, 1, 0, -2, 3])
        self.size = rng.choice([0, 1, 2, 2, 3, 3, 3, 4])
        name, arguments, self._meaning = make_call(self)
        self._arguments = arguments
        uses = ["{}", "{}", "{}", "not ({})", "r <-> ({})", "r -> ({})", "({}) -> r"]
        # The standard library cannot reify a constraint on a graph.
        self._use = "{}" if "connected" in name or "reachable" in name else rng.choice(uses)
        if "r" in self._use:
            self._declare("r", "bool", [False, True])
        self._declare("spare", "0..1", [0, 1])
        texts = [each.text for each in arguments]
        call = self._use.format(
            name.format(*texts) if "{" in name else f"{name}({', '.join(texts)})"
        )
        self.text = "\n".join(
            ['include "globals.mzn";', *self._declarations, f"constraint {call};"]
        )

    def solutions(self):
        """By the handbook. Each is the printed value of every variable."""
        for values in product(*self.domains.values()):
            named = dict(zip(self.domains, values, strict=True))
            holds, r = (
                bool(self._meaning(*(a.value(named) for a in self._arguments))),
                named.get("r"),
            )
            uses = {"{}": holds, "not ({})": not holds, "r <-> ({})": r == holds}
            if (uses | {"r -> ({})": not r or holds, "({}) -> r": r or not holds})[self._use]:
                yield tuple(map(show, values))

    def printed(self, run):
        """The solutions of a run, in the same form."""
        return sorted({tuple(_listed(each[x]) for x in self.domains) for each in run.solutions})

    def _declare(self, name, kind, values):
        self.domains[name] = values
        self._declarations.append(f"var {kind}: {name};")
        return Term(name, lambda named: named[name])

    def _variable(self, prefix, kind, values):
        """A new one, an earlier one of its kind, or a constant."""
        earlier = [
            x for x, domain in self.domains.items() if x[0] == prefix and {*domain} <= {*values}
        ]
        crowded = len(list(product(*self.domains.values(), values))) > 300
        if earlier and self.rng.random() < 0.15:
            name = self.rng.choice(earlier)
            return Term(name, lambda named: named[name])
        if crowded or self.rng.random() < 0.25:
            return constant(self.rng.choice(values))
        return self._declare(f"{prefix}{len(self.domains)}", kind, values)

    def integer(self, low, high):
        values = [*range(low, high + 1)]
        if len(values) > 2 and self.rng.random() < 0.3:
            values.remove(self.rng.choice(values))
        return self._variable("x", f"{{{', '.join(map(str, values))}}}", values)

    def optional(self, low, high):
        if self.rng.random() < 0.25:
            return self.rng.choice([constant(None), self.integer(low, high)])
        return self._variable("o", f"opt {low}..{high}", [None, *range(low, high + 1)])

    def boolean(self):
        return self._variable("b", "bool", [False, True])

    def subset(self):
        low, size = self.rng.randint(-1, 1), self.rng.choice([0, 1, 2, 2, 3])
        members = range(low, low + size)
        subsets = [frozenset(s) for n in range(size + 1) for s in combinations(members, n)]
        return self._variable("s", f"set of {low}..{low + size - 1}", subsets)

    def amount(self):
        """A duration, a size or a need: often fixed, and often zero."""
        return self.integer(0, 2) if self.rng.random() < 0.3 else self.number(0, 2)

    def number(self, low, high):
        return constant(self.rng.randint(low, high))

    def index(self, size=None, first=None):
        """Into an array, or just past it."""
        first, size = self.first if first is None else first, self.size if size is None else size
        stray = self.rng.random() < 0.2 or not size
        return self.integer(first - stray, first + size - 1 + stray)

    def array(self, kind, element, size=None, first=None):
        """Declared with its type, which an empty or fixed one would not show."""
        first, size = self.first if first is None else first, self.size if size is None else size
        terms, indices = [element() for _ in range(size)], f"{first}..{first + size - 1}"
        name = f"a{len(self._declarations)}"
        listed = ", ".join(each.text for each in terms)
        self._declarations.append(
            f"array [{indices}] of {kind}: {name} = array1d({indices}, [{listed}]);"
        )

        def value(named):
            values = Array(each.value(named) for each in terms)
            values.first = first
            return values

        return Term(name, value)

    def integers(self, low=-1, high=2, **shape):
        return self.array("var int", lambda: self.integer(low, high), **shape)

    def numbers(self, low, high, **shape):
        return self.array("int", lambda: self.number(low, high), **shape)

    def amounts(self):
        return self.array("var int", self.amount)

    def matrix(self, kind, rows, columns, element):
        cells = [[element() for _ in columns] for _ in rows]
        name, listed = f"a{len(self._declarations)}", ", ".join(show(c) for r in cells for c in r)
        indices = ", ".join(f"{each.start}..{each.stop - 1}" for each in (rows, columns))
        self._declarations.append(
            f"array [{indices}] of {kind}: {name} = array2d({indices}, [{listed}]);"
        )
        return Term(name, lambda _: cells)

    def members(self, *runs):
        text = " union ".join(f"({low}..{high})" for low, high in runs) or "{}"
        values = {n for low, high in runs for n in range(max(low, -9), min(high, 9) + 1)}
        return Term(text.replace(str(INFINITE), "infinity"), lambda _: values)

    def any_set(self):
        runs = [(0, 0), (2, 1), (-1, 1), (2, INFINITE), (-INFINITE, -1), (5, 8)]
        return self.members(*self.rng.sample(runs, self.rng.randint(0, 2)))

"""Random models of integers and continuous floats, and their answers by exact enumeration: of the
integers, and of each constraint's cases. Fourier-Motzkin elimination decides each."""

import random
from fractions import Fraction
from itertools import product
from math import inf

#: A row is its terms, with the constant under the name 1, and whether their sum is less than 0
#: rather than at most 0. A constraint maps the integers' values to cases, each a list of rows.
ONE = 1


def at_most(terms, *, strictly=False):
    total = {}
    for a, name in terms:
        total[name] = total.get(name, 0) + Fraction(a)
    return total, strictly


def negated(terms):
    return [(-a, name) for a, name in terms]


def cases_of(terms, relation, holds=True):
    if not holds:
        opposite = {"le": "lt", "lt": "le", "eq": "ne", "ne": "eq"}[relation]
        return cases_of(negated(terms), opposite)
    if relation == "ne":
        return cases_of(terms, "lt") + cases_of(negated(terms), "lt")
    if relation == "eq":
        return [[at_most(terms), at_most(negated(terms))]]
    return [[at_most(terms, strictly=relation == "lt")]]


def without(rows, name):
    """The rows that follow once this variable is projected away."""
    kept = {(frozenset(t.items()), s): (t, s) for t, s in rows if not t.get(name)}
    above, below = ([row for row in rows if sign * row[0].get(name, 0) > 0] for sign in (1, -1))
    for (one, first), (other, second) in product(above, below):
        terms = {x: one.get(x, 0) / one[name] - other.get(x, 0) / other[name] for x in one | other}
        unit = max((abs(a) for x, a in terms.items() if x != ONE), default=0) or 1
        terms = {x: a / unit for x, a in terms.items() if a}
        kept[frozenset(terms.items()), first or second] = terms, first or second
    return list(kept.values())


def infimum(rows, names, cost):
    """Of the terms `cost`. None if the rows have no solution."""
    rows = [*rows, at_most([*cost, (-1, "cost")])]
    left = set(names)
    while left:
        name = min(sorted(left), key=lambda x: sum(bool(terms.get(x)) for terms, _ in rows))
        rows = without(rows, name)
        left.remove(name)
    for terms, strictly in without(rows, "cost"):
        if terms.get(ONE, 0) > 0 or (strictly and terms.get(ONE, 0) == 0):
            return None
    ends = (-t.get(ONE, 0) / t["cost"] for t, _ in rows if t.get("cost"))
    return max(ends, default=-inf)


def written(number):
    return repr(float(number))


class MixedModel:
    def __init__(self, seed):
        self._rng = rng = random.Random(seed)
        self._lines, self._constraints = [], []
        self._domains = {f"b{n}": (0, 1) for n in range(rng.randint(1, 2))}
        for number in range(rng.randint(1, 2)):
            low = rng.randint(-1, 1)
            self._domains[f"i{number}"] = low, low + rng.randint(1, 3)
        self._reals = [f"x{n}" for n in range(rng.randint(1, 3))]
        self._integers = [name for name in self._domains if name[0] == "i"]
        self._booleans = [name for name in self._domains if name[0] == "b"]
        declarations = self._declare()
        makers = [self._linear] * 5 + [self._extreme, self._element, self._product, self._domain]
        for _ in range(rng.randint(1, 5)):
            rng.choice(makers)()
        self.goal = rng.choice(["satisfy", "minimize", "minimize", "maximize", "maximize"])
        self._cost, objective = [], ""
        if self.goal != "satisfy" and rng.random() < 0.2:
            self._cost, objective = [(1, self._integers[0])], self._integers[0]
        elif self.goal != "satisfy":
            self._cost, objective = self._terms(), "objective"
            declarations.append("var float: objective;")
            self._call("float_lin_eq", [*self._cost, (-1, "objective")], 0)
        self.text = "\n".join([*declarations, *self._lines, f"solve {self.goal} {objective};\n"])

    def _declare(self):
        rng, lines = self._rng, [f"var bool: {name};" for name in self._booleans]
        for name in self._integers:
            lines += ["var {}..{}: {};".format(*self._domains[name], name), f"var float: f{name};"]
            self._lines.append(f"constraint int2float({name}, f{name});")
        for name in self._reals:
            low, high = sorted((self._number(), self._number() + 3))
            if rng.random() < 0.25:
                lines.append(f"var float: {name};")
                continue
            lines.append(f"var {written(low)}..{written(high)}: {name};")
            rows = [at_most([(low, ONE), (-1, name)]), at_most([(1, name), (-high, ONE)])]
            self._constraints.append(lambda _, rows=rows: [rows])
        return lines

    def _number(self):
        """Mostly round ones, so that there are ties."""
        rng = self._rng
        return Fraction(rng.randint(-3, 3) * 10 + rng.choice([0, 0, 0, 5, 1, 3]), 10)

    def _terms(self):
        names = self._rng.sample(self._reals, self._rng.randint(1, min(len(self._reals), 2)))
        names += self._rng.sample(self._integers, self._rng.randint(0, 1))
        return [(self._number() or 1, name) for name in names]

    def _float(self, name):
        return f"f{name}" if name in self._integers else name

    def _call(self, predicate, terms, limit, *rest):
        a = ", ".join(written(a) for a, _ in terms)
        names = ", ".join(self._float(name) for _, name in terms)
        arguments = ", ".join([f"[{a}]", f"[{names}]", written(limit), *rest])
        self._lines.append(f"constraint {predicate}({arguments});")

    def _linear(self):
        rng, terms, limit = self._rng, self._terms(), self._number()
        relation = rng.choice(["le", "le", "le", "lt", "eq", "eq", "ne"])
        suffix, flag = rng.choice(["", "", "_reif", "_imp"]), rng.choice(self._booleans)
        self._call(f"float_lin_{relation}{suffix}", terms, limit, *[flag] * bool(suffix))

        def cases(values):
            holds = values[flag] if suffix else True
            is_free = suffix == "_imp" and not holds
            return [[]] if is_free else cases_of([*terms, (-limit, ONE)], relation, holds)

        self._constraints.append(cases)

    def _any(self, count):
        return [self._rng.choice(self._reals * 2 + self._integers) for _ in range(count)]

    def _post(self, predicate, *arguments):
        self._lines.append(f"constraint {predicate}({', '.join(arguments)});")

    def _extreme(self):
        name, (x, y, result) = self._rng.choice(["min", "max", "abs"]), self._any(3)
        self._post(
            f"float_{name}", *map(self._float, [x, result] if name == "abs" else [x, y, result])
        )
        sign = -1 if name == "min" else 1
        operands = [(sign, x), (-1, x) if name == "abs" else (sign, y)]
        below = [at_most([each, (-sign, result)]) for each in operands]
        cases = [[*below, at_most([(-a, z), (sign, result)])] for a, z in operands]
        self._constraints.append(lambda _: cases)

    def _element(self):
        index, (*entries, result) = self._rng.choice(self._integers), self._any(3)
        array = f"[{', '.join(map(self._float, entries))}]"
        self._post("array_var_float_element", index, array, self._float(result))

        def cases(values):
            if not 1 <= values[index] <= len(entries):
                return []
            return cases_of([(1, entries[values[index] - 1]), (-1, result)], "eq")

        self._constraints.append(cases)

    def _product(self):
        factor, (x, result) = self._rng.choice(self._integers), self._any(2)
        divides = self._rng.random() < 0.4
        self._post(
            "float_div" if divides else "float_times", *map(self._float, (x, factor, result))
        )

        def cases(values):
            if divides and not values[factor]:
                return []
            weight = Fraction(values[factor]) ** (-1 if divides else 1)
            return cases_of([(weight, x), (-1, result)], "eq")

        self._constraints.append(cases)

    def _domain(self):
        x, flag = self._rng.choice(self._reals), self._rng.choice(self._booleans)
        low, high = sorted((self._number(), self._number()))
        self._post("float_in_reif", x, written(low), written(high), flag)
        sides = [(low, ONE), (-1, x)], [(1, x), (-high, ONE)]
        inside, outside = (
            [[*map(at_most, sides)]],
            [cases_of(each, "le", False)[0] for each in sides],
        )
        self._constraints.append(lambda values: inside if values[flag] else outside)

    def best(self):
        """The objective's infimum or supremum; 0 without one. None if there is no solution."""
        sign, found = -1 if self.goal == "maximize" else 1, []
        for numbers in product(*(range(low, high + 1) for low, high in self._domains.values())):
            values = dict(zip(self._domains, numbers, strict=True))
            for cases in product(*(each(values) for each in self._constraints)):
                rows = [
                    at_most(
                        [(a * values[x], ONE) if x in values else (a, x) for x, a in terms.items()],
                        strictly=strictly,
                    )
                    for case in cases
                    for terms, strictly in case
                ]
                cost = [
                    (sign * a * values[x], ONE) if x in values else (sign * a, x)
                    for a, x in self._cost
                ]
                found.append(infimum(rows, self._reals, cost))
        least = min((each for each in found if each is not None), default=None)
        return None if least is None else sign * least

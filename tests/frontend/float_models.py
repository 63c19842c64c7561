"""Random models with floats that a few integers determine, and their solutions in fractions."""

import json
import operator
import random
from decimal import Decimal
from fractions import Fraction
from itertools import product

RELATIONS = {"eq": operator.eq, "ne": operator.ne, "le": operator.le, "lt": operator.lt}
#: Few, so that comparisons often tie. None is exact as a double, but for 0.25, 1 and 2.
DECIMALS = [
    Fraction(text) for text in ("0.1", "0.2", "0.3", "0.7", "1.1", "0.25", "0.05", "1", "2")
]
INTEGERS = {"x": range(-2, 3), "y": range(4), "i": range(1, 4), "p": range(2)}
_KINDS = "sum sum plus times div ratio abs min max extreme table select cases system"


class FloatModel:
    """`text` and `json` state it. Each variable is computed from the integers and earlier ones."""

    def __init__(self, seed):
        self._rng = rng = random.Random(seed)
        self.rows = [dict(zip(INTEGERS, row, strict=True)) for row in product(*INTEGERS.values())]
        self.floats, self._booleans, self._calls = [], ["p"], []
        for name in "xy":
            self._call("int2float", name, self._new(lambda row, name=name: Fraction(row[name])))
        for kind in rng.choices(_KINDS.split(), k=rng.randint(1, 4)):
            getattr(self, f"_{kind}")()
        self._domains = {name: self._domain(name) for name in self.floats}
        for _ in range(rng.randint(0, 2)):
            self._compare()
        rng.shuffle(self._calls)
        self.goal = rng.choice(["satisfy", "satisfy", "minimize", "maximize"])
        self.objective = rng.choice(self.floats[2:])
        self.outputs = [*INTEGERS, *self.floats, *self._booleans[1:]]

    @property
    def text(self):
        def written(value):
            return f"[{','.join(map(written, value))}]" if isinstance(value, list) else str(value)

        domains = {name: f"{values[0]}..{values[-1]}" for name, values in INTEGERS.items()}
        for name, ends in self._domains.items():
            domains[name] = "{}..{}".format(*ends) if ends else "float"
        domains |= dict.fromkeys(self._booleans, "bool")
        lines = [f"var {domains[name]}: {name} :: output_var;" for name in self.outputs]
        lines += [f"constraint {name}({written(values)[1:-1]});" for name, values in self._calls]
        goal = self.goal if self.goal == "satisfy" else f"{self.goal} {self.objective}"
        return "\n".join([*lines, f"solve {goal};\n"])

    @property
    def json(self):
        variables = {n: {"type": "int", "domain": [[v[0], v[-1]]]} for n, v in INTEGERS.items()}
        for name, ends in self._domains.items():
            variables[name] = {"type": "float"} | ({"domain": [ends]} if ends else {})
        document = {
            "variables": variables | {name: {"type": "bool"} for name in self._booleans},
            "constraints": [{"id": name, "args": values} for name, values in self._calls],
            "output": self.outputs,
            "solve": {"method": self.goal, "objective": self.objective},
        }
        return json.dumps(document, separators=(",", ":"))

    def _call(self, predicate, *arguments):
        def plain(value):
            if isinstance(value, list):
                return [plain(each) for each in value]
            return float(value) if isinstance(value, Fraction) else value

        self._calls.append((predicate, plain(list(arguments))))

    def _new(self, compute, names=None, prefix="f"):
        names = self.floats if names is None else names
        names.append(name := f"{prefix}{len(names)}")
        for row in self.rows:
            row[name] = compute(row)
        return name

    def _number(self):
        return self._rng.choice(DECIMALS) * self._rng.choice((1, 1, -1))

    def _terms(self, count):
        rng = self._rng
        return [
            rng.choice(self.floats) if rng.random() < 0.85 else self._number() for _ in range(count)
        ]

    def _apply(self, predicate, function, *terms):
        result = self._new(lambda row: function(*_values(row, terms)))
        self._call(predicate, *terms, result)

    def _sum(self):
        terms, limit = self._terms(self._rng.randint(1, 3)), self._number()
        weights, own = [self._number() for _ in terms], self._rng.choice((-1, 1, 2, 3))
        result = self._new(lambda row: (limit - _dot(row, weights, terms)) / own)
        self._call("float_lin_eq", [*weights, Fraction(own)], [*terms, result], limit)

    def _plus(self):
        self._apply("float_plus", operator.add, *self._terms(2))

    def _times(self):
        self._apply("float_times", operator.mul, *self._terms(1), self._rng.choice(self.floats[:3]))

    def _div(self):
        self._apply("float_div", operator.truediv, *self._terms(1), self._number())

    def _ratio(self):
        divisor = self._rng.choice(self.floats[:2])
        self.rows = [row for row in self.rows if row[divisor]]
        self._apply("float_div", operator.truediv, *self._terms(1), divisor)

    def _abs(self):
        self._apply("float_abs", abs, *self._terms(1))

    def _min(self):
        self._apply("float_min", min, *self._terms(2))

    def _max(self):
        self._apply("float_max", max, *self._terms(2))

    def _extreme(self):
        terms, pick = self._terms(self._rng.randint(1, 3)), self._rng.choice((min, max))
        result = self._new(lambda row: pick(_values(row, terms)))
        self._call(f"array_float_{pick.__name__}imum", result, terms)

    def _table(self):
        self._element("array_float_element", [self._number() for _ in range(4)])

    def _select(self):
        self._element("array_var_float_element", self._terms(self._rng.randint(2, 4)))

    def _element(self, predicate, terms):
        index = self._rng.choice("iiy")
        self.rows = [row for row in self.rows if 1 <= row[index] <= len(terms)]
        self._call(predicate, index, terms, self._new(lambda r: _values(r, terms)[r[index] - 1]))

    def _cases(self):
        terms = self._terms(2)
        result = self._new(lambda row: _values(row, terms)[row["p"]])
        otherwise, then = (self._test("float_eq", operator.eq, result, term) for term in terms)
        self._call("bool_clause", [then], ["p"])
        self._call("bool_clause", [otherwise, "p"], [])

    def _system(self):
        """A sum and a difference give two variables."""
        terms, one = self._terms(2), Fraction(1)
        pair = [self._new(lambda row, s=s: _dot(row, [one, s], terms) / 2) for s in (1, -1)]
        for sign, term in zip((one, -one), terms, strict=True):
            self._call("float_lin_eq", [one, sign, -one], [*pair, term], Fraction(0))

    def _test(self, predicate, relation, *terms):
        holds = self._new(lambda row: relation(*_values(row, terms)), self._booleans, "b")
        self._call(f"{predicate}_reif", *terms, holds)
        return holds

    def _attained(self, compute):
        """A short decimal that is some row's value, if there is one."""
        value = compute(self._rng.choice(self.rows)) if self.rows else Fraction(0)
        return Fraction(round(value * 10**6), 10**6)

    def _compare(self):
        rng = self._rng
        name, relation = rng.choice(list(RELATIONS.items()))
        terms = self._terms(rng.randint(1, 3))
        weights = [self._number() for _ in terms] if len(terms) > 1 else [Fraction(1)]
        limit = self._attained(lambda row: _dot(row, weights, terms))
        call = [f"float_lin_{name}", weights, terms, limit]
        if len(terms) == 1:
            call = [f"float_{name}", *terms, limit]

        def holds(row):
            return relation(_dot(row, weights, terms), limit)

        if rng.random() < 0.5:
            self._call(f"{call[0]}_reif", *call[1:], self._new(holds, self._booleans, "b"))
        else:
            self._call(*call)
            self.rows = list(filter(holds, self.rows))

    def _domain(self, name):
        """None, a user's bounds, or those that MiniZinc might compute and print."""
        kind = self._rng.random()
        if kind < 0.4 or not self.rows:
            return None
        values = [row[name] for row in self.rows]
        if kind < 0.9 and all(10**6 % value.denominator == 0 for value in values):
            noise = 1 + self._rng.choice((-2e-16, 0, 2e-16))
            return [float(f"{float(pick(values)) * noise:.17g}") for pick in (min, max)]
        low, high = sorted(self._attained(lambda row: row[name]) for _ in range(2))
        self.rows = [row for row in self.rows if low <= row[name] <= high]
        return [float(low), float(high)]


def _values(row, terms):
    return [row[term] if isinstance(term, str) else term for term in terms]


def _dot(row, weights, terms):
    return sum(map(operator.mul, weights, _values(row, terms)))


def printed(value):
    """As the solver should print it."""
    if not isinstance(value, Fraction):
        return int(value)
    exact = Fraction(Decimal(value.numerator) / value.denominator) == value
    return value if exact else Fraction(repr(float(value)))

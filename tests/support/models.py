"""Seeded random FlatZinc: every builtin, aliased arguments, negatives and holes."""

import random
from functools import partial
from itertools import product

from tests.support.globals import Calls
from tests.support.semantics import meaning
from turbo_py.model.search import ValueChoice, VariableChoice
from turbo_py.model.signatures import SIGNATURES, Kind


class RandomModel:
    """Most calls are drawn until a planted assignment satisfies them, so that few models are
    trivially unsatisfiable. `scale` above 1 gives models too large for brute force."""

    def __init__(self, seed, scale=1, signatures=None):
        self.random = rng = random.Random(seed)
        self.scale = scale
        self.ints = {f"x{n}": self._domain() for n in range(rng.randint(scale, 4 * scale))}
        self.bools = {f"b{n}": [0, 1] for n in range(rng.randint(scale, 3 * scale))}
        self.domains = self.ints | self.bools
        self.planted = {name: rng.choice(values) for name, values in self.domains.items()}
        signatures = signatures or sorted(SIGNATURES)
        count = rng.randint(scale, 5 * scale)
        self.calls = [self._call(*rng.choice(signatures)) for _ in range(count)]
        self.outputs = [name for name in self.domains if rng.random() < 0.85]
        self.goal = rng.choice(["satisfy", "satisfy", "minimize", "maximize"])
        self.objective = rng.choice(list(self.ints))
        if self.goal != "satisfy" and self.objective not in self.outputs:
            self.outputs.append(self.objective)
        self.search = self._search() if rng.random() < 0.7 else ""

    def _domain(self):
        rng = self.random
        if rng.random() < 0.3:
            return sorted(rng.sample(range(-7, 9), rng.randint(1, 5)))
        low = rng.randint(-4, 2)
        return list(range(low, low + rng.randint(1, 6 + self.scale)))

    def _call(self, predicate, arity):
        planted = self.random.random() < 0.9 or self.scale > 1
        for _ in range(200):
            arguments = self._arguments(predicate, arity)
            if not planted or holds((predicate, arguments), self.planted):
                break
        return predicate, arguments

    def _arguments(self, predicate, arity):
        rng = self.random
        if predicate.startswith("turbo_"):
            term, flag = (
                partial(self._argument, k, None, predicate) for k in (Kind.INT, Kind.BOOL)
            )
            return getattr(Calls(rng, lambda *_: term(), flag), predicate)(rng.randint(0, 4))
        length = rng.randint(0, 4 + self.scale) if "_lin_" in predicate else None
        return [self._argument(kind, length, predicate) for kind in SIGNATURES[predicate, arity]]

    def _argument(self, kind, length, predicate):
        rng = self.random
        if kind is Kind.INT:
            return rng.choice(list(self.ints)) if rng.random() < 0.8 else rng.randint(-3, 4)
        if kind is Kind.BOOL:
            variable = rng.random() < 0.8 and predicate != "array_bool_element"
            return rng.choice(list(self.bools)) if variable else rng.random() < 0.5
        if kind is Kind.CONSTANT:
            return rng.choice([-1, 1, 1, rng.randint(-4, 5)])
        if kind is Kind.SET:
            return frozenset(rng.sample(range(-5, 7), rng.randint(0, 8)))
        element = {Kind.INTS: Kind.INT, Kind.BOOLS: Kind.BOOL, Kind.CONSTANTS: Kind.CONSTANT}[kind]
        length = rng.randint(0, 4 + self.scale) if length is None else length
        return [self._argument(element, None, predicate) for _ in range(length)]

    def _search(self):
        rng, phases = self.random, []
        for name, pool in rng.choices([("int", self.ints), ("bool", self.bools)], k=2):
            variables = ",".join(rng.choices(list(pool), k=rng.randint(0, len(pool) + 1)))
            choices = (
                rng.choice(list(kind)).name.lower() for kind in (VariableChoice, ValueChoice)
            )
            phases.append(f"{name}_search([{variables}],{','.join(choices)},complete)")
        return f":: seq_search([{','.join(phases)}]) "

    def search_everything(self):
        """With choices that depend on the node alone, and not on earlier failures."""
        rng, weighted = self.random, (VariableChoice.DOM_W_DEG, VariableChoice.IMPACT)
        kinds = [each for each in VariableChoice if each not in weighted], list(ValueChoice)
        phases = []
        for name, pool in (("int", self.ints), ("bool", self.bools)):
            choices = ",".join(rng.choice(kind).name.lower() for kind in kinds)
            phases.append(f"{name}_search([{','.join(pool)}],{choices},complete)")
        self.search = f":: seq_search([{','.join(phases)}]) "

    @property
    def text(self):
        lines = []
        for name, values in self.domains.items():
            domain = "bool" if name in self.bools else _show(frozenset(values))
            lines.append(f"var {domain}: {name}{' :: output_var' * (name in self.outputs)};")
        for predicate, arguments in self.calls:
            lines.append(f"constraint {predicate}({','.join(map(_show, arguments))});")
        objective = "" if self.goal == "satisfy" else f" {self.objective}"
        return "\n".join([*lines, f"solve {self.search}{self.goal}{objective};\n"])

    def solutions(self):
        """By brute force, as dictionaries over all the variables."""
        candidates = (
            dict(zip(self.domains, values, strict=True))
            for values in product(*self.domains.values())
        )
        return [each for each in candidates if all(holds(call, each) for call in self.calls)]


def holds(call, assignment):
    def value(argument):
        if isinstance(argument, list):
            return [value(each) for each in argument]
        return assignment[argument] if isinstance(argument, str) else argument

    predicate, arguments = call
    return meaning(predicate)(*map(value, arguments))


def _show(argument):
    if isinstance(argument, list):
        return f"[{','.join(map(_show, argument))}]"
    if isinstance(argument, frozenset):
        if argument and len(argument) == max(argument) - min(argument) + 1:
            return f"{min(argument)}..{max(argument)}"
        return f"{{{','.join(map(str, sorted(argument)))}}}"
    return str(argument).lower()

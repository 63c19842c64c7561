"""Seeded models that are symmetric, or nearly so."""

import random
from itertools import combinations


def _listed(items):
    return f"[{','.join(map(str, items))}]"


class _Model:
    def __init__(self):
        self.lines, self.calls = [], []

    def new(self, domain, note="var_is_introduced"):
        self.lines.append(f"var {domain}: v{len(self.lines)} :: {note};")
        return f"v{len(self.lines) - 1}"

    def post(self, predicate, *arguments):
        shown = (_listed(each) if isinstance(each, list) else str(each) for each in arguments)
        self.calls.append(f"constraint {predicate}({','.join(shown)});")

    def whether(self, predicate, *arguments):
        truth, number = self.new("bool"), self.new("0..1")
        self.post(f"{predicate}_reif", *arguments, truth)
        self.post("bool2int", truth, number)
        return number

    def total(self, weights, terms):
        total = self.new("-999..999")
        self.post("int_lin_eq", [*weights, -1], [*terms, total], 0)
        return total

    def text(self, goal):
        return "\n".join([*self.lines, *self.calls, f"solve {goal};\n"])


def symmetric_model(seed):
    """Items go to groups. Items of one type are alike, and so are groups, but for a few flaws.
    It optimises `cost`."""
    rng, model = random.Random(seed), _Model()
    count, groups = rng.randint(3, 6), range(1, rng.randint(2, 4) + 1)

    def flaw():
        return int(rng.random() < 0.03)

    xs = [model.new(f"{1 + flaw()}..{groups[-1]}", "output_var") for _ in range(count)]
    types = [rng.randrange(rng.choice((1, 2, 6))) for _ in xs]
    sizes = [rng.randint(1, 9) for _ in range(6)]
    sizes = [sizes[each] + flaw() for each in types]
    likings = {(a, b): rng.randint(-4, 4) for a in range(6) for b in range(a, 6)}
    weights, terms = [], []
    for (x, a), (y, b) in combinations(zip(xs, types, strict=True), 2):
        liking = likings[min(a, b), max(a, b)] + flaw()
        if liking == -4:
            model.post("int_ne", x, y)
        elif liking and seed % 3:
            weights.append(liking)
            terms.append(model.whether("int_le" if flaw() and flaw() else "int_eq", x, y))

    style = rng.randrange(5)
    loads = [model.new(f"0..{sum(sizes) - 9 * flaw()}") for _ in groups]
    if style == 0:
        model.post("turbo_bin_packing", loads, xs, sizes, 1, 1)
    elif style == 1:
        model.post("turbo_global_cardinality", xs, list(groups), loads)
    elif style == 2:
        # The values are numbers here, and only items are alike.
        loads = [model.total(sizes, xs), model.total([-2] * count, xs)]
    else:
        for group, load in zip(groups, loads, strict=True):
            inside = [model.whether("int_eq", x, group) for x in xs]
            model.post("int_lin_eq", [*sizes, -1], [*inside, load], 0)
    terms.append(model.new("-999..999"))
    model.post(rng.choice(("array_int_maximum", "array_int_minimum")), terms[-1], loads)
    weights.append(rng.choice((-3, -1, 1, 3)))
    if rng.random() < 0.3:
        terms.append(model.new("1..4"))
        model.post("turbo_nvalue", terms[-1], xs)
        weights.append(rng.randint(-5, 5))
    if rng.random() < 0.2:
        model.post("turbo_all_different", xs[:2], "{}")
    if rng.random() < 0.2:
        terms.append(model.new("0..9"))
        model.post("array_int_element", xs[-1], rng.sample(range(10), 4), terms[-1])
        weights.append(1)
    model.lines.append("var -9999..9999: cost :: output_var;")
    model.post("int_lin_eq", [*weights, -1], [*terms, "cost"], 0)
    return model.text(f"{rng.choice(('minimize', 'maximize'))} cost")


def identical_machines(sizes, machines):
    model = _Model()
    xs = [model.new(f"1..{machines}", "output_var") for _ in sizes]
    inside = [[model.whether("int_eq", x, 1 + each) for x in xs] for each in range(machines)]
    model.lines.append("var 0..999: cost :: output_var;")
    model.post("array_int_maximum", "cost", [model.total(sizes, each) for each in inside])
    return model.text("minimize cost")


def boolean_pigeons(count, holes):
    """By clauses alone, which cannot count."""
    model = _Model()
    rows = [[model.new("bool", "output_var") for _ in range(holes)] for _ in range(count)]
    for row in rows:
        model.post("bool_clause", row, [])
    for column in zip(*rows, strict=True):
        for pair in combinations(column, 2):
            model.post("bool_clause", [], list(pair))
    return model.text("satisfy")

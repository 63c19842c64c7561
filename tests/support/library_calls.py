"""Random MiniZinc calls of each predicate that mzn-lib/ redefines, with ill-behaved arguments.

Each call comes with its meaning in the handbook, as a function of the arguments' values.
"""

from itertools import chain, combinations

from tests.support.library_case import INFINITE, Case, constant


def _distinct(values):
    return len({*values}) == len(values)


def _all_different_except(c):
    def meaning(xs, excepted):
        return _distinct([x for x in xs if x not in excepted])

    return "alldifferent_except", [c.integers(), c.any_set()], meaning


def _loads(bins, weights, indices):
    return [sum(w for b, w in zip(bins, weights, strict=True) if b == i) for i in indices]


def _bin_packing(c):
    def meaning(capacity, bins, weights):
        return max(_loads(bins, weights, bins), default=0) <= capacity

    return "bin_packing", [c.number(0, 3), c.integers(), c.numbers(0, 2)], meaning


def _packing_into_bins(name, element, kind, fits):
    def call(c):
        shape = {"size": c.rng.randint(1, 2), "first": c.rng.randint(-1, 2)}

        def meaning(limits, bins, weights):
            loads = _loads(bins, weights, limits.indices)
            return all(b in limits.indices for b in bins) and all(map(fits, loads, limits))

        limits = c.array(kind, lambda: element(c, 0, 3), **shape)
        return (
            name,
            [limits, c.array("var int", lambda: c.index(**shape)), c.numbers(0, 2)],
            meaning,
        )

    return call


def _circuit(name):
    def meaning(xs):
        visited = [i for i in xs.indices if xs.at(i) != i]
        if sorted(xs) != [*xs.indices] or (name == "circuit" and len(visited) < len(xs)):
            return False
        tour = visited[:1]
        while tour and xs.at(tour[-1]) != tour[0]:
            tour.append(xs.at(tour[-1]))
        return len(tour) == len(visited)

    return lambda c: (name, [c.array("var int", c.index)], meaning)


def _starts(c, optional):
    return c.array("var opt int", lambda: c.optional(0, 2)) if optional else c.integers()


def _cumulative(optional):
    def meaning(starts, durations, needs, capacity):
        tasks = [task for task in zip(starts, durations, needs, strict=True) if task[0] is not None]
        usage = (sum(r for s, d, r in tasks if s <= t < s + d) for t in range(-2, 5))
        return not starts or max(usage) <= capacity

    return lambda c: (
        "cumulative",
        [_starts(c, optional), c.amounts(), c.amounts(), c.integer(-1, 3)],
        meaning,
    )


def _disjunctive(name, optional):
    def meaning(starts, durations):
        tasks = [(s, d) for s, d in zip(starts, durations, strict=True) if s is not None]
        counted = [(s, d) for s, d in tasks if d or "strict" in name]
        return all(s + d <= t or t + e <= s for (s, d), (t, e) in combinations(counted, 2))

    return lambda c: (name, [_starts(c, optional), c.amounts()], meaning)


def _span(name):
    def meaning(start, duration, starts, durations):
        parts = [(s, s + d) for s, d in zip(starts, durations, strict=True) if s is not None]
        if start is None or not parts:
            return start is None and not parts and duration == 0
        fits = (start, start + duration) == (min(parts)[0], max(end for _, end in parts))
        return fits and (name == "span" or len(parts) == 1)

    return lambda c: (
        name,
        [c.optional(0, 2), c.integer(0, 3), _starts(c, True), c.amounts()],
        meaning,
    )


def _lex(name, kind):
    def call(c):
        sizes = min(c.size, 3), c.rng.choice([min(c.size, 3), 2])
        arrays = [
            c.array("var bool", c.boolean, n) if kind == "bool" else c.integers(0, 2, size=n)
            for n in sizes
        ]
        return name, arrays, list.__lt__ if name == "lex_less" else list.__le__

    return call


def _precedes(before, after, xs):
    return after not in xs or before in xs[: xs.index(after)]


def _seq_precede_chain(xs):
    return all(_precedes(x - 1, x, xs) for x in xs if x > 1)


def _diffn(name):
    def meaning(*columns):
        boxes = [box for box in zip(*columns, strict=True) if name == "diffn" or all(box[2:])]
        return all(
            x + w <= u or u + p <= x or y + h <= v or v + q <= y
            for (x, y, w, h), (u, v, p, q) in combinations(boxes, 2)
        )

    return lambda c: (name, [c.integers(0, 2), c.integers(0, 1), c.amounts(), c.amounts()], meaning)


def _graph(name, *, counted=False):
    """The `counted` form starts with the numbers of nodes and of edges."""

    def call(c):
        size, first = max(c.size, 1), 1 if counted else c.first
        edges = {"size": c.rng.randint(0, 3), "first": 1 if counted else c.rng.randint(0, 2)}
        ends = [c.numbers(first, first + size - 1, **edges) for _ in "ft"]
        root = [c.index(size, first)] if "reachable" in name else []
        ns, es = (
            c.array("var bool", c.boolean, size, first),
            c.array("var bool", c.boolean, **edges),
        )

        def meaning(*arguments):
            tails, heads, *roots, nodes, chosen = arguments[2 * counted :]
            inside = {n for n in nodes.indices if nodes.at(n)}
            arcs = {(u, v) for u, v, on in zip(tails, heads, chosen, strict=True) if on}
            arcs |= set() if name[0] == "d" else {(v, u) for u, v in arcs}

            def spans(root):
                reached = {root}
                for _ in nodes:
                    reached |= {v for u, v in arcs if u in reached}
                return reached == inside

            return all({*arc} <= inside for arc in arcs) and any(map(spans, roots or inside))

        counts = [constant(size), constant(edges["size"])] * counted
        return name, [*counts, *ends, *root, ns, es], meaning

    return call


def _cardinality(c):
    shape = {"size": c.rng.randint(0, 3), "first": c.rng.randint(0, 2)}

    def meaning(xs, cover, counts):
        return [xs.count(value) for value in cover] == counts

    arguments = [c.integers(), c.numbers(-1, 3, **shape), c.integers(-1, 2, **shape)]
    return "global_cardinality", arguments, meaning


def _cardinality_within(c):
    shape = {"size": c.rng.randint(0, 3), "first": c.rng.randint(0, 2)}

    def meaning(xs, *columns):
        return all(low <= xs.count(v) <= high for v, low, high in zip(*columns, strict=True))

    columns = [c.numbers(*ends, **shape) for ends in ((-1, 3), (-1, 1), (0, 4))]
    return "global_cardinality", [c.integers(), *columns], meaning


def _cardinality_closed(c):
    _, arguments, within = _cardinality_within(c)

    def meaning(xs, cover, *bounds):
        return set(xs) <= set(cover) and within(xs, cover, *bounds)

    return "global_cardinality_closed", arguments, meaning


def _inverse(c):
    shape = {"size": min(c.size, 3) + (c.rng.random() < 0.1), "first": c.rng.randint(-1, 2)}
    c.size = min(c.size, 3)

    def meaning(f, g):
        return all(b.at(a.at(i)) == i for a, b in ((f, g), (g, f)) for i in a.indices)

    f = c.array("var int", lambda: c.index(**shape))
    return "inverse", [f, c.array("var int", c.index, **shape)], meaning


def _mdd(c):
    """Each level has one node, or two. A node's two edges have disjoint labels."""
    size = max(min(c.size, 3), 1)
    levels = [1, *(level for level in range(2, size + 1) for _ in range(c.rng.randint(1, 2)))]
    edges = []
    for node, level in enumerate(levels, 1):
        below = [n for n, other in enumerate(levels, 1) if other == level + 1] or [0]
        labels = [c.rng.choice([(-1, 0), (0, 0), (1, 0)]), c.rng.choice([(1, 1), (2, INFINITE)])]
        edges += [(node, label, c.rng.choice(below)) for label in labels]

    def listed(kind, terms):
        return c.array(kind, iter(terms).__next__, len(terms), 1)

    def meaning(xs, _nodes, _levels, _edges, *columns):
        node = 1
        for x in xs:
            arcs = zip(*columns, strict=True)
            node = next((to for at, label, to in arcs if at == node and x in label), None)
        return node == 0

    tails, labels, heads = zip(*edges, strict=True)
    arguments = [
        c.integers(size=size, first=1),
        constant(len(levels)),
        listed("int", [*map(constant, levels)]),
        constant(len(edges)),
        listed("int", [*map(constant, tails)]),
        listed("set of int", [*map(c.members, labels)]),
        listed("int", [*map(constant, heads)]),
    ]
    return "mdd", arguments, meaning


def _regular(on_set):
    def call(c):
        states, low = c.rng.randint(1, 3), c.rng.choice([-1, 0, 2]) if on_set else 1
        symbols = range(low, low + c.rng.randint(1, 2))
        moves = c.matrix("int", range(1, states + 1), symbols, lambda: c.rng.randint(0, states))

        def meaning(xs, _states, _symbols, moves, state, accepting):
            for x in xs:
                state = moves[state - 1][x - low] if state and x in symbols else 0
            return state in accepting

        alphabet = c.members((low, symbols[-1])) if on_set else constant(len(symbols))
        accepting = c.members((c.rng.randint(1, 2), states))
        xs = c.array("var int", lambda: c.index(len(symbols), low))
        return (
            "regular",
            [xs, constant(states), alphabet, moves, c.number(1, states), accepting],
            meaning,
        )

    return call


def _sort(c):
    c.size = min(c.size, 3)
    arguments = [c.integers(0, 2), c.integers(0, 2)]
    return "sort", arguments, lambda xs, ys: sorted(xs) == ys


def _table(kind):
    def call(c):
        values = [False, True] if kind == "bool" else [-1, 0, 1, 5]
        top, columns = c.rng.randint(0, 2), range(c.first, c.first + c.size)
        rows = range(top, top + c.rng.choice([0, 1, 3, 5]))
        xs = c.array("var bool", c.boolean) if kind == "bool" else c.integers(-1, 1)
        tuples = c.matrix(kind, rows, columns, lambda: c.rng.choice(values))
        return "table", [xs, tuples], lambda xs, tuples: xs in tuples

    return call


def _extreme(name, function):
    def call(c):
        xs = c.integers(size=max(c.size, 1))
        return name, [c.integer(-1, 2), xs], lambda m, xs: m == function(xs)

    return call


def _clause(c):
    arrays = [c.array("var bool", c.boolean, size) for size in (c.size, c.rng.randint(0, 2))]
    return "clause", arrays, lambda xs, ys: any(xs) or not all(ys)


def _sets(c):
    relations = {
        "{0} = {1} union {2}": lambda s, t, u: s == t | u,
        "{0} = {1} intersect {2}": lambda s, t, u: s == t & u,
        "{0} != {1} diff {2}": lambda s, t, u: s != t - u,
        "{0} subset {1} symdiff {2}": lambda s, t, u: s <= t ^ u,
        "{0} superset {1}": lambda s, t, _: s >= t,
        "{0} < {1}": lambda s, t, _: sorted(s) < sorted(t),
        "{0} <= {1}": lambda s, t, _: sorted(s) <= sorted(t),
        "card({0}) in {1}": lambda s, t, _: len(s) in t,
        "[{0}, {1}][card({2})] = {0}": lambda s, t, u: len(u) == 1 or (len(u) == 2 and s == t),
    }
    name = c.rng.choice([*relations])
    return name, [c.subset() for _ in "stu"], relations[name]


def _are_disjoint(sets):
    return len(frozenset().union(*sets)) == sum(map(len, sets))


def _partition(c):
    sets, whole = c.array("var set of int", c.subset), frozenset(range(c.rng.randint(0, 3)))
    arguments = [sets, constant(whole)]
    return "partition_set", arguments, lambda xs, u: _are_disjoint(xs) and {*chain(*xs)} == u


def _inverse_set(c):
    def meaning(f, g):
        pairs = {(i, j) for i in f.indices for j in f.at(i)}
        return pairs == {(i, j) for j in g.indices for i in g.at(j)}

    shapes = [(c.rng.randint(0, 2), c.rng.randint(-1, 1)) for _ in "fg"]
    return "inverse_set", [c.array("var set of int", c.subset, *each) for each in shapes], meaning


CALLS = {
    "all_different_int": lambda c: ("all_different", [c.integers()], _distinct),
    "alldifferent_except": _all_different_except,
    "all_disjoint": lambda c: (
        "all_disjoint",
        [c.array("var set of int", c.subset)],
        _are_disjoint,
    ),
    "bin_packing": _bin_packing,
    "bin_packing_capa": _packing_into_bins("bin_packing_capa", Case.number, "int", int.__le__),
    "bin_packing_load": _packing_into_bins("bin_packing_load", Case.integer, "var int", int.__eq__),
    **{name: _circuit(name) for name in ("circuit", "subcircuit")},
    "clause": _clause,
    "cumulative": _cumulative(optional=False),
    "cumulative_opt": _cumulative(optional=True),
    **{name: _diffn(name) for name in ("diffn", "diffn_nonstrict")},
    **{
        name + "_opt" * optional: _disjunctive(name, optional)
        for name in ("disjunctive", "disjunctive_strict")
        for optional in (False, True)
    },
    **{name: _graph(name) for name in ("connected", "dconnected", "reachable", "dreachable")},
    **{f"{name}_int": _graph(name, counted=True) for name in ("reachable", "dreachable")},
    "global_cardinality": _cardinality,
    "global_cardinality_low_up": _cardinality_within,
    "global_cardinality_low_up_closed": _cardinality_closed,
    "inverse": _inverse,
    "inverse_set": _inverse_set,
    **{
        f"{name}_{kind}": _lex(name, kind)
        for name in ("lex_less", "lex_lesseq")
        for kind in ("int", "bool")
    },
    **{name: _span(name) for name in ("alternative", "span")},
    "seq_precede_chain_int": lambda c: ("seq_precede_chain", [c.integers()], _seq_precede_chain),
    "value_precede_int": lambda c: (
        "value_precede",
        [c.number(0, 2), c.number(0, 2), c.integers()],
        _precedes,
    ),
    "maximum": _extreme("maximum", max),
    "mdd": _mdd,
    "membership": lambda c: ("{} in {}", [c.integer(-2, 3), c.any_set()], lambda x, s: x in s),
    "minimum": _extreme("minimum", min),
    "nvalue": lambda c: ("nvalue", [c.integer(0, 3), c.integers()], lambda n, xs: n == len({*xs})),
    "partition_set": _partition,
    "regular": _regular(on_set=False),
    "regular_set": _regular(on_set=True),
    "sets": _sets,
    "sort": _sort,
    "table_bool": _table("bool"),
    "table_int": _table("int"),
}

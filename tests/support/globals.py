"""Each global constraint in plain Python, and seeded random calls of it."""

from itertools import combinations, pairwise, permutations


def table(xs, cells):
    return any(cells[at : at + len(xs)] == xs for at in range(0, len(cells), len(xs)))


def cumulative(starts, durations, usages, capacity):
    tasks = list(zip(starts, durations, usages, strict=True))
    loads = [sum(r for s, d, r in tasks if s <= time < s + d) for time in starts]
    return min(durations + usages, default=0) >= 0 and max([0, *loads]) <= capacity


def disjunctive(starts, durations, present, strict):
    tasks = [t for *t, p in zip(starts, durations, present, strict=True) if p and (t[1] or strict)]
    in_turn = all(s + d <= t or t + e <= s for (s, d), (t, e) in combinations(tasks, 2))
    return in_turn and min(durations, default=0) >= 0


def span(start, duration, occurs, starts, durations, present):
    parts = [(s, s + d) for s, d, p in zip(starts, durations, present, strict=True) if p]
    if not (occurs and parts):
        return not (occurs or parts or duration)
    return (start, start + duration) == (min(parts)[0], max(end for _, end in parts))


def precede_chain(_tag, chain, xs):
    return all(a in xs[: xs.index(b)] for a, b in pairwise(chain) if b in xs)


def diffn(xs, ys, widths, heights, strict):
    boxes = [box for box in zip(xs, ys, widths, heights, strict=True) if strict or all(box[2:])]
    return all(
        any(x + w <= u or y + h <= v for (x, y, w, h), (u, v, _, _) in permutations(pair))
        for pair in combinations(boxes, 2)
    )


def inverse(f, f_first, g, g_first):
    return set(enumerate(f, f_first)) == {(i, j) for j, i in enumerate(g, g_first)}


def circuit(successors, first, partial):
    after = dict(enumerate(successors, first))
    visited = [node for node in after if after[node] != node]
    tour = visited[:1]
    while tour and after.get(tour[-1]) not in (None, *tour):
        tour.append(after[tour[-1]])
    closed = not tour or after.get(tour[-1]) == tour[0]
    return closed and sorted(tour) == visited and (bool(partial) or len(tour) == len(after))


def reachable(tails, heads, nodes, edges, root):
    chosen = {node for node, taken in enumerate(nodes, 1) if taken}
    arcs = [(a, b) for a, b, taken in zip(tails, heads, edges, strict=True) if taken]
    reached = {root}
    for _ in nodes:
        reached |= {b for a, b in arcs if a in reached}
    return reached == chosen and all({a, b} <= chosen for a, b in arcs)


def connected(tails, heads, nodes, edges):
    both = tails + heads, heads + tails
    return any(nodes) and reachable(*both, nodes, edges * 2, nodes.index(True) + 1)


def regular(xs, first, symbols, moves, state, accepting):
    for x in xs:
        state = state and first <= x < first + symbols and moves[(state - 1) * symbols + x - first]
    return bool(state) and state in accepting


def mdd(xs, numbers):
    arcs = [numbers[at : at + 4] for at in range(0, len(numbers), 4)]
    nodes = {1}
    for place, x in enumerate(xs, 1):
        nodes = {to for at, node, value, to in arcs if (at, value) == (place, x) and node in nodes}
    return 0 in nodes


def bin_packing(loads, bins, weights, first, exact):
    held = dict.fromkeys(range(first, first + len(loads)), 0)
    if not set(bins) <= set(held):
        return False
    for place, weight in zip(bins, weights, strict=True):
        held[place] += weight
    return all(a == b if exact else a <= b for a, b in zip(held.values(), loads, strict=True))


MEANINGS = {
    "turbo_all_different": lambda xs, free: all(
        a != b or a in free for a, b in combinations(xs, 2)
    ),
    "turbo_bin_packing": bin_packing,
    "turbo_circuit": circuit,
    "turbo_alternative": lambda *all_six: span(*all_six) and sum(all_six[-1]) <= 1,
    "turbo_connected": connected,
    "turbo_cumulative": cumulative,
    "turbo_diffn": diffn,
    "turbo_disjunctive": disjunctive,
    "turbo_dreachable": reachable,
    "turbo_global_cardinality": lambda xs, cover, counts: list(map(xs.count, cover)) == counts,
    "turbo_inverse": inverse,
    "turbo_lex": lambda _tag, xs, ys, strict: xs < ys or (xs == ys and not strict),
    "turbo_mdd": mdd,
    "turbo_nvalue": lambda count, xs: len(set(xs)) == count,
    "turbo_precede_chain": precede_chain,
    "turbo_regular": regular,
    "turbo_span": span,
    "turbo_sort": lambda xs, ys: sorted(xs) == ys,
    "turbo_table": table,
}


class Calls:
    """A method for each predicate gives arguments for about `n` items. `term(low, high)` and
    `flag()` give an integer and a Boolean operand, for which those bounds would make sense."""

    def __init__(self, rng, term, flag):
        self.rng, self.term, self.flag = rng, term, flag

    def terms(self, n, low, high):
        return [self.term(low, high) for _ in range(n)]

    def numbers(self, n, low, high):
        return [self.rng.randint(low, high) for _ in range(n)]

    def sizes(self, n, high):
        """Mostly constants."""
        return [self.term(0, high) if self.rng.random() < 0.2 else k for k in self._most(n, high)]

    def _most(self, n, high):
        return [self.rng.randint(self.rng.random() < 0.9, high) for _ in range(n)]

    def turbo_all_different(self, n):
        excepted = self.numbers(self.rng.choice([0, 0, 1, 2]), 0, n)
        return [self.terms(n, 0, n + self.rng.randint(-1, 1)), frozenset(excepted)]

    def turbo_bin_packing(self, n):
        bins, first, exact = self.rng.randint(2, 3), self.rng.randint(0, 1), self.rng.randint(0, 1)
        weights = self.numbers(n, 0, 4)
        share = sum(weights) // bins
        loads = (
            self.terms(bins, share - 1, share + 2)
            if exact
            else self.numbers(bins, share, share + 3)
        )
        return [loads, self.terms(n, first, first + bins - 1), weights, first, exact]

    def turbo_circuit(self, n):
        first = self.rng.randint(-1, 1)
        return [self.terms(n, first, first + n - 1), first, self.rng.randint(0, 1)]

    def turbo_connected(self, n):
        edges = n + self.rng.randint(0, n // 2)
        ends = self.numbers(edges, 1, n), self.numbers(edges, 1, n)
        return [*ends, [self.flag() for _ in range(n)], [self.flag() for _ in range(edges)]]

    def turbo_dreachable(self, n):
        return [*self.turbo_connected(n), self.term(1, n)]

    def turbo_cumulative(self, n):
        capacity = self.rng.choice([3, 4, self.term(2, 4)])
        return [self.terms(n, -1, n), self.sizes(n, 3), self.sizes(n, 3), capacity]

    def turbo_diffn(self, n):
        corners = [self.terms(n, 0, 1 + n // 2) for _ in "xy"]
        return [*corners, self.sizes(n, 2), self.sizes(n, 3), self.rng.randint(0, 1)]

    def turbo_disjunctive(self, n):
        present = [self.rng.random() < 0.7 or self.flag() for _ in range(n)]
        return [self.terms(n, -1, 3 * n // 2), self.sizes(n, 3), present, self.rng.randint(0, 1)]

    def turbo_global_cardinality(self, n):
        cover = self.numbers(self.rng.randint(0, 4), 0, 3)
        return [self.terms(n, 0, 3), cover, self.terms(len(cover), 0, 1 + n // 4)]

    def turbo_inverse(self, n):
        f, g = self.numbers(2, -1, 1)
        other = n + (self.rng.random() < 0.05)
        return [self.terms(n, g, g + n - 1), f, self.terms(other, f, f + n - 1), g]

    def turbo_lex(self, n):
        tag, strict = self.numbers(2, 0, 1)
        return [tag, self.terms(n, 0, 2), self.terms(n, 0, 2), strict]

    def turbo_precede_chain(self, n):
        chain = self.rng.choice([[1, 2, 3], self.rng.sample(range(4), self.rng.randint(0, 4))])
        return [self.rng.randint(0, 1), chain, self.terms(n, 0, 3)]

    def turbo_span(self, n):
        task = [self.term(0, 2), self.term(0, 3), self.rng.random() < 0.5 or self.flag()]
        return [*task, self.terms(n, 0, 2), self.sizes(n, 2), [self.flag() for _ in range(n)]]

    turbo_alternative = turbo_span

    def turbo_mdd(self, n):
        arcs, nodes = [], [1]
        for place in range(1, n + 1):
            following = [0] if place == n else [3 * place + k for k in range(3)]
            for node in nodes:
                for value in self.rng.sample(range(4), self.rng.randint(1, 4)):
                    arcs += [place, node, value, self.rng.choice(following)]
            nodes = following
        return [self.terms(n, 0, 3), arcs]

    def turbo_nvalue(self, n):
        low = self.rng.randint(0, max(n - 1, 0))
        return [self.term(low, low + 1), self.terms(n, 0, self.rng.choice([n, 3]))]

    def turbo_regular(self, n):
        first, symbols, states = self.rng.randint(0, 1), 3, self.rng.randint(2, 4)
        moves, accepting = self.numbers(states * symbols, 0, states), self.numbers(3, 1, states)
        xs = self.terms(n, first, first + symbols - 1)
        return [xs, first, symbols, moves, self.rng.randint(1, states), frozenset(accepting)]

    def turbo_sort(self, n):
        return [self.terms(n, 0, 3), self.terms(n, 0, 3)]

    def turbo_table(self, n):
        arity = max(min(n, self.rng.randint(1, 4)), 1)
        count = self.rng.randint(0, 3**arity + 4) if n < 6 else 3**arity + 4
        return [self.terms(arity, 0, 3), self.numbers(arity * count, -1, 3)]

    def turbo_table_reif(self, n):
        return [*self.turbo_table(n), self.flag()]

    def array_int_element(self, n):
        return [self.term(0, n + 2), self.numbers(n + 2, -1, 5), self.term(-1, 5)]

    def array_var_int_element(self, n):
        return [self.term(0, n), self.terms(n, 0, 4), self.term(0, 4)]

"""The FlatZinc of the GPU's self-tests."""

from itertools import combinations


def _solving(lines: list[str], variables: list[str], value: str, goal: str) -> str:
    search = f"int_search([{','.join(variables)}],input_order,{value},complete)"
    return "\n".join([*lines, f"solve :: {search} {goal};\n"])


def ruler(size: int, unit: int = 1) -> str:
    """The shortest Golomb ruler, with its length in some unit."""
    marks, pairs = [f"m{n}" for n in range(size)], list(combinations(range(size), 2))
    lines = [f"var 0..{size * size * (mark != 'm0')}: {mark};" for mark in marks]
    lines += [f"var 1..{size * size}: d{i}_{j};" for i, j in pairs]
    lines += ["var int: length :: output_var;", f"constraint int_times({marks[-1]},{unit},length);"]
    lines += [f"constraint int_plus(m{i},d{i}_{j},m{j});" for i, j in pairs]
    lines += [f"constraint int_ne(d{a}_{b},d{c}_{d});" for (a, b), (c, d) in combinations(pairs, 2)]
    return _solving(lines, marks, "indomain_min", "minimize length")


def queens(size: int) -> str:
    lines = [f"var 1..{size}: q{n} :: output_var;" for n in range(size)]
    for i, j in combinations(range(size), 2):
        lines += [f"constraint int_lin_ne([1,-1],[q{i},q{j}],{k});" for k in (0, j - i, i - j)]
    return "\n".join([*lines, "solve satisfy;\n"])


def operators(unit: int = 1) -> str:
    """Each operator of the network, on values of either sign. The search starts from the results,
    so that every rule narrows in both directions."""
    calls = "plus", "times", "div", "mod", "min", "max"
    lines = [f"var -3..3: {name} :: output_var;" for name in ("x", "y", "z")]
    lines += [f"var -9..9: r_{call};" for call in calls]
    lines += ["var bool: same;", "var bool: below;", "var int: scaled :: output_var;"]
    operands = "x,y", "y,z", "z,x", "r_times,r_plus", "x,z", "r_min,y"
    for call, pair in zip(calls, operands, strict=True):
        lines += [f"constraint int_{call}({pair},r_{call});"]
    lines += ["constraint int_eq_reif(r_max,r_mod,same);", "constraint int_le_reif(r_div,y,below);"]
    lines += [f"constraint int_times(x,{unit},scaled);"]
    results = ["same", "below", *(f"r_{call}" for call in reversed(calls))]
    return _solving(lines, [*results, "x", "y", "z"], "indomain_split", "satisfy")


def tour(size: int) -> str:
    """The shortest round trip, with a side constraint."""
    stops, lines = range(1, size + 1), ["var int: length :: output_var;"]
    for stop in stops:
        costs = [(stop * other) ** 2 % 97 + (stop > other) * stop for other in stops]
        lines += [f"var 1..{size}: next{stop}; var 0..999: leg{stop};"]
        lines += [f"constraint array_int_element(next{stop},{costs},leg{stop});"]
    successors, legs = (",".join(f"{name}{stop}" for stop in stops) for name in ("next", "leg"))
    lines += [f"constraint turbo_circuit([{successors}],1,0);"]
    lines += [f"constraint int_lin_eq({[1] * size + [-1]},[{legs},length],0);"]
    lines += [f"constraint int_lin_le([1,1],[next1,next2],{size});"]
    return "\n".join([*lines, "solve minimize length;\n"])


def chain(count: int) -> str:
    """A decision at either end must cross all of it."""
    lines = [f"var 0..2: x{n}{' :: output_var' * (n % count == 0)};" for n in range(count + 1)]
    lines += [f"constraint int_le(x{n},x{n + 1});" for n in range(count)]
    return _solving(lines, ["x0", f"x{count}"], "indomain_max", "maximize x0")


def cycle(width: int) -> str:
    """Its first branch fails only once two bounds have crept through so many values."""
    lines = ["var 0..1: gap :: output_var;", f"var 0..{width}: x;", f"var 0..{width}: y;"]
    lines += ["constraint int_plus(x,gap,y);", "constraint int_le(y,x);"]
    return _solving(lines, ["gap", "x"], "indomain_max", "maximize gap")


def lopsided(pigeons: int) -> str:
    """Every branch but one fails at once, down to a depth beyond any dive's."""
    gates, names = [f"g{n}" for n in range(24)], [f"p{n}" for n in range(pigeons)]
    lines = [f"var bool: {gate};\nvar bool: not_{gate};" for gate in gates]
    lines += [f"var 1..{pigeons - 1}: {name} :: output_var;" for name in names]
    for gate in gates:
        lines += [f"constraint bool_clause([{gate},not_{gate}],[]);"]
        lines += [f"constraint bool_clause([{gate}],[not_{gate}]);"]
    lines += [f"constraint int_ne({a},{b});" for a, b in combinations(names, 2)]
    return _solving(lines, gates + names, "indomain_max", "satisfy")

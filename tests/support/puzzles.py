"""Seeded random FlatZinc that is too large for brute force, and takes conflicts to solve."""

import random
from itertools import combinations

from turbo_py.model.search import ValueChoice, VariableChoice

STATIC_VALUES = "indomain_min", "indomain_max", "indomain_split", "indomain_reverse_split"


def arithmetic(seed):
    """Random terms over a few variables, all weighed in the objective, so that proofs take search.
    Every fourth model needs 64 bits."""
    rng = random.Random(seed)
    ints, bools = [f"x{n}" for n in range(6)], ["true"]
    lines = [f"var {rng.randint(-4, 0)}..{rng.randint(3, 6)}: {name};" for name in ints]
    calls = [f"int_lin_ne([1,-1],[{x},{y}],{rng.randint(-1, 1)})" for x, y in combinations(ints, 2)]
    for n in range(16):
        (x, y, z), (p, q) = rng.choices(ints, k=3), rng.choices(bools, k=2)
        a, k, name = rng.choices(range(-4, 5), k=3), rng.randint(-3, 3), f"t{n}"
        integers = [
            *(f"int_{op}({x},{y},{name})" for op in ("plus", "times", "div", "mod", "min", "max")),
            f"int_abs({x},{name})",
            f"array_int_element({rng.choice(ints[:6])},{rng.choices(range(-5, 6), k=6)},{name})",
            f"array_var_int_element({rng.choice(ints[:6])},[{x},{y},{z},{k},{x}],{name})",
            f"bool_lin_eq({a[:2]},[{p},{q}],{name})",
        ]
        booleans = [
            *(f"int_{op}_reif({x},{rng.choice([y, k])},{name})" for op in ("eq", "ne", "le", "lt")),
            *(f"int_lin_{op}_reif({a},[{x},{y},{z}],{k},{name})" for op in ("eq", "le", "le")),
            f"bool_clause_reif([{p},{rng.choice(bools)}],[{q},{rng.choice(bools)}],{name})",
            f"bool_xor({p},{q},{name})",
        ]
        integer = rng.random() < 0.5
        calls.append(rng.choice(integers if integer else booleans))
        lines.append(f"var {'-60..60' if integer else 'bool'}: {name};")
        (ints if integer else bools).append(name)
    terms, unit = ints + bools, 2**33 + 1 if seed % 4 == 0 else 1
    weights = [rng.randint(-3, 3) * (unit if name == "x0" else 1) for name in terms]
    calls.append(f"int_lin_eq({[*weights, -1]},[{','.join(terms)},cost],0)")
    lines += ["var int: cost :: output_var;", *(f"constraint {call};" for call in calls)]
    return "\n".join([*lines, "solve minimize cost;\n"])


def timetable(seed, *, optimise, static=False, more=""):
    """A permutation and a few start times, tied by elements, shifts, counts and disjunctions.
    A `static` search has one order, whatever propagation does. `more` is another annotation."""
    rng = random.Random(seed)
    spare = rng.randint(0, 1)
    places, starts = [f"p{n}" for n in range(6 - spare)], [f"s{n}" for n in range(4)]
    lines = [f"var 1..6: {name} :: output_var;" for name in places]
    lines += [f"var 0..{rng.randint(7, 12)}: {name} :: output_var;" for name in starts]
    calls = [f"int_ne({a},{b})" for a, b in combinations(places, 2)]

    def new(domain):
        lines.append(f"var {domain}: t{len(lines)};")
        return f"t{len(lines) - 1}"

    def reified(call):
        calls.append(f"{call},{(name := new('bool'))})")
        return name

    def compared(a, b):
        relation = rng.choice(["eq", "eq", "le"])
        return reified(f"int_{relation}_reif({a},{rng.choice([b, rng.randint(1, 6)])}")

    def before(a, b):
        return reified(f"int_lin_le_reif([1,-1],[{a},{b}],{-rng.randint(1, 4)}")

    for a, b in combinations(starts, 2):
        calls.append(f"bool_clause([{before(a, b)},{before(b, a)}],[])")
    for _ in range(2):
        index, entry, other = new("1..6"), new("0..12"), rng.choice(starts + places)
        calls.append(f"int_lin_eq([1,-1],[{index},{rng.choice(places)}],{rng.randint(-1, 1)})")
        entries = ",".join(rng.choices(starts + places, k=6))
        calls.append(f"array_var_int_element({index},[{entries}],{entry})")
        calls.append(f"int_lin_le([1,-1],[{entry},{other}],{rng.randint(-1, 2)})")
    for _ in range(2):
        tests = [compared(*rng.sample(starts + places, 2)) for _ in range(10)]
        calls.append(
            f"bool_lin_eq({[1] * 10},[{','.join(tests)}],{new(f'{rng.randint(4, 5)}..5')})"
        )
    names = places + starts
    goal = "satisfy"
    if optimise:
        lines.append("var -999..999: cost :: output_var;")
        weights = [rng.randint(-5, 5) for _ in names]
        calls.append(f"int_lin_eq({[*weights, -1]},[{','.join(names)},cost],0)")
        goal = f"{rng.choice(['minimize', 'maximize'])} cost"
    rng.shuffle(names)
    choices = [rng.choice(list(kind)).name.lower() for kind in (VariableChoice, ValueChoice)]
    choices = ["input_order", rng.choice(STATIC_VALUES)] if static else choices
    search = f":: int_search([{','.join(names)}],{','.join(choices)},complete) {more}"
    return "\n".join(
        [*lines, *(f"constraint {call};" for call in calls), f"solve {search} {goal};\n"]
    )

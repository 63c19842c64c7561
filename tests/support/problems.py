"""Classic problems as FlatZinc, at any size."""

import random
from itertools import combinations, pairwise


def queens(n):
    lines = [f"var 1..{n}: q{i} :: output_var;" for i in range(n)]
    for i, j in combinations(range(n), 2):
        lines += [f"constraint int_lin_ne([1,-1],[q{i},q{j}],{k});" for k in (0, j - i, i - j)]
    return "\n".join([*lines, "solve satisfy;\n"])


def golomb(n):
    marks, pairs = [f"m{i}" for i in range(n)], list(combinations(range(n), 2))
    lines = [f"var 0..{n * n}: {mark} :: output_var;" for mark in marks]
    lines += [f"var 1..{n * n}: d{i}_{j};" for i, j in pairs]
    lines += [f"constraint int_plus(m{i},d{i}_{j},m{j});" for i, j in pairs]
    lines += [f"constraint int_ne(d{a}_{b},d{c}_{d});" for (a, b), (c, d) in combinations(pairs, 2)]
    search = f"int_search([{','.join(marks)}],input_order,indomain_min,complete)"
    return "\n".join(
        [*lines, "constraint int_eq(m0,0);", f"solve :: {search} minimize m{n - 1};\n"]
    )


def pigeons(n):
    """n pigeons in n - 1 holes: unsatisfiable, and slow to prove. Each numbers the holes in its own
    way, which hides the clique."""
    lines = [f"var {i + 1}..{i + n - 1}: p{i} :: output_var;" for i in range(n)]
    pairs = combinations(range(n), 2)
    lines += [f"constraint int_lin_ne([1,-1],[p{i},p{j}],{i - j});" for i, j in pairs]
    return "\n".join([*lines, "solve satisfy;\n"])


def job_shop(jobs, machines):
    rng = random.Random(0)
    lines, calls, starts = ["var 0..400: end :: output_var;"], [], []
    tasks = [[] for _ in range(machines)]
    for job in range(jobs):
        steps = [(f"s{job}_{n}", rng.randint(1, 9)) for n in range(machines)]
        route = rng.sample(tasks, machines)
        for own, (step, (after, _)) in zip(route, pairwise([*steps, ("end", 0)]), strict=True):
            own.append(step)
            starts.append(step[0])
            calls.append(f"int_lin_le([1,-1],[{step[0]},{after}],{-step[1]})")
    lines += [f"var 0..400: {start};" for start in starts]
    for a, b in (pair for own in tasks for pair in combinations(own, 2)):
        for (first, length), (second, _) in ((a, b), (b, a)):
            lines.append(f"var bool: {first}_{second};")
            calls.append(f"int_lin_le_reif([1,-1],[{first},{second}],{-length},{first}_{second})")
        calls.append(f"bool_clause([{a[0]}_{b[0]},{b[0]}_{a[0]}],[])")
    search = f"int_search([{','.join(starts)},end],input_order,indomain_min,complete)"
    constraints = [f"constraint {call};" for call in calls]
    return "\n".join([*lines, *constraints, f"solve :: {search} minimize end;\n"])


#: x is even and odd. Bounds refute that one value at a time.
CREEPING = """var 0..4000000000000000000: x :: output_var;
var 0..2000000000000000000: y; var 0..2000000000000000000: z;
constraint int_lin_eq([1,-2],[x,y],0); constraint int_lin_eq([1,-2],[x,z],1); solve satisfy;
"""


def knapsack(n):
    """With a search that takes the items in order; and its best value, by dynamic programming."""
    rng = random.Random(n)
    weights = [rng.randint(10, 200) for _ in range(n)]
    values, room = [weight + rng.randint(0, 120) for weight in weights], sum(weights) // 2
    best = [0] * (room + 1)
    for weight, value in zip(weights, values, strict=True):
        best[weight:] = [max(a, b + value) for a, b in zip(best[weight:], best, strict=False)]
    names = ",".join(f"x{i}" for i in range(n))
    text = "".join(f"var 0..1: x{i};" for i in range(n)) + "var int: value :: output_var;"
    text += f"constraint int_lin_le({weights},[{names}],{room});"
    text += f"constraint int_lin_eq({[*values, -1]},[{names},value],0);"
    search = f"int_search([{names}],input_order,indomain_max,complete)"
    return f"{text} solve :: {search} maximize value;\n", best[-1]


#: Its search starts at the worst solution. The best is 3, 3, 1.
THREE_GOALS = """var 0..3: x :: output_var; var 0..3: y :: output_var; var 0..3: z :: output_var;
constraint int_lin_le([1,1,1],[x,y,z],7); constraint int_ne(y,z);
solve :: int_search([x,y,z],input_order,indomain_min,complete)
    :: goal_hierarchy([max_goal(x),max_goal(y),max_goal(z)]) satisfy;"""

"""Classic problems as FlatZinc, at any size."""

from itertools import combinations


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
    """n pigeons in n - 1 holes: unsatisfiable, and slow to prove."""
    lines = [f"var 1..{n - 1}: p{i} :: output_var;" for i in range(n)]
    lines += [f"constraint int_ne(p{i},p{j});" for i, j in combinations(range(n), 2)]
    return "\n".join([*lines, "solve satisfy;\n"])


#: x is even and odd. Bounds refute that one value at a time.
CREEPING = """var 0..4000000000000000000: x :: output_var;
var 0..2000000000000000000: y; var 0..2000000000000000000: z;
constraint int_lin_eq([1,-2],[x,y],0); constraint int_lin_eq([1,-2],[x,z],1); solve satisfy;
"""

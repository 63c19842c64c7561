"""What each builtin means, in plain Python: the oracle that the solver is held to."""

import operator

from tests.support.globals import MEANINGS as global_meanings


def quotient(a, b):
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def remainder(a, b):
    return a - b * quotient(a, b)


def power(a, b, r):
    return a**b == r if b >= 0 else a != 0 and quotient(1, a**-b) == r


def dot(coefficients, values):
    return sum(map(operator.mul, coefficients, values))


def element(index, array, result):
    return 1 <= index <= len(array) and array[index - 1] == result


def clause(positive, negative):
    return any(positive) or not all(negative)


def reified(test):
    return lambda *arguments: test(*arguments[:-1]) == arguments[-1]


MEANINGS = {
    "int_eq": operator.eq,
    "int_ne": operator.ne,
    "int_le": operator.le,
    "int_lt": operator.lt,
    "int_abs": lambda a, r: abs(a) == r,
    "int_plus": lambda a, b, r: a + b == r,
    "int_times": lambda a, b, r: a * b == r,
    "int_div": lambda a, b, r: b != 0 and quotient(a, b) == r,
    "int_mod": lambda a, b, r: b != 0 and remainder(a, b) == r,
    "int_min": lambda a, b, r: min(a, b) == r,
    "int_max": lambda a, b, r: max(a, b) == r,
    "int_pow": power,
    "int_pow_fixed": power,
    "int_lin_eq": lambda a, x, c: dot(a, x) == c,
    "int_lin_ne": lambda a, x, c: dot(a, x) != c,
    "int_lin_le": lambda a, x, c: dot(a, x) <= c,
    "array_int_maximum": lambda m, xs: m == max(xs, default=None),
    "array_int_minimum": lambda m, xs: m == min(xs, default=None),
    "set_in": lambda a, members: a in members,
    **global_meanings,
    "bool2int": operator.eq,
    "bool_eq": operator.eq,
    "bool_le": operator.le,
    "bool_lt": operator.lt,
    "bool_not": operator.ne,
    "bool_xor": lambda a, b, r=1: (a != b) == r,
    "bool_and": lambda a, b, r: (a and b) == r,
    "bool_or": lambda a, b, r: (a or b) == r,
    "array_bool_xor": lambda xs: sum(xs) % 2 == 1,
    "fzn_assume": all,
    "array_bool_and": reified(all),
    "array_bool_or": reified(any),
    "bool_clause": clause,
    "bool_lin_eq": lambda a, x, c: dot(a, x) == c,
    "bool_lin_le": lambda a, x, c: dot(a, x) <= c,
}


def meaning(predicate):
    if "_element" in predicate:
        return element
    if predicate.endswith("_reif"):
        return reified(MEANINGS[predicate.removesuffix("_reif")])
    return MEANINGS[predicate]


#: x = y op z, in the order of Op.
OPERATORS = [
    meaning(name)
    for name in (
        *("int_plus", "int_times", "int_div", "int_mod"),
        *("int_min", "int_max", "int_eq_reif", "int_le_reif"),
    )
]

"""Each `tc` rule, on integers that are not Booleans, by enumeration."""

from itertools import product

import pytest

from tests.support.networks import solutions
from turbo_py.base.columns import Ragged, Sets, ints
from turbo_py.compile.ternary import expand
from turbo_py.constraints.linear.membership import member
from turbo_py.network import terms
from turbo_py.network.builder import Builder


def member_of(*runs):
    lows, highs = (Ragged(column, ints([len(runs)])) for column in ints(runs).reshape(-1, 2).T)
    return lambda net, x: member(net, x, Sets(lows, highs))


RULES = {
    "negate": (terms.negate, lambda a: -a),
    "absolute": (terms.absolute, abs),
    "booleanize": (terms.booleanize, bool),
    "not": (terms.logical_not, lambda a: not a),
    "member": (member_of((-2, -1), (2, 2)), lambda a: a in (-2, -1, 2)),
    "member of nothing": (member_of(), lambda a: False),
    "subtract": (terms.subtract, lambda a, b: a - b),
    "not equal": (terms.not_equal, lambda a, b: a != b),
    "less": (terms.less, lambda a, b: a < b),
    "and": (terms.conjunction, lambda a, b: bool(a and b)),
    "or": (terms.disjunction, lambda a, b: bool(a or b)),
    "implies": (terms.implication, lambda a, b: bool(not a or b)),
    "iff": (terms.equivalence, lambda a, b: bool(a) == bool(b)),
    "xor": (terms.exclusive_or, lambda a, b: bool(a) != bool(b)),
}


@pytest.mark.parametrize("name", RULES)
@pytest.mark.parametrize(("low", "high"), [(-3, 3), (0, 1), (1, 2)])
def test_rule_defines_its_result(name, low, high):
    rule, expected = RULES[name]
    arity = 1 if name in list(RULES)[:6] else 2
    net = Builder(ints([low] * arity), ints([high] * arity))
    (result,) = rule(net, *(ints([n]) for n in range(arity)))
    found = [(each[:arity], each[result]) for each in solutions(expand(net.network()))]
    assert found == [(a, expected(*a)) for a in product(range(low, high + 1), repeat=arity)]

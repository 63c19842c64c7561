"""Every algebraic rule, by enumeration."""

from itertools import product

import pytest

from tests.support.networks import network_of, solutions
from turbo_py.network.network import Op
from turbo_py.network.partition import Partition
from turbo_py.preprocess.algebraic import simplify

DOMAINS = [(-3, 4), (0, 1), (1, 3), *((k, k) for k in (-2, -1, 0, 1, 2, 4))]
ALIASINGS = [(0, 0, 0), (0, 0, 1), (0, 1, 0), (0, 1, 1), (0, 1, 2)]


def simplified(domains, constraint):
    network = network_of(domains, constraint)
    partition = Partition(network.variable_count)
    simplify(network, partition)
    return network, partition.representatives()


@pytest.mark.parametrize("op", Op, ids=lambda op: op.name)
@pytest.mark.parametrize("aliasing", ALIASINGS, ids=str)
def test_every_shape_keeps_its_solutions(op, aliasing):
    x, y, z = aliasing
    count = max(aliasing) + 1
    for domains in product(DOMAINS, repeat=count):
        network, same = simplified(domains, (x, y, op, z))
        after = [
            s[:count] for s in solutions(network) if all(s[v] == s[r] for v, r in enumerate(same))
        ]
        assert after == solutions(network_of(domains, (x, y, op, z))), domains


WIDE, EMPTY = (-9, 9), None
# Constraint; operators left; the domain of x; whether x and y merge. Integers are constants.
RULES = [
    (("y", "y", Op.ADD, "x"), [], (0, 0), False),
    (("x", "y", Op.ADD, 0), [], WIDE, True),
    (("x", "y", Op.ADD, "y"), [Op.MUL], WIDE, False),
    (("x", "x", Op.MUL, 1), [], WIDE, False),
    (("x", 3, Op.MUL, "x"), [], (0, 0), False),
    ((9, "x", Op.MUL, "x"), [Op.MUL], (-3, 3), False),
    ((8, "x", Op.MUL, "x"), None, EMPTY, False),
    (("x", 1, Op.MUL, "y"), [], WIDE, True),
    (("x", "x", Op.MUL, "x"), [], (0, 1), False),
    (("x", 1, Op.DIV, "x"), [Op.DIV], (-1, 1), False),
    (("x", 0, Op.DIV, "x"), None, EMPTY, False),
    ((1, "x", Op.DIV, "x"), [Op.EQ], WIDE, False),
    ((2, "x", Op.DIV, "x"), None, EMPTY, False),
    (("x", "y", Op.DIV, 1), [], WIDE, True),
    (("x", "x", Op.DIV, "x"), [Op.EQ], (1, 1), False),
    (("x", "x", Op.MOD, "x"), None, EMPTY, False),
    (("x", "x", Op.MOD, -3), [], (-2, 2), False),
    (("x", 5, Op.MOD, "x"), None, EMPTY, False),
    ((0, "x", Op.MOD, "x"), [Op.EQ], WIDE, False),
    (("x", "y", Op.MIN, "y"), [], WIDE, True),
    (("x", "y", Op.MAX, "y"), [], WIDE, True),
    (("x", "y", Op.MIN, "x"), [Op.LE], WIDE, False),
    (("x", "x", Op.MAX, "y"), [Op.LE], WIDE, False),
    ((1, "x", Op.EQ, "y"), [], WIDE, True),
    (("x", "y", Op.EQ, "y"), [], (1, 1), False),
    (("x", "x", Op.EQ, 0), None, EMPTY, False),
    (("x", "x", Op.EQ, 1), [], (0, 1), False),
    (("x", 2, Op.EQ, "x"), [], (0, 0), False),
    (("x", "y", Op.LE, "y"), [], (1, 1), False),
    (("x", "x", Op.LE, 0), None, EMPTY, False),
    (("x", "x", Op.LE, 2), [], (1, 1), False),
    (("x", "x", Op.LE, -1), [], (0, 0), False),
    (("x", 1, Op.LE, "x"), [], (0, 1), False),
    (("x", 0, Op.LE, "x"), [], (1, 1), False),
    (("x", 2, Op.LE, "x"), [], (0, 0), False),
]


@pytest.mark.parametrize(("constraint", "left", "domain", "merged"), RULES, ids=str)
def test_each_rule_of_the_paper_fires(constraint, left, domain, merged):
    k = next((part for part in constraint if type(part) is int), 0)
    numbered = [
        part if isinstance(part, Op) else {"x": 0, "y": 1}.get(part, 2) for part in constraint
    ]
    network, same = simplified([WIDE, WIDE, (k, k)], numbered)
    assert network.failed == (domain is EMPTY)
    if domain is not EMPTY:
        assert network.constraints.op.tolist() == left
        assert (network.lows[0], network.highs[0]) == domain
        assert (same[1] == 0) == merged

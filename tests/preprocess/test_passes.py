import random
from itertools import product

import numpy as np
import pytest

from tests.support.networks import network_of, solutions
from turbo_py.base.columns import INFINITY, ints
from turbo_py.network.network import Op
from turbo_py.network.partition import Partition
from turbo_py.preprocess import preprocess
from turbo_py.preprocess.entailed import remove_entailed
from turbo_py.preprocess.propagate import propagate

ANY = (-INFINITY, INFINITY)


def test_the_papers_example_is_refuted():
    x, w, y, z = range(4)
    constraints = (x, y, Op.ADD, z), (w, y, Op.ADD, z), (x, y, Op.EQ, z)
    network = network_of([(0, 1), (1, 2), ANY, ANY], *constraints)
    assert propagate(network)
    assert not network.failed
    assert preprocess(network)[0].failed


def test_propagation_narrows_along_a_chain():
    network = network_of([(0, 9)] * 4 + [(3, 3)], *((v + 1, v, Op.ADD, 4) for v in range(3)))
    assert propagate(network)
    assert network.lows.tolist() == network.highs.tolist() == [0, 3, 6, 9, 3]


def test_creeping_propagation_gives_up():
    network = network_of([(0, 2**60)] * 2 + [(0, 0)], (2, 0, Op.LE, 1), (2, 1, Op.LE, 0))
    assert not propagate(network)
    assert preprocess(network)[0].constraints.size == 2


@pytest.mark.parametrize("op", Op, ids=lambda op: op.name)
def test_only_entailed_constraints_are_removed(op):
    intervals = [(low, high) for low in range(-2, 4) for high in range(low, 4)]
    for domains in product([(-1, -1), (0, 0), (1, 1), (0, 1), (2, 2)], intervals, intervals):
        network = network_of(domains, (0, 1, op, 2))
        propagate(network)
        if network.failed:
            continue
        entailed = len(solutions(network)) == np.prod(network.highs - network.lows + 1)
        remove_entailed(network)
        removed = network.constraints.size == 0
        # A remainder can be constant by coincidence, as in 6 mod 2..3.
        assert removed == entailed or (op is Op.MOD and not removed), domains


@pytest.mark.parametrize(("op", "merged"), [(Op.ADD, True), (Op.MAX, True), (Op.DIV, False)])
def test_subexpressions_respect_commutativity(op, merged):
    network, restore = preprocess(network_of([(1, 9)] * 4, (2, 0, op, 1), (3, 1, op, 0)))
    assert network.constraints.size == 2 - merged
    assert (restore.names[2] == restore.names[3]) == merged


def test_subexpressions_of_variable_zero_stay_apart():
    network, _ = preprocess(network_of([(1, 9)] * 5, (3, 0, Op.ADD, 1), (4, 0, Op.ADD, 2)))
    assert network.constraints.size == 2


def test_merging_reaches_the_fixpoint():
    """Two chains that are equal link by link."""
    links = [(v + 2, v if v > 1 else 0, Op.MAX, 1 if v < 2 else 42) for v in range(40)]
    network, restore = preprocess(network_of([(0, 9)] * 43, *links))
    assert network.constraints.size == 20
    assert restore.names[40] == restore.names[41]


def test_a_class_shares_its_domains():
    network, restore = preprocess(
        network_of([ANY, (2, 9), (0, 5), (0, 0)], (0, 1, Op.ADD, 3), (0, 2, Op.MAX, 2))
    )
    assert (network.lows.tolist(), network.highs.tolist()) == ([2], [5])
    assert restore(ints([[4]])).tolist() == [[4, 4, 4, 0]]


def test_useless_variables_go_unless_kept_and_still_get_values():
    network, restore = preprocess(network_of([(3, 8), (1, 2), (7, 7), ANY]), keep=ints([1, 2]))
    assert network.variable_count == 1
    assert restore(ints([[1], [2]])).tolist() == [[3, 1, 7, 0], [3, 2, 7, 0]]


def test_partition_takes_the_least_representative():
    partition, order = Partition(1000), np.random.default_rng(1).permutation(998)
    partition.merge(order, order + 2)
    assert partition.representatives().tolist() == [0, 1] * 500


def test_an_unread_definition_goes_and_is_restored():
    constraints = (2, 0, Op.ADD, 1), (3, 2, Op.LE, 0)
    network, restore = preprocess(
        network_of([(0, 5), (-1, 1), (-9, 9), (0, 1)], *constraints), ints([0, 1])
    )
    assert (network.variable_count, network.constraints.size) == (2, 0)
    assert restore(ints([[4, 1], [0, -1]])).tolist() == [[4, 1, 5, 0], [0, -1, -1, 1]]


def random_network(seed):
    """Every other one is all Boolean, with the constants 0 and 1, so that it has negations."""
    rng = random.Random(seed)
    if seed % 2:
        domains = [(low := rng.randint(-2, 1), low + rng.randint(0, 3)) for _ in range(5)]
        ops = list(Op)
    else:
        domains, ops = [(0, 1)] * 5 + [(0, 0), (1, 1)], [Op.MIN, Op.MAX, Op.LE]
    constraints = [
        (*(rng.randrange(len(domains)) for _ in "xy"), rng.choice(ops), rng.randrange(5))
        for _ in range(rng.randint(1, 4))
    ]
    constraints += [
        (rng.randint(3, 4), rng.randrange(5), Op.EQ, 5) for _ in range(2 - seed % 2 * 2)
    ]
    return network_of(domains, *constraints)


def test_random_networks_keep_their_solutions():
    for seed in range(1500):
        kept = 3 if seed % 3 else 5
        expected = solutions(random_network(seed))
        network, restore = preprocess(random_network(seed), np.arange(kept))
        found = [] if network.failed else solutions(network)
        table = ints(found).reshape(len(found), network.variable_count)
        restored = list(map(tuple, restore(table[:, : network.observed]).tolist()))
        assert len(set(restored)) == len(restored), seed
        assert set(restored) <= set(expected), seed
        assert {each[:kept] for each in restored} == {each[:kept] for each in expected}, seed

"""How a run sets each stride's rule and odds."""

import numpy as np
import pytest

from turbo_py.backends.annealing import Run, move_history
from turbo_py.backends.strides import OWN_TICKS, RISES, Move, Reports, no_records
from turbo_py.native.structs import dtype_of

#: The entry of the rises that stands for 64.
SIXTY_FOUR = 4 * (8 + 6)


def reports(walkers=1, ticks=1, violated=0, travel=(0, 0)):
    """Each has tried 1,000 changes and as many swaps, all uphill by 64."""
    strides = np.zeros(walkers, dtype=dtype_of("Stride"))
    strides["move_ticks"], strides["violation_total"] = ticks * OWN_TICKS, 2000 * violated
    records, rises = np.array([no_records()] * walkers), np.zeros((walkers, RISES), dtype=np.int64)
    for name, value in (("tried", 1000), ("ticks", 50_000), ("travel", travel)):
        records[name][:, [Move.CHANGE, Move.SWAP]] = value
    rises[:, SIXTY_FOUR] = 2000
    return Reports(strides, records, rises)


def run(first_share=1 / 16, violations=0):
    return Run(move_history([Move.CHANGE, Move.SWAP]), 10**6, first_share, violations)


def temperature(rule):
    return 2**rule.shift / rule.gain


@pytest.mark.parametrize("halvings", [1, 4, 10])
def test_the_temperature_accepts_the_planned_share(halvings):
    annealing = run(first_share=2**-halvings)
    assert annealing.plan().rule.gain == 0
    annealing.note(reports())
    assert temperature(annealing.plan().rule) == pytest.approx(64 / halvings, rel=0.03)


def test_it_cools_by_the_ticks_of_one_walker():
    annealing, temperatures = run(), []
    assert annealing.restarts
    while not annealing.is_over:
        annealing.note(reports(walkers=3, ticks=250_000))
        temperatures.append(temperature(annealing.plan().rule))
        assert not annealing.restarts
    assert len(temperatures) == 4
    assert (np.diff(temperatures) < 0).all()


@pytest.mark.parametrize(("violated", "sign"), [(1, -1), (50, 1)])
def test_the_price_of_a_violation_follows_their_number(violated, sign):
    annealing, rigours = run(violations=10), []
    for _ in range(3):
        annealing.note(reports(violated=violated))
        rigours.append(annealing.plan().rule.rigour)
    assert (np.sign(np.diff(rigours)) == sign).all()


def test_moves_that_go_nowhere_give_way():
    annealing = run()
    annealing.note(reports(travel=(0, 10**6)))
    shares = np.diff(annealing.plan().records["odds"], prepend=0) / 2**32
    assert 0 < 5 * shares[Move.CHANGE] < shares[Move.SWAP]
    assert shares[Move.CHANGE] + shares[Move.SWAP] == 1

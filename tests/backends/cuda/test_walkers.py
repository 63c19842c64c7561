"""A walker on the card follows the CPU's, move for move."""

import random
from itertools import islice

import pytest

from tests.constraints.test_globals import PREDICATES, SIZES, GlobalModel
from tests.support.device import card, follow_twins, software
from tests.support.models import RandomModel
from tests.support.runs import RANDOM_MODELS
from tests.support.walks import FORMULATIONS, formulation
from turbo_py.backends.cpu.walker import Walker
from turbo_py.base.errors import DeviceError
from turbo_py.cli.doctor import models

pytestmark = card


def test_on_random_models():
    moves = [follow_twins(RandomModel(seed).text, seed) for seed in range(RANDOM_MODELS // 2)]
    assert sum(map(bool, moves)) > len(moves) // 5


@pytest.mark.parametrize("predicate", PREDICATES)
def test_on_each_global(predicate):
    size, calls = SIZES[predicate]
    seeds = random.Random(predicate).sample(range(10**6), max(RANDOM_MODELS // 40, 1) * 8)
    texts = (GlobalModel(n, predicate, size, oddity=0.05, calls=calls).optimising() for n in seeds)
    moves = (follow_twins(text, seed) for text, seed in zip(texts, seeds, strict=True))
    assert sum(islice(filter(None, moves), len(seeds) // 8)) > 0


@pytest.mark.minizinc
@pytest.mark.parametrize("name", sorted(each.name for each in FORMULATIONS.glob("*/")))
def test_on_each_structure(name):
    assert follow_twins(formulation(name, 9), seed=len(name)) > 0


@software
def test_a_difference_is_noticed(monkeypatch):
    walk = Walker.walk
    monkeypatch.setattr(Walker, "walk", lambda own, ticks, plan: walk(own, ticks + 1, plan))
    with pytest.raises(DeviceError, match="walker 0 and the CPU's differ"):
        follow_twins(models.tour(12), seed=0)

"""Neighbourhoods of a solution: which decision variables are set free."""

from collections.abc import Callable
from random import Random

import numpy as np

from turbo_py.columns import Ints

#: From the variables' values, a count and randomness, to the places of the free variables.
Neighbourhood = Callable[[Ints, int, Random], Ints]


def shuffled(count: int, random: Random) -> Ints:
    return np.argsort(np.frombuffer(random.randbytes(4 * count), dtype=np.uint32))


def scattered(values: Ints, count: int, random: Random) -> Ints:
    return shuffled(len(values), random)[:count]


def stretches(values: Ints, count: int, random: Random) -> Ints:
    """One or two runs in the model's own order, which tends to keep related variables together."""
    runs = random.randint(1, 2)
    starts = [random.randrange(len(values)) for _ in range(runs)]
    return np.add.outer(starts, np.arange(-(-count // runs))).ravel() % len(values)


def alike(values: Ints, count: int, random: Random) -> Ints:
    """Variables with neighbouring values: a window of a schedule, or the contents of a few bins."""
    ties = shuffled(len(values), random)
    return ties[np.argsort(values[ties], kind="stable")][stretches(values, count, random)]


NEIGHBOURHOODS: tuple[Neighbourhood, ...] = (scattered, stretches, alike)

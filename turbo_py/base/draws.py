"""Columns of random draws, from Python's generator. Importing numpy.random would take 20 ms."""

from random import Random

import numpy as np

from turbo_py.base.columns import Floats, Ints


def uniform(count: int, random: Random) -> Floats:
    """Numbers between 0 and 1, both excluded."""
    return (np.frombuffer(random.randbytes(4 * count), dtype=np.uint32) + 0.5) / 2**32


def shuffled(count: int, random: Random) -> Ints:
    return np.argsort(uniform(count, random))


def ascending(keys: Ints, random: Random) -> Ints:
    """The places of the keys in order, with ties broken at random."""
    ties = shuffled(len(keys), random)
    return ties[np.argsort(keys[ties], kind="stable")]

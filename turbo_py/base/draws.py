"""Columns of random draws, from Python's generator. Importing numpy.random would take 20 ms."""

from random import Random

import numpy as np

from turbo_py.base.columns import Floats


def uniform(count: int, random: Random) -> Floats:
    """Numbers between 0 and 1, both excluded."""
    return (np.frombuffer(random.randbytes(4 * count), dtype=np.uint32) + 0.5) / 2**32

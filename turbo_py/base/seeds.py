"""Independent random streams from one seed."""

from random import Random


def spawn(seed: int, *purpose: str | int) -> int:
    """A seed of 64 bits, unrelated to that of any other seed or purpose. Adding to a seed would
    give one run the streams of the next."""
    return Random(repr((seed, *purpose))).getrandbits(64)

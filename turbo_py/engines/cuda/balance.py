"""Spare subproblems: open branches that are taken from busy blocks, for idle ones to claim."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from turbo_py.columns import Ints, ints, spans
from turbo_py.engines.layout import DECISION

#: The most decisions that are copied at once, so that deep paths do not fill a card's memory.
MAX_DECISIONS = 1 << 20


class Spares(NamedTuple):
    """Paths from the network's root, end to end."""

    decisions: NDArray[np.void] = np.empty(0, dtype=DECISION)
    sizes: Ints = ints([])

    @property
    def starts(self) -> Ints:
        return np.append(0, np.cumsum(self.sizes))

    def take(self, rows: slice) -> Self:
        places = spans(self.starts[:-1][rows], self.sizes[rows])
        return type(self)(self.decisions[places], self.sizes[rows])

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        decisions = np.concatenate([part.decisions for part in parts], dtype=DECISION)
        return cls(decisions, np.concatenate([part.sizes for part in parts]))


def split_off(paths: NDArray[np.void], depths: Ints, witness_begin: int, wanted: int) -> Spares:
    """Closes up to `wanted` open branches in the blocks' paths, and returns them. Each block gives
    the one nearest its root first: the largest, as a rule."""
    on_path = np.arange(paths.shape[1]) < depths[:, None]
    blocks, levels = np.nonzero(on_path & paths["open"] & (paths["slot"] < witness_begin))
    turns = np.arange(len(blocks)) - np.searchsorted(blocks, blocks)
    chosen = np.lexsort((levels, turns))[:wanted]
    chosen = chosen[np.cumsum(levels[chosen]) - levels[chosen] < MAX_DECISIONS]
    blocks, levels = blocks[chosen], levels[chosen]
    paths["open"][blocks, levels] = False

    spares = Spares(paths.ravel()[spans(blocks * paths.shape[1], levels + 1)], levels + 1)
    decisions, last = spares.decisions, spares.starts[1:] - 1
    decisions["open"] = decisions["pins"][last] = False
    decisions["view"][last] ^= 1
    decisions["bound"][last] = 1 - decisions["bound"][last]
    return spares

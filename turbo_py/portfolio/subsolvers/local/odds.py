"""How often each kind of move is drawn."""

import numpy as np

from turbo_py.backends.strides import Move, Stride
from turbo_py.base.columns import Floats, ints, marked
from turbo_py.base.parameters import parameters


class Odds:
    """A kind gets ticks by how far its accepted moves go for each tick, up or down. So one that
    is always rejected gives way, and so does one that changes nothing."""

    def __init__(self, moves: list[Move]) -> None:
        self._is_used = marked(ints(moves), len(Move))
        self._tried, self._ticks, self._travel = np.zeros((3, len(Move)))

    def note(self, stride: Stride) -> None:
        memory = parameters.walker_move_memory
        self._tried = memory * self._tried + stride.tried
        self._ticks = memory * self._ticks + stride.move_ticks
        self._travel = memory * self._travel + stride.travel

    def current(self) -> Floats:
        rates = (self._travel / (self._ticks + 1)) ** parameters.walker_move_greed
        shares = rates / (rates.sum() + 1e-12) + parameters.walker_least_move_share
        return self._is_used * shares * (self._tried + 1) / (self._ticks + 100)

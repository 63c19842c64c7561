"""The binding of native/local/: one local search on the CPU."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import INFINITY, Floats, Ints
from turbo_py.compile.local import LocalModel
from turbo_py.native.library import allocated, native
from turbo_py.native.structs import Struct, dtype_of

#: The rise of the cost for which each entry of a stride's histogram stands. As in walker.h.
RISES = (2.0 ** (np.arange(256) // 4) * (1 + np.arange(256) % 4 / 4)) / 256

#: A walker counts finer than a worker: so many of its ticks take as long as one of those.
_OWN_TICKS = 6


class Move(IntEnum):
    """As in native/local/walker.h."""

    CHANGE = 0
    CHAIN = 1
    SWAP = 2
    REINSERT = 3
    REVERSE = 4
    KEMPE_CHAIN = 5
    EXCHANGE_SEGMENTS = 6
    TWO_OPT = 7
    REBUILD = 8
    OVERTAKE = 9
    REINSERT_TASK = 10
    CHANGE_MODE = 11
    RELEASE = 12
    REORDER = 13


class _Origin(IntEnum):
    NOTHING = 0
    OWN_BEST = 1
    OTHER = 2


class Rule(NamedTuple):
    """How moves are accepted."""

    #: A move that adds this to the cost is accepted half of the time. With 0, it is the breakout
    #: method: the cost must beat the best, as one more constraint.
    temperature: float
    #: What a violation of 1 counts, in halvings of the chance to be accepted.
    rigour: float
    #: After one rejected move in so many, a violated constraint's weight rises by so many 16ths.
    weight_period: int
    weight_step: int


class Stride(NamedTuple):
    ticks: int
    #: For each Move: how often it was tried, its ticks, and the energy by which it went up or down.
    tried: Ints
    move_ticks: Ints
    travel: Ints
    #: How many moves would have raised the cost by each of RISES, and broken nothing.
    rises: Ints
    #: How many constraints were violated, on average.
    mean_violations: float


def moves_of(model: LocalModel) -> list[Move]:
    """Those that can do anything."""
    groups, schedule = model.packed.member("groups"), model.packed.member("schedule")
    needs = {
        (Move.CHAIN,): True,
        (Move.CHANGE,): groups["free_count"],
        (Move.SWAP, Move.REINSERT, Move.REVERSE): groups["member_count"],
        (Move.KEMPE_CHAIN,): model.conflicts,
        (Move.EXCHANGE_SEGMENTS, Move.TWO_OPT, Move.REBUILD): model.packed.member("routes")[
            "count"
        ],
        (Move.OVERTAKE, Move.REINSERT_TASK, Move.RELEASE): schedule["count"],
        (Move.CHANGE_MODE,): schedule["mode_count"] > schedule["count"],
        (Move.REORDER,): model.packed.member("packing")["count"],
    }
    return [move for moves, is_met in needs.items() if is_met for move in moves]


class Walker:
    def __init__(self, model: LocalModel, seed: int) -> None:
        self.model = model
        self._address = allocated(native().turbo_walker_new(model.packed, seed % 2**64))
        #: The value of each node in the best solution that it has found, and the cost to beat.
        self.best, self.best_cost = model.first_values.copy(), INFINITY
        #: Those at the end of its last stride.
        self.violations = INFINITY
        native().turbo_walker_load(self._address, model.first_values, _Origin.NOTHING)

    def close(self) -> None:
        native().turbo_walker_delete(self._address)

    def load(self, solution: Ints) -> None:
        """Goes to one in the network's variables, as far as its structures can."""
        native().turbo_walker_load(self._address, self.model.values(solution), _Origin.OTHER)

    def return_to_best(self) -> None:
        native().turbo_walker_load(self._address, self.best, _Origin.OWN_BEST)

    def values(self, count: int) -> Ints:
        """Of the first nodes, where it is now."""
        values = np.empty(count, dtype=np.int64)
        native().turbo_walker_read(self._address, values, count)
        return values

    def walk(self, ticks: int, rule: Rule, odds: Floats) -> Stride:
        """`odds` has a weight for each Move."""
        moves, rises = (
            np.zeros(len(Move), dtype=dtype_of("MoveRecord")),
            np.zeros(len(RISES), dtype=np.int64),
        )
        totals = np.cumsum(odds)
        moves["odds"] = totals / totals[-1] * 2**32
        # The gain has 11 bits.
        mantissa, exponent = np.frexp(1 / np.clip(rule.temperature, 2.0**-9, 2.0**50))
        stride = Struct(
            "Stride",
            moves=moves,
            rises=rises,
            best=self.best,
            ticks=ticks * _OWN_TICKS,
            gain=int(mantissa * 2**11) if rule.temperature else 0,
            shift=11 - exponent,
            rigour=int(rule.rigour * 256),
            weight_period=rule.weight_period,
            weight_step=rule.weight_step,
            best_cost=self.best_cost,
        )
        native().turbo_walker_walk(self._address, stride)
        self.best_cost, self.violations = stride["best_cost"], stride["violations"]
        return Stride(
            ticks=stride["ticks"] // _OWN_TICKS,
            tried=moves["tried"],
            move_ticks=moves["ticks"],
            travel=moves["travel"],
            rises=rises,
            mean_violations=stride["violation_total"] / max(int(moves["tried"].sum()), 1),
        )

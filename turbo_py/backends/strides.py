"""What a walker is told before each stride, and what it reports, on any hardware."""

from enum import IntEnum
from math import frexp
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from turbo_py.base.columns import Floats, Ints
from turbo_py.compile.local import LocalModel
from turbo_py.native.structs import dtype_of

#: The rise of the cost for which each entry of a stride's histogram stands. As in walker.h.
RISES = (2.0 ** (np.arange(256) // 4) * (1 + np.arange(256) % 4 / 4)) / 256

#: A walker counts finer than a worker: so many of its ticks take as long as one of those.
OWN_TICKS = 6


class Move(IntEnum):
    """As MoveKind in native/local/walker.h."""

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

    def members(self) -> dict[str, int]:
        """Those of the native Stride. The gain has 11 bits."""
        mantissa, exponent = frexp(1 / min(max(self.temperature, 2.0**-9), 2.0**50))
        return {
            "gain": int(mantissa * 2**11) if self.temperature else 0,
            "shift": 11 - exponent,
            "rigour": int(self.rigour * 256),
            "weight_period": self.weight_period,
            "weight_step": self.weight_step,
        }


class Plan(NamedTuple):
    """Of one stride."""

    rule: Rule
    #: A weight for each Move.
    odds: Floats
    #: Whether the walker first goes to the best solution known.
    restarts: bool = False

    def records(self) -> NDArray[np.void]:
        """A MoveRecord for each Move."""
        records, totals = np.zeros(len(Move), dtype=dtype_of("MoveRecord")), np.cumsum(self.odds)
        records["odds"] = totals / totals[-1] * 2**32
        return records


class Stride(NamedTuple):
    """Of one walker, or of several with one plan."""

    #: Those of each walker.
    ticks: int
    #: For each Move: how often it was tried, its ticks, and the energy by which it went up or down.
    tried: Ints
    move_ticks: Ints
    travel: Ints
    #: How many moves would have raised the cost by each of RISES, and broken nothing.
    rises: Ints
    #: How many constraints were violated, on average.
    mean_violations: float


class Reports(NamedTuple):
    """What native code has written in one stride. Each array has a row for each walker."""

    strides: NDArray[np.void]
    records: NDArray[np.void]
    rises: Ints

    def total(self, walkers: slice = slice(None)) -> Stride:
        strides, records = self.strides[walkers], self.records[walkers]
        tried, ticks, travel = (records[name].sum(axis=0) for name in ("tried", "ticks", "travel"))
        return Stride(
            ticks=int(ticks.sum() + strides["other_ticks"].sum()) // (OWN_TICKS * len(strides)),
            tried=tried,
            move_ticks=ticks,
            travel=travel,
            rises=self.rises[walkers].sum(axis=0),
            mean_violations=int(strides["violation_total"].sum()) / max(int(tried.sum()), 1),
        )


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

"""What a walker is told before each stride, and what it reports, on any hardware."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from turbo_py.base.columns import Ints, ints, marked
from turbo_py.compile.local import LocalModel
from turbo_py.native.structs import dtype_of

#: The entries of a stride's histogram of rises. As kRises in native/cpu/annealing.h.
RISES = 256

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
    """How moves are accepted, as the native Stride describes it."""

    gain: int
    shift: int
    rigour: int
    weight_period: int
    weight_step: int


class Plan(NamedTuple):
    """Of one stride."""

    rule: Rule
    #: A MoveRecord for each Move, with its odds alone.
    records: NDArray[np.void]

    @staticmethod
    def even(rule: Rule, moves: list[Move]) -> "Plan":
        """Each of the moves is as likely."""
        records = no_records()
        records["odds"] = np.cumsum(marked(ints(moves), len(Move))) / len(moves) * 2**32
        return Plan(rule, records)


def no_records() -> NDArray[np.void]:
    return np.zeros(len(Move), dtype=dtype_of("MoveRecord"))


class Reports(NamedTuple):
    """What native code has written in one stride. Each array has a row for each walker."""

    strides: NDArray[np.void]
    records: NDArray[np.void]
    rises: Ints

    def of(self, walkers: slice) -> "Reports":
        return Reports(self.strides[walkers], self.records[walkers], self.rises[walkers])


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

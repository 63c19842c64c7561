"""The binding of native/cpu/annealing.h, which plans each stride of a run."""

import numpy as np
from numpy.typing import NDArray

from turbo_py.backends.strides import OWN_TICKS, RISES, Move, Plan, Reports, Rule, no_records
from turbo_py.base.parameters import parameters
from turbo_py.native.library import native
from turbo_py.native.structs import Struct, dtype_of


def move_history(moves: list[Move]) -> NDArray[np.void]:
    """What runs learn about the kinds of move, of which they draw only these."""
    history = np.zeros(len(Move), dtype=dtype_of("MoveHistory"))
    history["is_used"][moves] = True
    return history


class Run:
    """It cools from the first share of uphill moves, and at first lets so many constraints be
    violated. Without a share, it is the breakout method, whose weights rise with `patience`."""

    def __init__(
        self,
        history: NDArray[np.void],
        ticks: int,
        first_share: float = 0,
        violations: float = 0,
        patience: int = 1,
    ) -> None:
        self.packed = Struct(
            "Annealing",
            moves=history,
            rises=np.zeros(RISES),
            ticks=ticks * OWN_TICKS,
            first_share=first_share,
            violations=violations,
            breakout_period=patience * parameters.breakout_period,
            weight_period=parameters.annealing_weight_period,
            cooling=parameters.annealing_cooling,
            last_violations=parameters.annealing_last_violations,
            first_rigour=parameters.annealing_first_rigour,
            memory=parameters.annealing_memory,
            price_gain=parameters.annealing_price_gain,
            move_memory=parameters.walker_move_memory,
            move_greed=parameters.walker_move_greed,
            least_move_share=parameters.walker_least_move_share,
        )

    @property
    def restarts(self) -> bool:
        """Whether its walkers first go to the best solution known, before the next stride."""
        return self.packed["first_share"] > 0 and not self.packed["spent"]

    @property
    def is_over(self) -> bool:
        return bool(self.packed["spent"] >= self.packed["ticks"])

    def plan(self) -> Plan:
        records = no_records()
        native().turbo_annealing_plan(self.packed, stride := Struct("Stride", moves=records))
        return Plan(Rule(*(stride[name] for name in Rule._fields)), records)

    def note(self, reports: Reports) -> None:
        """Of the walkers that have followed its last plan."""
        strides, records, rises = (each.copy() for each in reports)
        native().turbo_annealing_note(self.packed, strides, records, rises, len(strides))

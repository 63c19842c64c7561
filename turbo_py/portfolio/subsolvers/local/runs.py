"""The rules by which a walker accepts moves."""

from functools import cache

import numpy as np

from turbo_py.backends.strides import RISES, Rule, Stride
from turbo_py.base.columns import Floats
from turbo_py.base.parameters import parameters

#: No gain in the objective outweighs a violation that counts so many bits.
_MAX_RIGOUR = 4096


def breakout(patience: int = 1) -> Rule:
    """Only violations count, and each weighs more the longer it resists (Morris, 1993)."""
    period = patience * parameters.breakout_period
    return Rule(0, rigour=16, weight_period=period, weight_step=16)


@cache
def _chances() -> Floats:
    """By rise and by temperature, both on the scale of RISES."""
    return np.exp2(-np.minimum(RISES[:, np.newaxis] / RISES, 60))


class Annealing:
    """It plans the share of the uphill moves that are accepted, and takes the temperature that
    gives it. So it needs no knowledge of the objective's scale."""

    def __init__(self, first_share: float, violations: float) -> None:
        """At first it lets so many constraints be violated, on average. With 0, it never leaves the
        solutions."""
        self._first_share, self._violations = first_share, violations
        self._rises = np.zeros(len(RISES))
        #: What a violation counts, in the objective's units.
        self._price, self._tolerated = 0.0, violations

    def rule(self, progress: float) -> Rule:
        """At this share of the run's ticks."""
        self._tolerated = (
            self._violations * (1 - progress) ** 2 + parameters.annealing_last_violations
        )
        if not self._rises.any():
            return breakout()
        share = self._first_share * parameters.annealing_cooling**progress
        seen = np.flatnonzero(self._rises)
        accepted = self._rises[seen] @ _chances()[seen] / self._rises.sum()
        temperature = float(
            np.exp(np.interp(np.log(share), np.log(accepted + 1e-30), np.log(RISES)))
        )
        self._price = self._price or parameters.annealing_first_rigour * temperature
        self._price = min(max(self._price, temperature), _MAX_RIGOUR * temperature)
        rigour = self._price / temperature if self._violations else _MAX_RIGOUR
        return Rule(temperature, rigour, parameters.annealing_weight_period, 1)

    def note(self, stride: Stride) -> None:
        self._rises = parameters.annealing_memory * self._rises + stride.rises
        excess = min(max((stride.mean_violations + 1e-9) / self._tolerated, 0.25), 16)
        self._price *= excess**parameters.annealing_price_gain

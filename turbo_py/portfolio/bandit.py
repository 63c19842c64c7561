"""Shares a thread's ticks among its subsolvers: by their weights, and by what they have found."""

from dataclasses import dataclass

from turbo_py.base.parameters import parameters
from turbo_py.portfolio.subsolver import AT_ONCE, Subsolver


@dataclass(eq=False, repr=False)
class _Arm:
    """One subsolver's account."""

    subsolver: Subsolver
    #: The ticks that it is owed. The one that is owed most goes next.
    credit: float = 0.0
    # Both fade.
    reward: float = 0.0
    ticks: float = 0.0


class Bandit:
    """It counts ticks and never seconds, so one thread's run is repeatable."""

    def __init__(self, subsolvers: list[Subsolver], *, rewards: bool = True) -> None:
        self._bonus = parameters.bandit_bonus if rewards else 0
        self._urgent = [each for each in subsolvers if each.weight == AT_ONCE]
        self._arms = [
            _Arm(each, each.head_start, each.promise)
            for each in subsolvers
            if each.weight < AT_ONCE
        ]
        self._ready = self._arms
        self._chosen: _Arm | None = None
        self._ticks, self._usual_gain = 0, 0.0

    def choose(self) -> Subsolver:
        self._chosen = None
        if urgent := next((each for each in self._urgent if each.is_ready), None):
            return urgent
        ready = [arm for arm in self._arms if arm.subsolver.is_ready]
        self._ready = [arm for arm in ready if arm.subsolver.delay <= self._ticks] or ready
        self._chosen = max(self._ready, key=lambda arm: arm.credit)
        return self._chosen.subsolver

    def pay(self, ticks: int, gain: int) -> None:
        """Takes what the chosen one spent, and by how much it improved the incumbent."""
        self._ticks += ticks
        if (chosen := self._chosen) is None:
            return
        memory = max(parameters.bandit_memory_share * self._ticks, parameters.bandit_least_memory)
        fading = memory / (memory + ticks)
        for arm in self._ready:
            arm.reward, arm.ticks = arm.reward * fading, arm.ticks * fading
        chosen.ticks += ticks
        chosen.credit -= ticks
        if gain:
            self._usual_gain += 0.2 * (gain - self._usual_gain) if self._usual_gain else gain
            chosen.reward += min(gain / self._usual_gain, parameters.bandit_max_reward)

        # Gains for each memory's worth of ticks. The constant damps a first lucky turn.
        rates = [arm.reward / (arm.ticks / memory + 0.02) for arm in self._ready]
        per_rate = self._bonus / (sum(rates) + parameters.bandit_half_bonus_rate)
        weights = [
            arm.subsolver.weight * arm.subsolver.boost + per_rate * rate
            for arm, rate in zip(self._ready, rates, strict=True)
        ]
        per_weight = ticks / sum(weights)
        for arm, weight in zip(self._ready, weights, strict=True):
            arm.credit += weight * per_weight

"""Shares a worker's effort among its tactics: by their weights, and by what they have found."""

from dataclasses import dataclass

from turbo_py.portfolio.tactics import Tactic

#: Success is remembered for about this share of the effort so far, and at least for so many ticks.
MEMORY_SHARE, LEAST_MEMORY = 0.3, 2_000_000
#: The weight that is shared out by success, in addition to the tactics' own.
BONUS = 6
#: Half of it is shared out when the rates of success add up to this.
HALF_BONUS_RATE = 5
#: A gain counts as at most this many usual ones.
MAX_REWARD = 3


@dataclass
class _Arm:
    tactic: Tactic
    #: Effort that it is owed. The one that is owed most goes next.
    credit: float = 0.0
    # Both fade.
    reward: float = 0.0
    ticks: float = 0.0


class Bandit:
    def __init__(self, tactics: list[Tactic], bonus: float = BONUS) -> None:
        self._bonus = bonus
        self._arms = [_Arm(tactic, reward=tactic.promise) for tactic in tactics]
        self._ready, self._chosen = self._arms, self._arms[0]
        self._ticks, self._usual_gain = 0, 0.0

    def choose(self) -> Tactic:
        ready = [arm for arm in self._arms if arm.tactic.ready]
        self._ready = [arm for arm in ready if arm.tactic.delay <= self._ticks] or ready
        self._chosen = max(self._ready, key=lambda arm: arm.credit)
        return self._chosen.tactic

    def pay(self, ticks: int, gain: int) -> None:
        """Takes what the chosen tactic spent, and by how much it improved the best solution."""
        self._ticks += ticks
        memory = max(MEMORY_SHARE * self._ticks, LEAST_MEMORY)
        fading = memory / (memory + ticks)
        for arm in self._ready:
            arm.reward, arm.ticks = arm.reward * fading, arm.ticks * fading
        self._chosen.ticks += ticks
        self._chosen.credit -= ticks
        if gain:
            self._usual_gain += 0.2 * (gain - self._usual_gain) if self._usual_gain else gain
            self._chosen.reward += min(gain / self._usual_gain, MAX_REWARD)

        # Gains for each memory's worth of effort. The constant damps a first lucky turn.
        rates = [arm.reward / (arm.ticks / memory + 0.02) for arm in self._ready]
        per_rate = self._bonus / (sum(rates) + HALF_BONUS_RATE)
        weights = [
            arm.tactic.weight * arm.tactic.boost + per_rate * rate
            for arm, rate in zip(self._ready, rates, strict=True)
        ]
        per_weight = ticks / sum(weights)
        for arm, weight in zip(self._ready, weights, strict=True):
            arm.credit += weight * per_weight

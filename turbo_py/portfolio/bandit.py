"""Shares a thread's ticks among its subsolvers: by their weights, and by what they have found."""

from collections import Counter
from dataclasses import dataclass

from turbo_py.base.parameters import parameters
from turbo_py.portfolio.subsolver import AT_ONCE, Subsolver


@dataclass(eq=False, repr=False)
class _Record:
    """The recent success of one kind of subsolver, on all the threads that have it. Those update it
    without a lock: a lost update only shifts a few ticks."""

    # Both fade.
    reward: float
    ticks: float = 0.0
    threads: int = 0


class Records:
    """What the bandits of one search know together. So what works on one thread spreads."""

    def __init__(self) -> None:
        self._records: dict[tuple[str, int], _Record] = {}
        self._usual_gain = 0.0

    def join(self, subsolvers: list[Subsolver]) -> list[_Record]:
        """Subsolvers of one name are told apart by their order."""
        seen, records = Counter[str](), []
        for each in subsolvers:
            seen[each.name] += 1
            record = self._records.setdefault((each.name, seen[each.name]), _Record(each.promise))
            record.threads += 1
            records.append(record)
        return records

    def reward_for(self, gain: int) -> float:
        self._usual_gain += 0.2 * (gain - self._usual_gain) if self._usual_gain else gain
        return min(gain / self._usual_gain, parameters.bandit_max_reward)


@dataclass(eq=False, repr=False)
class _Arm:
    """One subsolver's account."""

    subsolver: Subsolver
    record: _Record
    #: The ticks that it is owed. The one that is owed most goes next.
    credit: float


class Bandit:
    """It counts ticks and never seconds, so one thread's run is repeatable."""

    def __init__(
        self, subsolvers: list[Subsolver], records: Records | None = None, *, rewards: bool = True
    ) -> None:
        self._records = records or Records()
        self._bonus = parameters.bandit_bonus if rewards else 0
        self._urgent = [each for each in subsolvers if each.weight == AT_ONCE]
        weighted = [each for each in subsolvers if each.weight < AT_ONCE]
        self._arms = [
            _Arm(each, record, credit=each.head_start)
            for each, record in zip(weighted, self._records.join(weighted), strict=True)
        ]
        self._ready = self._arms
        self._chosen: _Arm | None = None
        self._ticks = 0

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
        records = [arm.record for arm in self._ready]
        for record in records:
            fading = memory / (memory + ticks / record.threads)
            record.reward, record.ticks = record.reward * fading, record.ticks * fading
        chosen.record.ticks += ticks
        chosen.credit -= ticks
        if gain:
            chosen.record.reward += self._records.reward_for(gain)

        # Gains for each memory's worth of ticks. The constant damps a first lucky turn.
        rates = [record.reward / (record.ticks / memory + 0.02) for record in records]
        per_rate = self._bonus / (sum(rates) + parameters.bandit_half_bonus_rate)
        weights = [
            arm.subsolver.weight * arm.subsolver.boost + per_rate * rate
            for arm, rate in zip(self._ready, rates, strict=True)
        ]
        per_weight = ticks / sum(weights)
        for arm, weight in zip(self._ready, weights, strict=True):
            arm.credit += weight * per_weight

"""Tactics that are scripts: long sequences of attempts, each of which depends on the last."""

from collections.abc import Callable, Generator
from typing import Protocol

from turbo_py.backends.cpu.tasks import Attempt, Result
from turbo_py.portfolio.tactics import TURN_TICKS, Tactic

Attempts = Generator[Attempt, Result, None]


class Script(Protocol):
    def attempts(self) -> Attempts:
        """There is at least one."""
        ...

    def boost(self, idle: int) -> float:
        """A factor on its tactic's usual weight, after so many ticks without success."""
        ...

    def take_ticks(self) -> int:
        """That in Python, since the last call."""
        ...


class Scripted(Tactic):
    """The script is made, and so imported, only at its first turn."""

    turn = TURN_TICKS

    def __init__(
        self, name: str, weight: float, delay: Callable[[], float], make: Callable[[], Script]
    ) -> None:
        super().__init__(weight)
        self.name, self._delay, self._make = name, delay, make
        self._result: Result | None = None
        self._over, self._idle = False, 0

    @property
    def ready(self) -> bool:
        return not self._over

    @property
    def delay(self) -> float:
        return 0 if self._result else self._delay()

    @property
    def boost(self) -> float:
        return self._script.boost(self._idle) if self._result else 1

    def attempt(self) -> Attempt:
        if self._result is None:
            self._script = self._make()
            self._attempts = self._script.attempts()
            self._last = next(self._attempts)
        else:
            try:
                self._last = self._attempts.send(self._result)
            except StopIteration:
                self._last, self._over = Attempt(self._last.role, 0), True
        self.ticks = self._script.take_ticks()
        return self._last

    def learn(self, result: Result) -> None:
        self._result = result
        succeeded = result.tightened or result.solution is not None
        self._idle = self._idle // 2 if succeeded else self._idle + result.ticks

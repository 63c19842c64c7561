"""Restart schedules: the conflicts allowed to each run."""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

_LONGEST = 2**60


class Restarts(NamedTuple):
    """`kind` is none, constant, linear, geometric or luby, as in MiniZinc's restart_*."""

    kind: str
    scale: int = 1
    base: float = 1.0

    @property
    def never(self) -> bool:
        return self.kind == "none"

    def budgets(self) -> Iterator[int]:
        for factor in self._factors():
            yield int(min(self.scale * factor, _LONGEST))

    def _factors(self) -> Iterator[float]:
        factor, run = 1.0, 1
        for number in count(1):
            yield factor
            if self.kind == "linear":
                factor = number + 1
            elif self.kind == "geometric":
                factor = min(factor * self.base, _LONGEST)
            elif self.kind == "luby":
                run, factor = (run + 1, 1) if run & -run == factor else (run, 2 * factor)

"""When a solution is good enough: a gap, a target, or a time without improvement."""

import time
from fractions import Fraction

from turbo_py.base.settings import Settings
from turbo_py.drivers.goals import Goals
from turbo_py.model.flatzinc import Goal, Model, Objective


class StoppingRules:
    """Any thread may ask. They only end the search, as a time limit does, and so claim nothing."""

    def __init__(self, settings: Settings, model: Model, goals: Goals) -> None:
        self._settings, self._model, self._goals = settings, model, goals
        #: How many solutions there were at the last look, and since when.
        self._seen = 0, time.monotonic()

    def are_met(self) -> bool:
        if not (values := self._goals.objectives):
            return False
        return self._has_stalled() or self._is_on_target(values[0]) or self._is_close(values)

    def _has_stalled(self) -> bool:
        (count, since), now = self._seen, time.monotonic()
        if count != self._goals.count:
            self._seen = self._goals.count, now
            return False
        return 0 < self._settings.stall_time / 1000 <= now - since

    def _is_on_target(self, value: int) -> bool:
        if (target := self._settings.target_objective) is None:
            return False
        objective = self._model.objectives[0]
        excess = exact(objective, value) - as_written(target)
        return excess >= 0 if objective.goal is Goal.MAXIMIZE else excess <= 0

    def _is_close(self, values: tuple[int, ...]) -> bool:
        """In the first objective that is not proved. With none, the proof is about to end."""
        relative, absolute = self._settings.rel_gap, self._settings.abs_gap
        if not (relative or absolute):
            return False
        bounds = self._goals.bounds(self._model)
        for objective, value, bound in zip(self._model.objectives, values, bounds, strict=True):
            if bound is None:
                return False
            if bound != value:
                found = exact(objective, value)
                allowed = max(as_written(absolute), as_written(relative) * abs(found))
                return abs(found - exact(objective, bound)) <= allowed
        return False


def exact(objective: Objective, value: int) -> Fraction:
    """In the model's units."""
    return Fraction(objective.scale.text(value) if objective.scale else value)


def as_written(number: float) -> Fraction:
    """So 0.3 is three tenths, and not the double below that."""
    return Fraction(str(number))

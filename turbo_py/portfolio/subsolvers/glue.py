"""How likely it is that a restart search finishes. Where it is, other subsolvers only delay it."""

from turbo_py.backends.cpu.worker import Counters
from turbo_py.base.parameters import parameters
from turbo_py.portfolio.shared_state import SharedState


class GlueEstimate:
    """Of one thread's restart search."""

    def __init__(self, shared: SharedState) -> None:
        self._shared, self._value = shared, shared.value
        self._glue, self._clauses = parameters.glue_hopeless, parameters.glue_window // 10
        self._ticks = self._idle = 0

    def note(self, spent: Counters, *, by_activity: bool) -> None:
        """The glue under a fixed order tells more of that order than of the problem."""
        self._ticks += spent.ticks
        self._idle = self._idle + spent.ticks if self._value == self._shared.value else 0
        self._value = self._shared.value
        if by_activity:
            clauses = self._clauses + spent.failures
            self._glue = (self._glue * self._clauses + spent.glue) / clauses
            self._clauses = min(clauses, parameters.glue_window)

    @property
    def boost(self) -> float:
        """It grows with the cube of how far the glue is below hopeless, while the incumbent
        stands."""
        lead = max(parameters.glue_hopeless / max(self._glue, 1), 1)
        hope = min(lead**3, parameters.glue_max_boost)
        stagnation = self._idle / max(parameters.glue_stagnation * self._ticks, 1)
        return 1 + (hope - 1) * min(stagnation, 1)

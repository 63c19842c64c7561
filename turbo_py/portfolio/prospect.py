"""How likely it is that the restart searches finish. Where it is, the other tactics only delay
them."""

from turbo_py.backends.cpu.tasks import Result
from turbo_py.backends.incumbent import Incumbent

#: Few proofs end while the clauses have more glue than this, on average.
HOPELESS_GLUE = 18
#: The restart searches' weight grows with the cube of how far the glue is below that, up to this
#: factor.
MOST_BOOST = 4
#: The average is over about so many clauses.
WINDOW = 2000
#: They get all of that once the best solution has stood for this share of their effort.
STAGNATION = 0.5


class GlueEstimate:
    """Of one worker's restart search."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent, self._value = incumbent, incumbent.value
        self._glue = float(HOPELESS_GLUE)
        self._clauses = WINDOW // 10
        self._ticks = self._idle = 0

    def note(self, result: Result, *, by_activity: bool) -> None:
        """The glue under a fixed order tells more of that order than of the problem."""
        self._ticks += result.ticks
        self._idle = self._idle + result.ticks if self._value == self._incumbent.value else 0
        self._value = self._incumbent.value
        if by_activity:
            clauses = self._clauses + result.failures
            self._glue = (self._glue * self._clauses + result.glue) / clauses
            self._clauses = min(clauses, WINDOW)

    @property
    def boost(self) -> float:
        hope = min(max(HOPELESS_GLUE / max(self._glue, 1), 1) ** 3, MOST_BOOST)
        return 1 + (hope - 1) * min(self._idle / max(STAGNATION * self._ticks, 1), 1)

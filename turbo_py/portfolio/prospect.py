"""How likely it is that the provers finish. Where it is, the other tactics only delay them."""

from turbo_py.backends.cpu.tasks import Result
from turbo_py.backends.incumbent import Incumbent

#: Few proofs end while the clauses have more glue than this, on average.
HOPELESS_GLUE = 18
#: The provers' weight grows with the cube of how far the glue is below that, up to this factor.
MOST_ZEAL = 4
#: The average is over about so many clauses.
WINDOW = 2000
#: They get all of that once the best solution has stood for this share of their effort.
STAGNATION = 0.5


class Prospect:
    """Of one worker's prover."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent, self._value = incumbent, incumbent.value
        self._glue = float(HOPELESS_GLUE)
        self._clauses = WINDOW // 10
        self._effort = self._idle = 0

    def note(self, result: Result, *, by_activity: bool) -> None:
        """The glue under a fixed order tells more of that order than of the problem."""
        self._effort += result.effort
        self._idle = self._idle + result.effort if self._value == self._incumbent.value else 0
        self._value = self._incumbent.value
        if by_activity:
            clauses = self._clauses + result.failures
            self._glue = (self._glue * self._clauses + result.glue) / clauses
            self._clauses = min(clauses, WINDOW)

    @property
    def zeal(self) -> float:
        hope = min(max(HOPELESS_GLUE / max(self._glue, 1), 1) ** 3, MOST_ZEAL)
        return 1 + (hope - 1) * min(self._idle / max(STAGNATION * self._effort, 1), 1)

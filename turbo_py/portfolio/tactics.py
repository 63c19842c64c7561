"""The tactics of the complete search. Those of the neighbourhood search are in lns.py."""

from abc import ABC, abstractmethod
from math import sqrt

import numpy as np

from turbo_py.backends.cpu.tasks import Attempt, Outcome, Result, Role
from turbo_py.backends.incumbent import Incumbent
from turbo_py.base.columns import Ints, ints
from turbo_py.base.seeds import spawn
from turbo_py.compile.strategy import Strategy
from turbo_py.model.restarts import Restarts
from turbo_py.portfolio.prospect import GlueEstimate

#: The conflicts of a short attempt.
UNIT = 100
#: The effort of one turn of the depth-first search, or of probing.
TURN_TICKS = 200_000
#: The end of a search is near if it takes about a minute, and far if it takes days.
NEAR_TICKS, FAR_TICKS = 1e9, 1e13
#: What is left of the plain search's weight while clauses are good.
OPTIMISING_BOOST, SATISFYING_BOOST = 0.1, 0.4
#: What is left of the weighted search's weight once there is a solution.
SOLVED_BOOST = 0.2


class Tactic(ABC):
    """A source of attempts."""

    #: For the log, as in docs/architecture.md.
    name: str
    #: The success that it is credited with before its first attempt.
    promise = 0.0
    #: The effort of its turn of attempts.
    turn = 0
    #: The effort that its last attempt took in Python, beyond the usual.
    ticks = 0

    def __init__(self, weight: float) -> None:
        #: Its share of the effort, relative to the others', while nothing finds solutions.
        self.weight = weight

    @property
    def ready(self) -> bool:
        return True

    @property
    def delay(self) -> float:
        """The effort of the others before its first attempt."""
        return 0

    @property
    def boost(self) -> float:
        """A factor on its weight, for now."""
        return 1

    @abstractmethod
    def attempt(self) -> Attempt: ...

    @abstractmethod
    def learn(self, result: Result) -> None: ...


def fixing(variables: Ints, values: Ints) -> tuple[Ints, Ints]:
    """The views and the bounds that fix the variables."""
    views = np.column_stack((2 * variables, 2 * variables + 1)).ravel()
    return views, np.column_stack((values, -values)).ravel()


class DepthFirst(Tactic):
    """The model's search, never restarted. If it has the whole tree to search, its weight follows
    its progress."""

    def __init__(self, weight: float, role: Role, *, whole_tree: bool) -> None:
        super().__init__(weight)
        self.name = "plain" if role is Role.PLAIN else "model"
        self._role, self._usual, self._whole_tree = role, weight, whole_tree
        self._conflicts, self._explored = UNIT, 0.0

    def attempt(self) -> Attempt:
        return Attempt(self._role, self._conflicts)

    def learn(self, result: Result) -> None:
        ticks = result.ticks
        self._conflicts = max(min(self._conflicts * TURN_TICKS // ticks, 4 * self._conflicts), 1)
        progress, self._explored = result.explored - self._explored, result.explored
        if self._whole_tree:
            left = ticks * (1 - result.explored) / max(progress, 1e-30)
            factor = 6 if left < NEAR_TICKS else 1 if left < FAR_TICKS else 0.25
            self.weight += (factor * self._usual - self.weight) / 4


class Restarting(Tactic):
    """A restart search's runs of one style, as long as a schedule says."""

    def __init__(
        self,
        weight: float,
        style: Attempt,
        schedule: Restarts,
        prospect: GlueEstimate | None = None,
        guide: Incumbent | None = None,
    ) -> None:
        super().__init__(weight)
        self.name = "guided" if guide else "active" if style.by_activity else "model"
        self._style, self._prospect, self._guide = style, prospect, guide
        self._is_active = style.by_activity and not style.by_weight
        self._budgets = schedule.budgets()
        self.poor_clauses = False

    @property
    def ready(self) -> bool:
        return self._guide is None or self._guide.solution is not None

    @property
    def boost(self) -> float:
        """Branching on the model's own variables gains less from a good prospect."""
        boost = self._prospect.boost if self._prospect else 1
        return boost if self._is_active else sqrt(boost)

    def attempt(self) -> Attempt:
        style = self._style
        # A random choice depends only on the seed and the domain, so each run needs a new seed.
        self._style = style._replace(seed=spawn(style.seed, "restart"))
        guide = self._guide.solution if self._guide else None
        return style._replace(conflicts=next(self._budgets), guide=guide)

    def learn(self, result: Result) -> None:
        self.poor_clauses = result.poor_clauses
        if self._prospect:
            self._prospect.note(result, by_activity=self._is_active)


class Weighted(Restarting):
    """Branches on whole decision variables. It is mainly for a first solution, and then follows
    the best one."""

    def __init__(
        self,
        weight: float,
        seed: int,
        schedule: Restarts,
        prospect: GlueEstimate | None,
        incumbent: Incumbent,
    ) -> None:
        style = Attempt(Role.RESTART, 0, seed=seed, by_weight=True)
        super().__init__(weight, style, schedule, prospect, incumbent)
        self.name, self._incumbent = "weighted", incumbent

    @property
    def ready(self) -> bool:
        return True

    @property
    def boost(self) -> float:
        return super().boost * (1 if self._incumbent.solution is None else SOLVED_BOOST)


class Plain(DepthFirst):
    """Where clauses prune little, the plain search is many times faster than learning. Elsewhere it
    starts late, and gets a small share."""

    def __init__(self, weight: float, model: Restarting, delay: float, *, optimising: bool) -> None:
        """`model` is the same search with learning."""
        super().__init__(weight, Role.PLAIN, whole_tree=optimising)
        self._model, self._delay = model, delay
        self._idle_boost = OPTIMISING_BOOST if optimising else SATISFYING_BOOST

    @property
    def delay(self) -> float:
        return 0 if self._model.poor_clauses else self._delay

    @property
    def boost(self) -> float:
        return 1 if self._model.poor_clauses else self._idle_boost


class Probing(Tactic):
    """Probes at the root; ever more seldom while that finds nothing."""

    name = "probing"

    def __init__(self, weight: float) -> None:
        super().__init__(weight)
        self._usual = weight

    def attempt(self) -> Attempt:
        return Attempt(Role.RESTART, 0, probes=TURN_TICKS // 2)

    def learn(self, result: Result) -> None:
        self.weight = (
            self._usual if result.probed_bounds else max(self.weight / 2, self._usual / 16)
        )


class Bounding(Tactic):
    """Asks for nearly the best value that is still possible. A refutation lowers that value."""

    name = "bounding"

    def __init__(self, weight: float, strategy: Strategy, incumbent: Incumbent) -> None:
        super().__init__(weight)
        self._view, self._incumbent = ints([strategy.objective]), incumbent
        self._step = 1

    @property
    def ready(self) -> bool:
        return (
            self._incumbent.solution is None
            or self._incumbent.dual_bound > self._incumbent.value + 1
        )

    def attempt(self) -> Attempt:
        incumbent = self._incumbent
        self._step = max(min(self._step, (incumbent.dual_bound - incumbent.value) // 2, 2**29), 1)
        target = ints([incumbent.dual_bound + 1 - self._step])
        return Attempt(Role.RESTART, 2 * UNIT, self._view, target, large_steps=False)

    def learn(self, result: Result) -> None:
        self._step = 4 * self._step if result.outcome is Outcome.REFUTED else self._step // 2


class WarmStart(Tactic):
    """Keeps as many of the model's hints as will do, until there is a solution."""

    name = "warm start"

    def __init__(self, weight: float, strategy: Strategy, incumbent: Incumbent) -> None:
        super().__init__(weight)
        self._hints, self._incumbent = strategy.hints, incumbent
        self._kept = len(self._hints.variables)

    @property
    def ready(self) -> bool:
        return self._incumbent.solution is None and self._kept > 0

    def attempt(self) -> Attempt:
        views, bounds = fixing(*(column[: self._kept] for column in self._hints))
        return Attempt(Role.LNS, 10 * UNIT, views, bounds, False, large_steps=False, yielding=True)

    def learn(self, result: Result) -> None:
        self._kept //= 2

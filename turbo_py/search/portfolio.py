"""Free search: which attempts a learning worker makes, and in what order.

Effort is counted in propagations and never in time, so one worker's run is repeatable.
"""

from abc import ABC, abstractmethod
from collections.abc import Generator
from random import Random
from threading import Lock

import numpy as np

from turbo_py.columns import Ints, ints, marked
from turbo_py.search.attempt import Attempt, Outcome, Result
from turbo_py.search.neighbourhoods import NEIGHBOURHOODS, Neighbourhood, shuffled
from turbo_py.search.strategy import Strategy
from turbo_py.tcn.network import Network

#: Conflicts in the shortest restart, and in the search of one neighbourhood.
RESTART_UNIT, NEIGHBOURHOOD_CONFLICTS = 100, 100
#: A tactic that always finds a better solution gets this many times its weight on top.
SUCCESS_BONUS = 20
#: What an attempt costs in Python, in propagations.
ATTEMPT_EFFORT = 2000
#: The plain search has a copy of the propagators of its own, so only smaller networks get one.
MAX_DOUBLED_CONSTRAINTS = 100_000


class Portfolio:
    """What the workers of one search have in common."""

    def __init__(self, network: Network, strategy: Strategy) -> None:
        self.strategy = strategy
        self.best: Ints | None = None
        self._lock = Lock()
        self._small = network.constraints.size <= MAX_DOUBLED_CONSTRAINTS
        view = strategy.objective
        #: The objective view cannot exceed this.
        self.ceiling = -int(network.store()[view ^ 1]) if view >= 0 else 0

    def attempts(self, worker: int) -> Generator[Attempt, Result, None]:
        """Gives each tactic effort in proportion to its weight, which grows with success."""
        random = Random(self.strategy.seed * 4099 + worker)
        tactics: list[_Tactic] = [
            _Restarts(0.5, by_activity=False, guided=False),
            _Restarts(1.0, by_activity=True, guided=True),
            _Restarts(0.5, by_activity=True, guided=False),
        ]
        if worker == 0 and self._small:
            tactics.append(_Plain(0.4))
        waiting: list[_Tactic] = [_Leap(0.1, self)]
        if self.strategy.decisions.size:
            waiting += [_Relax(0.2, self, each, random) for each in NEIGHBOURHOODS]
        # Workers differ in the tactic that they start with.
        tactic = tactics[worker % len(tactics)]
        while True:
            tactic.learn((yield tactic.attempt()))
            tactic = min(tactics, key=lambda each: each.turn)
            while waiting and self.best is not None:
                tactics.append(waiting.pop())
                tactics[-1].turn = tactic.turn

    def keep(self, solutions: Ints) -> bool:
        """Takes a worker's solutions, of which the last is its best. Returns whether it had any."""
        if len(solutions) and self.strategy.objective >= 0:
            gain = self.strategy.gain
            with self._lock:
                if self.best is None or gain(solutions[-1]) > gain(self.best):
                    self.best = solutions[-1]
        return bool(len(solutions))


class _Tactic(ABC):
    #: What a conflict costs beyond its propagations, in propagations.
    conflict_effort = 300

    def __init__(self, weight: float) -> None:
        self._weight, self._success = weight, 0.0
        #: The effort spent, divided by the weight. The least goes next.
        self.turn = 0.0

    @abstractmethod
    def attempt(self) -> Attempt: ...

    def learn(self, result: Result) -> None:
        effort = result.propagations + self.conflict_effort * result.conflicts + ATTEMPT_EFFORT
        self._success += 0.1 * (result.improved - self._success)
        self.turn += effort / (self._weight * (1 + SUCCESS_BONUS * self._success))


class _Plain(_Tactic):
    """The model's search without learning. Where clauses prune little, it is many times faster."""

    conflict_effort = 4

    def attempt(self) -> Attempt:
        return Attempt(5 * RESTART_UNIT, learns=False)


class _Restarts(_Tactic):
    """The complete search, restarted by Luby's sequence."""

    def __init__(self, weight: float, *, by_activity: bool, guided: bool) -> None:
        super().__init__(weight)
        self._by_activity, self._guided = by_activity, guided
        self._count = self._length = 1

    def attempt(self) -> Attempt:
        return Attempt(RESTART_UNIT * self._length, self._by_activity, self._guided)

    def learn(self, result: Result) -> None:
        super().learn(result)
        if result.outcome is not Outcome.OUT_OF_CONFLICTS:
            return
        if self._count & -self._count == self._length:
            self._count, self._length = self._count + 1, 1
        else:
            self._length = min(2 * self._length, 1024)


class _Leap(_Tactic):
    """Asks for an improvement that doubles for as long as it is found."""

    def __init__(self, weight: float, portfolio: Portfolio) -> None:
        super().__init__(weight)
        self._portfolio, self._step = portfolio, 2

    def attempt(self) -> Attempt:
        portfolio = self._portfolio
        assert portfolio.best is not None
        target = min(int(portfolio.strategy.gain(portfolio.best)) + self._step, portfolio.ceiling)
        view = portfolio.strategy.objective
        return Attempt(NEIGHBOURHOOD_CONFLICTS, views=ints([view]), bounds=ints([target]))

    def learn(self, result: Result) -> None:
        super().learn(result)
        self._step = 2 * self._step if result.outcome is Outcome.SOLVED else max(self._step // 4, 2)


class _Relax(_Tactic):
    """Searches a neighbourhood of the best solution. It grows when it holds nothing better, and
    shrinks when it is too large to tell."""

    def __init__(
        self, weight: float, portfolio: Portfolio, neighbourhood: Neighbourhood, random: Random
    ) -> None:
        super().__init__(weight)
        self._portfolio, self._neighbourhood, self._random = portfolio, neighbourhood, random
        self._free = 0.2

    def attempt(self) -> Attempt:
        variables, best = self._portfolio.strategy.decisions, self._portfolio.best
        assert best is not None
        count = max(round(self._free * len(variables)), 1)
        free = marked(self._neighbourhood(best[variables], count, self._random), len(variables))
        held = variables[~free]
        held = held[shuffled(len(held), self._random)]
        views = np.column_stack((2 * held, 2 * held + 1)).ravel()
        bounds = np.column_stack((best[held], -best[held])).ravel()
        guided = self._random.random() < 0.5
        return Attempt(NEIGHBOURHOOD_CONFLICTS, guided=guided, views=views, bounds=bounds)

    def learn(self, result: Result) -> None:
        super().learn(result)
        if result.outcome is Outcome.REFUTED:
            self._free = min(self._free * 1.05, 0.95)
        elif result.outcome is Outcome.OUT_OF_CONFLICTS:
            self._free = max(self._free / 1.1, 0.002)

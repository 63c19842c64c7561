"""The search for one objective, in rounds. In each, the portfolio searches the integers, and each
of its solutions is completed and checked.

The portfolio's propagator lets pass a leaf that it cannot refute in doubles. Such a leaf ends the
round, and the next has learned why it is none. So a proof rests only on certificates, and on
solutions that the checker has accepted.
"""

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from enum import Enum, auto
from math import inf
from threading import Event
from typing import NamedTuple

import numpy as np

from turbo_py.backends.results import NO_NODE_LIMIT, Progress
from turbo_py.base.columns import Floats, Ints
from turbo_py.base.errors import Logger, ignore
from turbo_py.base.parameters import parameters
from turbo_py.base.settings import Settings
from turbo_py.base.status import Status
from turbo_py.drivers.answers import SolutionFilter
from turbo_py.drivers.continuous.leaf import Leaf
from turbo_py.drivers.continuous.master import Grid, Restriction, master
from turbo_py.drivers.continuous.problem import Problem, gap_at
from turbo_py.drivers.continuous.tightening import tighten
from turbo_py.drivers.goal import GoalSearch
from turbo_py.model.flatzinc import variables_in
from turbo_py.model.search import Hints, Search
from turbo_py.portfolio.portfolio import Hardware


class Found(NamedTuple):
    integers: Ints
    reals: Floats
    cost: float
    finder: str


class _Ending(Enum):
    """Of a round."""

    #: It has seen all that could be better.
    EXHAUSTED = auto()
    #: The problem or the best cost has changed, so another round follows.
    AGAIN = auto()
    UNBOUNDED = auto()
    #: Of time or nodes.
    CUT_SHORT = auto()


class _Round(NamedTuple):
    """It is replaced as a whole, since any thread may read it."""

    earlier: Progress = Progress()
    goal: GoalSearch | None = None
    #: What a unit of its objective costs, if its bound holds for the whole problem; else 0.
    unit: float = 0


class MixedSearch:
    def __init__(
        self, hardware: Hardware, settings: Settings, problem: Problem, search: Search, stop: Event
    ) -> None:
        self._hardware, self._settings, self._problem = hardware, settings, problem
        self._search, self._stop = search, stop
        self.best: Found | None = None
        self._round, self._least = _Round(), -inf
        #: Whether it has had to leave out a leaf that it could neither solve nor refute.
        self._is_incomplete = False
        #: Whether a restriction should be searched next.
        self._should_restrict = self._has_restricted = False

    @property
    def progress(self) -> Progress:
        earlier, goal, _ = self._round
        return (goal.progress if goal else Progress()).after(earlier)

    @property
    def least_cost(self) -> float:
        """No solution costs less, but for the gap of the best."""
        _, goal, unit = self._round
        least = max(self._least, self._problem.least_cost)
        if goal and unit and not self._is_incomplete and (bound := goal.bound) is not None:
            # The counter's lowest value stands for all that is lower.
            if not self._problem.has_real_cost:
                least = max(least, unit * bound)
            elif bound > goal.model.lows[-1]:
                least = max(least, unit * (bound - 1))
        return min(least, self.best.cost) if self.best else least

    def start_from(self, found: Found) -> None:
        """A solution of the search for another objective."""
        values, cost = np.append(found.integers, found.reals), self._problem.cost
        self.best = found._replace(cost=cost.sign * float(values[cost.variable]) if cost else 0)

    def solutions(self, warn: Logger) -> Generator[Found, None, Status]:
        """Ever better ones. Returns COMPLETE if none is left, UNBOUNDED, or else UNKNOWN."""
        problem, radius = self._problem, parameters.mixed_first_radius
        self._tighten()
        while not (problem.has_failed or self._stop.is_set()):
            is_open = problem.is_linked and (problem.bounds.is_open & problem.is_mentioned).any()
            restricts = self._should_restrict or (is_open and radius <= parameters.mixed_max_radius)
            ending = yield from self._search_once(Restriction(radius) if restricts else None)
            if ending is _Ending.UNBOUNDED:
                return Status.UNBOUNDED
            if ending is _Ending.CUT_SHORT:
                return Status.UNKNOWN
            if ending is _Ending.EXHAUSTED and restricts:
                self._should_restrict, radius = False, radius * parameters.mixed_radius_growth
            elif ending is _Ending.EXHAUSTED:
                break
            if self.best and not problem.cost:
                return Status.COMPLETE
        if self._stop.is_set():
            return Status.UNKNOWN
        if self._is_incomplete:
            warn("the search is incomplete: a linear program was too ill-conditioned to decide")
        return Status.UNKNOWN if self._is_incomplete else Status.COMPLETE

    def others(self) -> Generator[Found, None, None]:
        """Without an objective: one for each other assignment of the integers that are shown."""
        assert self.best
        problem, shown = self._problem, variables_in(self._problem.model.output_operands)
        problem.heed(problem.choices)
        leaves = self._leaves(Restriction(parameters.mixed_max_radius), enumerates=True)
        with closing(leaves):
            for integers, _, finder in leaves:
                if (integers[shown] != self.best.integers[shown]).any():
                    leaf = Leaf(problem, integers, self._stop)
                    if leaf.reals is not None:
                        yield Found(integers, leaf.reals, 0, finder)

    def _tighten(self) -> None:
        if self.best and self._problem.cost:
            gap = gap_at(self.best.cost) * self._problem.has_real_cost
            self._problem.want_at_most(self.best.cost + gap)
        tighten(self._problem, self._stop)

    def _search_once(self, restriction: Restriction | None) -> Generator[Found, None, _Ending]:
        problem, first = self._problem, self.best
        leaf: Leaf | None = None
        promised = -inf
        with closing(self._leaves(restriction, enumerates=False)) as leaves:
            while True:
                try:
                    integers, promised, finder = next(leaves)
                except StopIteration as end:
                    if end.value and leaf and not self._is_kept(promised):
                        self._learn(leaf)
                        return _Ending.AGAIN
                    return _Ending.EXHAUSTED if end.value else _Ending.CUT_SHORT
                if leaf is None or (integers != leaf.integers).any():
                    leaf = Leaf(problem, integers, self._stop)
                    if problem.cost and problem.least_cost == -inf and leaf.has_ray():
                        return _Ending.UNBOUNDED
                if leaf.reals is not None and (not self.best or leaf.cost < self.best.cost):
                    self.best = Found(integers, leaf.reals, leaf.cost, finder)
                    yield self.best
                if self._stop.is_set():
                    return _Ending.CUT_SHORT
                if self._must_end(leaf, promised, first):
                    return _Ending.AGAIN

    def _must_end(self, leaf: Leaf, promised: float, first: Found | None) -> bool:
        """Whether the round cannot go on from this leaf. It began with the `first` solution."""
        problem, best = self._problem, self.best
        has_grid = first and (
            not problem.has_real_cost or (best and Grid.at(first.cost).suits(best.cost))
        )
        if best and not has_grid:
            if problem.cost:
                self._tighten()
            # A lone linear program needs only its certificate.
            if problem.has_real_cost and not problem.is_linked:
                self._learn(leaf)
            return True
        if self._is_kept(promised):
            return False
        if best and leaf.cost == best.cost and not leaf.choices.size:
            # Far from the bound, a slight error matters only to the proof. To start again at each
            # such leaf would creep, since a round's first solution is barely better than the last.
            room = best.cost - self.least_cost
            if best.cost - promised < parameters.mixed_slight_error * room < inf:
                return False
        self._learn(leaf)
        return True

    def _is_kept(self, promised: float) -> bool:
        """Whether the best solution is as good as the portfolio takes its own to be."""
        best, is_real = self.best, self._problem.has_real_cost
        return best is not None and best.cost <= promised + gap_at(best.cost) / 2 * is_real

    def _learn(self, leaf: Leaf) -> None:
        """Why the leaf has no solution that is better than the best by half of the gap."""
        problem, best = self._problem, self.best
        if leaf.choices.size:
            problem.heed(leaf.choices)
            return
        cutoff = best.cost - gap_at(best.cost) / 2 if best and problem.has_real_cost else inf
        if (nogood := leaf.nogood(cutoff)) is None:
            linked = np.flatnonzero(problem.is_mentioned & ~problem.is_real)
            nogood, self._is_incomplete = leaf.holding(np.append(2 * linked, 2 * linked + 1)), True
        problem.nogoods.append(nogood)
        problem.has_failed |= not nogood[0].size
        if problem.heeded.strict.any() and not self._has_restricted:
            self._should_restrict = self._has_restricted = True

    def _leaves(
        self, restriction: Restriction | None, *, enumerates: bool
    ) -> Generator[tuple[Ints, float, str], None, bool]:
        """Each is the integers, the cost that the portfolio takes them to have, and their finder.
        Returns whether that has exhausted its problem."""
        problem, best, search = self._problem, self.best, self._search
        cost = best.cost if best and problem.cost else None
        model, preprocessed = master(
            problem, search, self._stop, best=cost, restriction=restriction
        )
        if preprocessed[0].failed:
            return True
        if best and cost is not None and (self._settings.free_search or not search.phases):
            search = replace(search, hints=Hints(np.arange(problem.count), best.integers))
        settings = replace(self._settings, all_solutions=enumerates, solution_limit=None)
        goal = GoalSearch(self._hardware, settings, model, search, preprocessed)
        unit = 0.0
        if cost is not None and problem.cost:
            unit = Grid.at(cost).unit if problem.has_real_cost else problem.cost.sign
        if problem.cost:
            self._least = self.least_cost
        self._round = _Round(earlier := self.progress, goal, 0 if restriction else unit)

        wanted = None if enumerates or goal.strategy.objective else 1
        solutions = SolutionFilter(model, goal.restore, goal.strategy, wanted)
        nodes = (
            max(settings.node_limit - earlier.nodes, 0) if settings.node_limit else NO_NODE_LIMIT
        )
        batches = goal.answers(solutions, nodes, self._stop, lambda _: None, ignore)
        with closing(batches):
            while True:
                try:
                    answers = next(batches)
                except StopIteration as end:
                    return end.value is Status.COMPLETE or (bool(unit) and solutions.has_enough)
                answers = answers if enumerates else answers.last()
                promised = unit * answers.objectives()[0] if unit else -inf
                for assignment in answers.assignments():
                    yield assignment[: problem.count], promised, answers.finder

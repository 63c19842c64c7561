"""Lexicographic optimisation: each objective in turn, among the solutions that are best in those
before it."""

from collections.abc import Generator
from dataclasses import replace
from threading import Event
from typing import NamedTuple

import numpy as np

from turbo_py.backends.results import NO_NODE_LIMIT, Progress
from turbo_py.base.columns import INFINITY
from turbo_py.base.errors import InternalError, Logger
from turbo_py.base.settings import Settings
from turbo_py.base.status import Status
from turbo_py.compile.strategy import visible_variables
from turbo_py.drivers.answers import Answers, SolutionFilter
from turbo_py.drivers.goal import GoalSearch
from turbo_py.frontend.decompose import decompose
from turbo_py.model.flatzinc import VARIABLE, Goal, Model, Objective
from turbo_py.model.search import Hints, Search
from turbo_py.network.network import Network
from turbo_py.portfolio.portfolio import Hardware
from turbo_py.preprocess import preprocess
from turbo_py.preprocess.restore import Restorer

_NO_RESTARTS = "on a GPU, without learning or in enumeration; ignoring it"


class _Current(NamedTuple):
    """It is replaced as a whole, since any thread may read it."""

    #: The objective's place in the model's order. All before it are at their optima.
    rank: int = 0
    earlier: Progress = Progress()
    search: GoalSearch | None = None


class Goals:
    """One thread takes its answers. Any other may ask how it stands meanwhile."""

    def __init__(self, hardware: Hardware, settings: Settings, warn: Logger) -> None:
        self._hardware, self._settings, self._warn = hardware, settings, warn
        self.status = Status.UNKNOWN
        #: The value of each objective in the latest answer.
        self.objectives: tuple[int, ...] = ()
        #: Of the answers so far.
        self.count = 0
        self._current = _Current()
        self._latest: Answers | None = None

    @property
    def progress(self) -> Progress:
        _, earlier, search = self._current
        return (search.progress if search else Progress()).after(earlier)

    def bounds(self, model: Model) -> list[int | None]:
        """For each objective: no solution is better in it, of those that are best in the earlier
        ones. None while that is infinite."""
        if self.status is Status.COMPLETE:
            return [*self.objectives]
        if self.status is Status.UNSATISFIABLE:
            return [None] * len(model.objectives)
        rank, _, search = self._current
        bounds = [_declared_bound(model, each) for each in model.objectives]
        bounds[:rank] = self.objectives[:rank]
        if search and (bound := search.bound) is not None:
            bounds[rank] = bound
        return bounds

    def answers(
        self, model: Model, search: Search, preprocessed: tuple[Network, Restorer], stop: Event
    ) -> Generator[Answers, None, None]:
        if preprocessed[0].failed:
            self.status = Status.UNSATISFIABLE
            return
        first = GoalSearch(self._hardware, self._settings, model, search, preprocessed)
        self._current = _Current(search=first)
        if (unusual := search.beyond_depth_first()) and not first.can_restart():
            for name in unusual:
                self._warn(f"the search annotation '{name}' is not supported {_NO_RESTARTS}")
        status = yield from self._search(model, first, stop)
        for rank in range(1, len(model.objectives)):
            if status is Status.COMPLETE:
                status = yield from self._break_ties(model, search, rank, stop)
        self.status = status

    def _break_ties(
        self, model: Model, search: Search, rank: int, stop: Event
    ) -> Generator[Answers, None, Status]:
        assert self._latest is not None
        self._current = _Current(rank, self.progress)
        if stop.is_set() or self.count == self._settings.wanted(optimising=True):
            return Status.SATISFIED
        narrowed, search = _narrowed(model, search, rank, self._latest)
        visible = visible_variables(narrowed, search)
        preprocessed = preprocess(decompose(narrowed), visible, may_stay_unbounded=True)
        if preprocessed[0].failed:
            raise InternalError("preprocessing has refuted the best solution")
        goal = GoalSearch(self._hardware, self._settings, narrowed, search, preprocessed)
        self._current = self._current._replace(search=goal)
        if not goal.strategy.objective:
            return Status.COMPLETE
        return (yield from self._search(model, goal, stop))

    def _search(
        self, model: Model, goal: GoalSearch, stop: Event
    ) -> Generator[Answers, None, Status]:
        """Returns what it has shown of the current objective."""
        settings, (rank, earlier, _) = self._settings, self._current
        is_constant = bool(model.objectives) and not goal.strategy.objective
        most = settings.wanted(optimising=bool(model.objectives))
        wanted = 1 if is_constant else None if most is None else most - self.count
        solutions = SolutionFilter(model, goal.restore, goal.strategy, wanted)
        if rank:
            solutions.start_from(self.objectives[rank])
        left = max(settings.node_limit - earlier.nodes, 0)
        nodes = left if settings.node_limit else NO_NODE_LIMIT

        def note(answers: Answers) -> None:
            self.count += len(answers.solutions)
            if model.objectives:
                self._latest, self.objectives = answers.last(), answers.objectives()
            is_optimal = is_constant and len(model.objectives) == 1
            self.status = Status.COMPLETE if is_optimal else Status.SATISFIED

        shown = yield from goal.answers(solutions, nodes, stop, note, self._warn)
        if shown is Status.COMPLETE or (is_constant and solutions.has_enough):
            return Status.COMPLETE if self.count else Status.UNSATISFIABLE
        return Status.UNBOUNDED if shown is Status.UNBOUNDED else self.status


def _narrowed(model: Model, search: Search, rank: int, incumbent: Answers) -> tuple[Model, Search]:
    """The problem of the objective of this rank. The earlier ones keep their values in the
    incumbent. That is still a solution, and the search starts from it."""
    (assignment,), values = incumbent.assignments(), incumbent.objectives()
    lows, highs = model.lows.copy(), model.highs.copy()
    for place, (goal, operand, _) in enumerate(model.objectives[: rank + 1]):
        if operand >= VARIABLE:
            if place < rank or goal is Goal.MAXIMIZE:
                lows[operand - VARIABLE] = values[place]
            if place < rank or goal is Goal.MINIMIZE:
                highs[operand - VARIABLE] = values[place]
    decisions = np.flatnonzero(~model.introduced)
    return (
        replace(model, lows=lows, highs=highs, objectives=(model.objectives[rank],)),
        replace(search, hints=Hints(decisions, assignment[decisions])),
    )


def _declared_bound(model: Model, objective: Objective) -> int | None:
    if objective.operand < VARIABLE:
        return objective.operand
    ends = model.highs if objective.goal is Goal.MAXIMIZE else model.lows
    bound = int(ends[objective.operand - VARIABLE])
    return bound if abs(bound) < INFINITY else None

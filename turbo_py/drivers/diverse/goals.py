"""The searches of a run with --diverse, and how they share its time and nodes."""

import time
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import replace
from math import inf
from threading import Event

import numpy as np

from turbo_py.backends.results import Progress
from turbo_py.base.columns import Ints
from turbo_py.base.errors import Logger
from turbo_py.base.parameters import parameters
from turbo_py.base.settings import Settings
from turbo_py.base.status import Status
from turbo_py.drivers.answers import Answers
from turbo_py.drivers.diverse.distance import farthest_from, near_best
from turbo_py.drivers.goals import Goals
from turbo_py.drivers.stopping import as_written
from turbo_py.model.flatzinc import Model
from turbo_py.model.search import Hints, Search
from turbo_py.portfolio.portfolio import Hardware
from turbo_py.portfolio.threads import EventOr

#: Prepares one search. It runs as its answers are taken.
Starter = Callable[[Model, Search, Settings, Event], tuple[Goals, Generator[Answers, None, None]]]


class DiverseGoals(Goals):
    def __init__(
        self, hardware: Hardware, settings: Settings, warn: Logger, start: Starter, began: float
    ) -> None:
        """The time limit counts from `began`."""
        super().__init__(hardware, settings, warn)
        self._start = start
        self._deadline = began + (settings.time_limit / 1000 or inf)
        #: The search for the best solution, whose bounds hold for the whole run.
        self._first = Goals(hardware, settings, warn)
        #: The progress of the searches that have ended, and the current one.
        self._searches = Progress(), self._first

    @property
    def progress(self) -> Progress:
        earlier, current = self._searches
        return current.progress.after(earlier)

    def bounds(self, model: Model) -> list[int | None]:
        return self._first.bounds(model)

    def diverse_answers(
        self, model: Model, search: Search, stop: Event
    ) -> Generator[Answers, None, None]:
        best = yield from self._best(model, search, stop)
        if best is None or self._first.status is Status.UNBOUNDED:
            self.status = self._first.status
            return
        chosen = best.assignments()
        near = near_best(model, chosen[0], as_written(self._settings.diverse_gap))
        yield self._noted(best._replace(solutions=chosen, restore=_unchanged))
        while self.count < self._settings.diverse and not stop.is_set():
            if (other := self._farthest(near, search, chosen, stop)) is None:
                is_exhausted = self._searches[1].status is Status.COMPLETE
                if is_exhausted and not (model.objectives or model.continuous):
                    self.status = Status.COMPLETE
                return
            chosen = np.vstack([chosen, other])
            yield self._noted(best._replace(solutions=chosen[-1:], restore=_unchanged))

    def _best(
        self, model: Model, search: Search, stop: Event
    ) -> Generator[Answers, None, Answers | None]:
        """Yields each improvement as provisional, so that a signal loses none."""
        settings = replace(self._settings, all_solutions=False, solution_limit=None)
        share = parameters.diverse_first_share if self._settings.diverse > 1 else 1
        until = self._after(share)
        best: Answers | None = None
        stop_early = EventOr(
            lambda: stop.is_set() or (best is not None and time.monotonic() > until)
        )
        self._first, found = self._start(model, search, settings, stop_early)
        self._searches = Progress(), self._first
        with closing(found):
            for answers in found:
                best = answers.last()
                if model.objectives:
                    self.status, self.objectives = Status.SATISFIED, self._first.objectives
                    yield best._replace(is_provisional=True)
        return best

    def _farthest(self, near: Model, search: Search, chosen: Ints, stop: Event) -> Ints | None:
        """Its budget only counts once it has a solution that is new."""
        earlier, limit = self.progress, self._settings.node_limit
        if limit and earlier.nodes >= limit:
            return None
        settings = Settings(
            free_search=True,
            seed=self._settings.seed + self.count,
            no_learning=self._settings.no_learning,
            node_limit=limit and limit - earlier.nodes,
        )
        until, most_nodes = self._after(1 / (self._settings.diverse - self.count)), inf
        best: Answers | None = None

        def is_over() -> bool:
            is_spent = time.monotonic() > until or self.progress.nodes > most_nodes
            return stop.is_set() or (best is not None and is_spent)

        # Solutions may be scarce, so neighbourhoods and walkers start from one, at a distance of 0.
        decisions = np.flatnonzero(~near.introduced)
        hints = Hints(decisions, chosen[-1, decisions])
        problem = farthest_from(near, chosen)
        goals, found = self._start(
            problem, Search(search.phases, hints=hints), settings, EventOr(is_over)
        )
        self._searches = earlier, goals
        with closing(found):
            for answers in found:
                if goals.objectives[0] > 0:
                    best, most_nodes = (
                        answers.last(),
                        self.progress.nodes + parameters.diverse_nodes,
                    )
        if best is None:
            return None
        return np.delete(best.assignments()[0], np.s_[len(near.lows) : len(problem.lows)])

    def _after(self, share: float) -> float:
        """When this share of the time that is left will have passed."""
        now = time.monotonic()
        return now + share * (self._deadline - now)

    def _noted(self, answers: Answers) -> Answers:
        self.count, self.status = self.count + 1, Status.SATISFIED
        self.objectives = answers.objectives()
        return answers


def _unchanged(assignments: Ints) -> Ints:
    return assignments

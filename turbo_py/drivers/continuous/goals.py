"""The objectives of a model with continuous variables, each in turn."""

from collections.abc import Generator
from contextlib import closing
from math import isinf
from threading import Event

import numpy as np

from turbo_py.backends.results import Progress
from turbo_py.base.columns import Ints
from turbo_py.base.errors import InternalError
from turbo_py.base.status import Status
from turbo_py.drivers.answers import Answers
from turbo_py.drivers.continuous.problem import Problem, gap_at
from turbo_py.drivers.continuous.search import Found, MixedSearch
from turbo_py.drivers.goals import Goals
from turbo_py.frontend.checker import Checker
from turbo_py.model.continuous import bits_of, floats_of
from turbo_py.model.flatzinc import Model
from turbo_py.model.search import Search


class _MixedChecker(Checker):
    def check(self, assignments: Ints) -> None:
        count, part = len(self._model.lows), self._model.continuous
        assert part
        super().check(assignments[:, :count])
        for row in assignments:
            if violated := part.violated(row[:count], floats_of(row[count:])):
                raise InternalError(f"a solution violates {violated}")


class MixedGoals(Goals):
    #: The objective's place in the model's order, the progress before it, and its search.
    _mixed: tuple[int, Progress, MixedSearch, Problem] | None = None

    @property
    def progress(self) -> Progress:
        return self._mixed[2].progress.after(self._mixed[1]) if self._mixed else Progress()

    def bounds(self, model: Model) -> list[int | None]:
        if self.status is Status.COMPLETE:
            return [*self.objectives]
        bounds: list[int | None] = [None] * len(model.objectives)
        if self._mixed and self.status is not Status.UNSATISFIABLE:
            rank, _, search, problem = self._mixed
            bounds[:rank] = self.objectives[:rank]
            if problem.cost and not isinf(least := problem.cost.sign * search.least_cost):
                bounds[rank] = int(bits_of(least) if problem.has_real_cost else least)
        return bounds

    def mixed_answers(
        self, model: Model, search: Search, stop: Event
    ) -> Generator[Answers, None, None]:
        checker = _MixedChecker(model)
        wanted = self._settings.wanted(optimising=bool(model.objectives))
        with closing(self._solutions(model, search, stop)) as solutions:
            for found in solutions:
                row = np.append(found.integers, bits_of(found.reals))[np.newaxis]
                answers = Answers(row, found.finder, model, lambda rows: rows, checker)
                self.count, self.status = self.count + 1, Status.SATISFIED
                self.objectives = answers.objectives()
                yield answers
                if self.count == wanted:
                    return

    def _solutions(self, model: Model, search: Search, stop: Event) -> Generator[Found, None, None]:
        """There is no end to the solutions of a satisfaction problem, so it claims none."""
        earlier: list[tuple[Problem, float]] = []
        best: Found | None = None
        for rank, objective in enumerate(model.objectives or [None]):
            problem = Problem(model, objective)
            for other, cost in earlier:
                if other.cost:
                    problem.limit(other.cost, cost + gap_at(cost) / 4 * other.has_real_cost)
            own = MixedSearch(self._hardware, self._settings, problem, search, stop)
            if best:
                own.start_from(best)
            self._mixed = rank, self.progress, own, problem
            shown = yield from own.solutions(self._warn)
            best = own.best
            if shown is Status.UNBOUNDED or (shown is Status.COMPLETE and not best):
                self.status = (
                    Status.UNBOUNDED if shown is Status.UNBOUNDED else Status.UNSATISFIABLE
                )
            if shown is not Status.COMPLETE or not best:
                return
            if objective is None:
                yield from own.others()
                return
            earlier.append((problem, best.cost))
        self.status = Status.COMPLETE

"""Decides which of the portfolio's solutions are answers, and restores and checks them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from turbo_py.backends.results import Batch
from turbo_py.base.columns import INFINITY, Ints
from turbo_py.base.parameters import parameters
from turbo_py.compile.strategy import Strategy
from turbo_py.frontend.checker import Checker, evaluate
from turbo_py.model.flatzinc import Model
from turbo_py.portfolio.repeats import Repeats
from turbo_py.preprocess.restore import Restorer


class Answers(NamedTuple):
    """Some solutions, in order. Most improvements are never shown, so checking waits till then."""

    solutions: Ints
    finder: str
    model: Model
    restore: Callable[[Ints], Ints]
    checker: Checker
    #: It is only shown if the run ends before another answer comes.
    is_provisional: bool = False

    def assignments(self) -> Ints:
        """The model's variables in each solution, once all have been checked."""
        assignments = self.restore(self.solutions)
        self.checker.check(assignments)
        return assignments

    def last(self) -> "Answers":
        return self._replace(solutions=self.solutions[-1:])

    def objectives(self) -> tuple[int, ...]:
        """The value of each in the last solution."""
        operands = self.model.objective_operands
        return tuple(evaluate(operands, self.restore(self.solutions[-1:]))[0].tolist())


class SolutionFilter:
    """Keeps the solutions that improve or are new, until there are enough."""

    def __init__(
        self, model: Model, restore: Restorer, strategy: Strategy, wanted: int | None
    ) -> None:
        self._model, self._restore, self._strategy, self._wanted = model, restore, strategy, wanted
        self._best, self._checker = -INFINITY, Checker(model)
        self.count = 0
        may_repeat = strategy.may_repeat and not model.objectives
        self._repeats = Repeats(self._shown) if may_repeat else None

    @property
    def batch(self) -> int:
        """How many solutions are worth taking at once."""
        size = 1 + self._checker.size + sum(len(each.operands) for each in self._model.outputs)
        return max(
            1,
            min(
                self._wanted or parameters.batch_solutions,
                parameters.batch_solutions,
                parameters.batch_values // size,
            ),
        )

    @property
    def has_enough(self) -> bool:
        return self.count == self._wanted

    def start_from(self, objective: int) -> None:
        """Only a solution that is better than this value is kept."""
        assert self._strategy.objective
        self._best = self._strategy.objective.sign * objective

    def keep(self, batch: Batch) -> Answers:
        solutions = batch.solutions
        if objective := self._strategy.objective:
            solutions = self._improving(solutions, objective.values(solutions))
        elif self._repeats is not None:
            solutions = self._repeats.fresh(solutions)
        room = None if self._wanted is None else self._wanted - self.count
        solutions = solutions[:room]
        self.count += len(solutions)
        return Answers(solutions, batch.finder, self._model, self._restore, self._checker)

    def _improving(self, solutions: Ints, values: Ints) -> Ints:
        records = np.maximum.accumulate(np.append(self._best, values))
        self._best = int(records[-1])
        return solutions[values > records[:-1]]

    def _shown(self, solutions: Ints) -> Ints:
        return evaluate(self._model.output_operands, self._restore(solutions))

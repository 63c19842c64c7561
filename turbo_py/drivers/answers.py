"""Decides which of an engine's solutions are answers, and restores and checks them."""

from typing import NamedTuple

import numpy as np

from turbo_py.backends.protocol import Batch
from turbo_py.base.columns import INFINITY, Ints, ints
from turbo_py.compile.strategy import Strategy
from turbo_py.frontend.checker import Checker, evaluate
from turbo_py.model.flatzinc import Goal, Model
from turbo_py.preprocess.restore import Restorer

#: About how many values one batch of solutions may hold or have checked.
BATCH_VALUES = 1_000_000
MAX_BATCH = 4096


class Answers(NamedTuple):
    """Some solutions, in order. Most improvements are never shown, so checking waits till then."""

    solutions: Ints
    worker: str
    model: Model
    restore: Restorer
    checker: Checker

    def assignments(self) -> Ints:
        """The model's variables in each solution, once all have been checked."""
        assignments = self.restore(self.solutions)
        self.checker.check(assignments)
        return assignments

    def last(self) -> "Answers":
        return self._replace(solutions=self.solutions[-1:])

    def objectives(self) -> tuple[int, ...]:
        """The value of each in the last solution."""
        operands = ints([each.operand for each in self.model.objectives])
        return tuple(evaluate(operands, self.restore(self.solutions[-1:]))[0].tolist())


class SolutionFilter:
    """Keeps the solutions that improve or are new, until there are enough."""

    def __init__(
        self, model: Model, restore: Restorer, strategy: Strategy, wanted: int | None
    ) -> None:
        self._model, self._restore, self._strategy, self._wanted = model, restore, strategy, wanted
        self._best, self._checker = -INFINITY, Checker(model)
        self.count = 0
        may_repeat = strategy.may_repeat and model.goal is Goal.SATISFY
        self._seen: set[bytes] | None = set() if may_repeat else None

    @property
    def batch(self) -> int:
        """How many solutions are worth taking at once."""
        size = 1 + self._checker.size + sum(len(each.operands) for each in self._model.outputs)
        return max(1, min(self._wanted or MAX_BATCH, MAX_BATCH, BATCH_VALUES // size))

    @property
    def has_enough(self) -> bool:
        return self.count == self._wanted

    def start_from(self, objective: int) -> None:
        """Only a solution that is better than this value is kept."""
        self._best = -objective if self._strategy.objective % 2 else objective

    def keep(self, batch: Batch) -> Answers:
        sift = self._improving if self._strategy.objective >= 0 else self._new
        solutions = sift(batch.solutions)[: self._wanted and self._wanted - self.count]
        self.count += len(solutions)
        return Answers(solutions, batch.worker, self._model, self._restore, self._checker)

    def _improving(self, solutions: Ints) -> Ints:
        gains = self._strategy.gain(solutions)
        records = np.maximum.accumulate(np.append(self._best, gains))
        self._best = int(records[-1])
        return solutions[gains > records[:-1]]

    def _new(self, solutions: Ints) -> Ints:
        if self._seen is None:
            return solutions
        fresh = []
        for row, shown in enumerate(
            evaluate(self._model.output_operands, self._restore(solutions))
        ):
            if (key := shown.tobytes()) not in self._seen:
                self._seen.add(key)
                fresh.append(row)
        return solutions[ints(fresh)]

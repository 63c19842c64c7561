"""Decides which of an engine's solutions are answers, then restores, checks and prints them."""

from functools import partial

import numpy as np

from turbo_py.cli.options import Settings
from turbo_py.cli.transcript import Status, Transcript
from turbo_py.columns import INFINITY, Ints, ints
from turbo_py.flatzinc.checker import check, evaluate
from turbo_py.flatzinc.model import Goal, Model
from turbo_py.flatzinc.printer import Printer, output_operands
from turbo_py.preprocess.restore import Restorer
from turbo_py.search.strategy import Strategy

#: About how many values one batch of solutions may hold or have checked.
BATCH_VALUES = 1_000_000
MAX_BATCH = 4096


class Answers:
    def __init__(
        self,
        model: Model,
        restore: Restorer,
        strategy: Strategy,
        settings: Settings,
        transcript: Transcript,
    ) -> None:
        self._model, self._restore, self._transcript = model, restore, transcript
        self._printer = Printer(model)
        self._strategy = strategy
        self._optimising = model.goal is not Goal.SATISFY
        self._best = -INFINITY
        self._count = 0
        self._limit = settings.solution_limit or None
        self._show_each = bool(settings.all_solutions or settings.intermediate or self._limit)
        # With a constant objective, the first solution is optimal.
        if strategy.objective < 0 and (self._optimising or not settings.all_solutions):
            self._limit = 1 if self._optimising else self._limit or 1
        may_repeat = strategy.may_repeat and not self._optimising
        self._seen: set[bytes] | None = set() if may_repeat else None
        transcript.statistics["solutions"] = 0

    @property
    def batch(self) -> int:
        """How many solutions are worth taking at once."""
        return max(1, min(self._limit or MAX_BATCH, MAX_BATCH, BATCH_VALUES // _size(self._model)))

    def accept(self, solutions: Ints) -> bool:
        """Returns whether more are wanted."""
        solutions = (
            self._improving(solutions) if self._strategy.objective >= 0 else self._new(solutions)
        )
        if self._limit:
            solutions = solutions[: self._limit - self._count]
        if not len(solutions):
            return True
        self._count += len(solutions)
        transcript = self._transcript
        if self._optimising:
            transcript.hold(partial(self._text, solutions[-1:]))
            value = evaluate(ints([self._model.objective]), self._restore(solutions[-1:]))
            transcript.statistics["objective"] = int(value[0, 0])
            transcript.log(f"objective {value[0, 0]}")
        if self._show_each or not self._optimising:
            transcript.show(self._text(solutions))
        transcript.statistics["solutions"] = self._count
        if self._optimising and self._strategy.objective < 0:
            transcript.status = Status.COMPLETE
        return self._count != self._limit

    def check(self, solutions: Ints) -> Ints:
        """The model's variables in each solution, once all have been checked."""
        assignments = self._restore(solutions)
        check(self._model, assignments)
        return assignments

    def _text(self, solutions: Ints) -> str:
        return self._printer.solutions(self.check(solutions))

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
            evaluate(output_operands(self._model), self._restore(solutions))
        ):
            if (key := shown.tobytes()) not in self._seen:
                self._seen.add(key)
                fresh.append(row)
        return solutions[ints(fresh)]


def _size(model: Model) -> int:
    """Roughly how many values the checker reads for one solution."""
    outputs = sum(len(output.operands) for output in model.outputs)
    return 1 + len(model.lows) + outputs + sum(int(calls.sizes().sum()) for calls in model.calls)

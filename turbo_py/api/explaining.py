"""Why there is no solution, from Python."""

import os
from collections.abc import Sequence

import numpy as np

from turbo_py.api.expressions import Variable
from turbo_py.api.solutions import in_milliseconds
from turbo_py.api.translate import Term, translate
from turbo_py.base.columns import INFINITY, Ints, ints
from turbo_py.base.errors import SolverError
from turbo_py.base.status import Status
from turbo_py.model.explanation import Cause, Explanation
from turbo_py.model.flatzinc import Goal, Model
from turbo_py.portfolio.threads import set_after


def explain(*files: str | os.PathLike[str], time_limit: float | None = None) -> Explanation | None:
    """For a MiniZinc model and its data; None if it has a solution. At the time limit, in seconds,
    it gives the best explanation so far, or raises SolverError if it has none."""
    from turbo_py.explainer import explain_files

    if time_limit is not None and not time_limit > 0:
        raise ValueError("time_limit must be positive")
    stop = set_after(time_limit)
    *_, best = explain_files([os.fspath(each) for each in files], in_milliseconds(time_limit), stop)
    if best is Status.UNKNOWN:
        raise SolverError("it is not known yet whether the model has a solution")
    return None if isinstance(best, Status) else best


class Posted:
    """A Network as a subject of explanation. An instance is one posted constraint."""

    def __init__(self, variables: Sequence[Variable], constraints: Sequence[Term]) -> None:
        self._variables, self._constraints = variables, constraints
        self.declaration_count = len(variables)

    def constraint_items(self) -> Ints:
        return np.arange(len(self._constraints))

    def model_of(self, instances: Ints, declarations: Ints | None = None) -> Model:
        own = [self._constraints[each] for each in instances.tolist()]
        model = translate(self._variables, own, Goal.SATISFY, 0)
        if declarations is not None:
            freed = np.setdiff1d(np.arange(self.declaration_count), declarations)
            # A connective reads a variable within 0 and 1 as it stands.
            freed = freed[(model.lows[freed] < 0) | (model.highs[freed] > 1)]
            model.lows[freed], model.highs[freed] = -INFINITY, INFINITY
        return model

    def by_lines(self) -> None:
        """A term that constraints share has only the line of the first."""

    def folded_declarations(self, instances: Ints) -> Ints:
        return ints([])

    def instance(self, number: int) -> Cause:
        return Cause(repr(self._constraints[number]), indices={"constraint": number})

    def declaration(self, number: int) -> Cause:
        name, domain = self._variables[number]._name, self._variables[number]._domain
        ends = ("" if abs(end) == INFINITY else str(end) for end in domain)
        return Cause(f"{name} in {'..'.join(ends)}", name)

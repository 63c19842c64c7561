"""Why an unsatisfiable model is so: a minimal conflict, the domains it needs, and a correction."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import cache, partial
from typing import Protocol

import numpy as np

from turbo_py.base.columns import Ints
from turbo_py.drivers.conflicts.correction import corrections
from turbo_py.drivers.conflicts.guards import guarded
from turbo_py.drivers.conflicts.oracle import Budget, Oracle
from turbo_py.drivers.conflicts.shrink import shrink
from turbo_py.model.explanation import Cause, Explanation
from turbo_py.model.flatzinc import Model


class Subject(Protocol):
    """A model as instances of constraints, and declarations. Each kind is numbered from 0."""

    @property
    def declaration_count(self) -> int: ...

    def constraint_items(self) -> Ints:
        """For each instance, a number that it shares with the others of its constraint item."""
        ...

    def model_of(self, instances: Ints, declarations: Ints | None = None) -> Model:
        """With only these instances. If given, only these declarations keep their domains."""
        ...

    def by_lines(self) -> tuple[Model, Ints] | None:
        """The whole model, and the instance of each line or -1, if calls can be told apart so."""
        ...

    def folded_declarations(self, instances: Ints) -> Ints:
        """Those whose domains are no longer apart from these instances."""
        ...

    def instance(self, number: int) -> Cause: ...

    def declaration(self, number: int) -> Cause: ...


def explanations(subject: Subject, budget: Budget) -> Iterator[Explanation]:
    """Ever better ones."""
    items, instance = subject.constraint_items(), cache(subject.instance)
    with ExitStack() as resources:
        oracle = Oracle(subject.model_of, budget)
        if whole := subject.by_lines():
            oracle.learn_on(guarded(*whole), resources)
        for core, minimal in shrink(oracle, np.arange(len(items)), items):
            yield (best := Explanation(tuple(map(instance, core.tolist())), minimal))
        if (domains := _domains(subject, core, budget)) is None:
            return
        yield (best := replace(best, domains=tuple(map(subject.declaration, domains.tolist()))))
        for members, smallest in corrections(oracle, len(items), core):
            yield replace(
                best, correction=tuple(map(instance, members.tolist())), smallest=smallest
            )


def _domains(subject: Subject, conflict: Ints, budget: Budget) -> Ints | None:
    """A domain that a short search cannot do without counts as needed. None if it is stopped."""
    brief = budget._replace(most_nodes=budget.first_nodes)
    oracle = Oracle(partial(subject.model_of, conflict), brief)
    *_, needed = shrink(oracle, np.arange(subject.declaration_count))
    if budget.stop.is_set():
        return None
    return np.union1d(needed.members, subject.folded_declarations(conflict))

"""Which assumptions of an unsatisfiable model conflict. The search takes them as constraints."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace

import numpy as np

from turbo_py.base.columns import Arrays, Ints, Ragged, ints
from turbo_py.drivers.conflicts.oracle import Budget, Guarded, Oracle
from turbo_py.drivers.conflicts.shrink import shrink
from turbo_py.model.flatzinc import ASSUME, VARIABLE, Calls, Model


def cores(model: Model, budget: Budget) -> Iterator[tuple[list[str], bool]]:
    """Ever smaller ones: the names in each, and whether it is minimal."""
    operands, names = ints([*model.assumptions]), [*model.assumptions.values()]
    plain = replace(model, outputs=(), objectives=(), annotations=())
    yield names, False
    with ExitStack() as resources:
        oracle = Oracle(lambda members: _assuming(plain, operands[members]), budget)
        if (operands >= VARIABLE).all():
            oracle.learn_on(Guarded(_assuming(plain, operands[:0]), operands), resources)
        for members, minimal in shrink(oracle, np.arange(len(names))):
            yield [names[each] for each in members.tolist()], minimal


def _assuming(model: Model, assumptions: Ints) -> Model:
    array = Arrays(Ragged(assumptions, ints([len(assumptions)])), ints([0]))
    others = (calls for calls in model.calls if calls.predicate != ASSUME)
    return replace(model, calls=(*others, Calls(ASSUME, (array,), ints([0]))))

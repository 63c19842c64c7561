"""Lets a guard switch any constraint on and off.

A constraint with a reified form takes that. Any other is posted on copies of its variables, which
equal them where the guard is true. If the copies alone have no solution, the model has none under
any guards, and that says nothing about the members.
"""

from dataclasses import replace

import numpy as np

from turbo_py.base.columns import Arrays, Ints, Ragged, ints
from turbo_py.drivers.conflicts.oracle import Guarded
from turbo_py.model.flatzinc import VARIABLE, Calls, Column, Model
from turbo_py.model.signatures import SIGNATURES, Kind


def guarded(model: Model, member_of_line: Ints) -> Guarded:
    """Lines whose member is -1 always hold."""
    draft = _Draft(model)
    guards = draft.booleans(int(member_of_line.max(initial=-1)) + 1)
    for calls in model.calls:
        members = np.where(calls.lines > 0, member_of_line[np.abs(calls.lines)], -1)
        if (rows := np.flatnonzero(members < 0)).size:
            draft.calls.append(calls.take(rows))
        if (rows := np.flatnonzero(members >= 0)).size:
            draft.post(calls.take(rows), guards[members[rows]])
    return Guarded(draft.finish(), guards)


class _Draft:
    def __init__(self, model: Model) -> None:
        self._model, self._count = model, len(model.lows)
        self._lows, self._highs = [model.lows], [model.highs]
        self.calls: list[Calls] = []

    def finish(self) -> Model:
        added = np.ones(self._count - len(self._model.lows), dtype=bool)
        return replace(
            self._model,
            lows=np.concatenate(self._lows),
            highs=np.concatenate(self._highs),
            introduced=np.append(self._model.introduced, added),
            calls=tuple(self.calls),
            outputs=(),
            stated_sets=None,
        )

    def booleans(self, count: int) -> Ints:
        return self._variables(np.zeros(count, dtype=np.int64), np.ones(count, dtype=np.int64))

    def post(self, calls: Calls, guards: Ints) -> None:
        predicate, arguments = calls.predicate, calls.arguments
        kinds = SIGNATURES[predicate, len(arguments)]
        if (f"{predicate}_reif", len(arguments) + 1) in SIGNATURES:
            self._add(f"{predicate}_reif", *arguments, holds := self.booleans(len(guards)))
            self._add("bool_le", guards, holds)
        elif kinds[-1] is Kind.BOOL and not calls.selects:
            # The last argument is a function of the others.
            self._add(predicate, *arguments[:-1], result := self.booleans(len(guards)))
            self._equate(guards, result, ints(arguments[-1]))
        else:
            self._add(predicate, *(self._copied(each, guards) for each in arguments))

    def _copied(self, column: Column, guards: Ints) -> Column:
        if isinstance(column, Arrays):
            rows: Ragged = column.gather()
            copies = ints(self._copied(rows.values, guards[rows.rows]))
            return Arrays(rows.like(copies), np.arange(len(rows)))
        if not isinstance(column, np.ndarray):
            return column
        copies, places = column.copy(), np.flatnonzero(column >= VARIABLE)
        originals = column[places] - VARIABLE
        copies[places] = self._variables(self._model.lows[originals], self._model.highs[originals])
        self._equate(guards[places], copies[places], column[places])
        return copies

    def _equate(self, guards: Ints, left: Ints, right: Ints) -> None:
        if guards.size:
            self._add("int_eq_reif", left, right, equal := self.booleans(len(guards)))
            self._add("bool_le", guards, equal)

    def _variables(self, lows: Ints, highs: Ints) -> Ints:
        self._lows.append(lows)
        self._highs.append(highs)
        self._count += len(lows)
        return VARIABLE + np.arange(self._count - len(lows), self._count)

    def _add(self, predicate: str, *arguments: Column) -> None:
        self.calls.append(Calls(predicate, arguments, np.zeros(len(arguments[0]), dtype=np.int64)))

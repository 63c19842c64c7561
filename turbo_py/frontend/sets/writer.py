"""Writes columns of calls over integers and Booleans to the draft.

What states a constraint keeps its line. What only defines a new variable has that line negated,
and can be met whatever values the other variables have.
"""

import numpy as np

from turbo_py.base.columns import Ints, Ragged, Sets, ints
from turbo_py.frontend.draft import Draft
from turbo_py.frontend.sets.members import Members

#: A column of operands, of arrays or of constant sets, or one operand for every call.
Argument = Ints | Ragged | Sets | int


def no_entries(count: int) -> Ragged:
    """So many empty arrays."""
    return Ragged(ints([]), np.zeros(count, dtype=np.int64))


class Writer:
    def __init__(self, draft: Draft, members: Members) -> None:
        self.draft, self.members = draft, members

    def post(self, predicate: str, lines: Ints, *arguments: Argument) -> None:
        if lines.size:
            columns = np.broadcast_arrays(lines, *map(self._codes, arguments))
            self.draft.add_calls((predicate, len(arguments)), np.column_stack(columns))

    def define(self, predicate: str, lines: Ints, *arguments: Argument) -> Ints:
        """New Booleans, which are the predicate's last argument."""
        results = self.booleans(len(lines))
        self.post(predicate, -abs(lines), *arguments, results)
        return results

    def booleans(self, count: int) -> Ints:
        zeros = np.zeros(count, dtype=np.int64)
        return self.integers(zeros, zeros + 1)

    def integers(self, lows: Ints, highs: Ints) -> Ints:
        return self.draft.add_bounded(lows, highs, introduced=True)

    def _codes(self, argument: Argument) -> Ints | int:
        if isinstance(argument, Ragged):
            return self.draft.symbols.arrays_of(argument)
        return self.draft.symbols.sets_of(argument) if isinstance(argument, Sets) else argument

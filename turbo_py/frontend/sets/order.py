"""MiniZinc's order of sets: that of their sorted lists of members, as words in a dictionary.

So {} < {1} < {1, 2} < {1, 3} < {2}. The least value that only one of two sets has decides. That
set is the lesser, unless the other has no larger member.
"""

import numpy as np

from turbo_py.base.columns import Ints, Ragged, distinct, ints
from turbo_py.frontend.sets.members import are_variables
from turbo_py.frontend.sets.points import aligned
from turbo_py.frontend.sets.writer import Writer
from turbo_py.frontend.symbols import SET_VARIABLE


class Order:
    """All the comparisons of one variable share its tails: for each value of its universe, whether
    it has a member from there on."""

    def __init__(self, out: Writer) -> None:
        self._out = out
        #: For each variable: the operand of its first tail, or 0 until it is compared.
        self._first_tails = np.zeros(len(out.members.booleans), dtype=np.int64)

    def less(self, lines: Ints, x: Ints, y: Ints, holds: Ints | int = 1) -> None:
        self._out.post("bool_eq", lines, self._ordered(lines, x, y, if_equal=0), holds)

    def less_or_equal(self, lines: Ints, x: Ints, y: Ints, holds: Ints | int = 1) -> None:
        self._out.post("bool_eq", lines, self._ordered(lines, x, y, if_equal=1), holds)

    def _ordered(self, lines: Ints, x: Ints, y: Ints, if_equal: int) -> Ints:
        """A Boolean for each point says that the members from there on are in order."""
        out = self._out
        values, xs, ys = aligned(out.members, x, y)
        x_goes_on, y_goes_on = (self._tails(lines, each, values) for each in (x, y))
        in_x, in_y, lines = xs.values, ys.values, lines[values.rows]
        from_here, is_filled = out.booleans(len(lines)), values.sizes > 0
        from_next = np.roll(from_here, -1)
        from_next[values.offsets[1:][is_filled] - 1] = if_equal

        def clause(positive: list[Ints], negative: list[Ints]) -> Ints:
            sides = Ragged.beside(*positive), Ragged.beside(*negative)
            return out.define("bool_clause_reif", lines, *sides)

        same = out.define("bool_eq_reif", lines, in_x, in_y)
        in_both_or_neither = clause([from_next], [same])
        only_in_x = clause([y_goes_on], [in_x])
        only_in_y = clause([in_x], [in_y, x_goes_on])
        cases = Ragged.beside(in_both_or_neither, only_in_x, only_in_y)
        out.post("array_bool_and", -abs(lines), cases, from_here)

        ordered = np.full(len(values), if_equal)
        ordered[is_filled] = from_here[values.offsets[:-1][is_filled]]
        return ordered

    def _tails(self, lines: Ints, column: Ints, values: Ragged) -> Ints:
        """Whether the set of each row has a member that is at least each of its values."""
        self._define_tails(lines, column)
        members, sets = self._out.members, column[values.rows]
        tails = ints((members.sizes(sets) > 0) & (values.values <= members.hull(sets)[1]))
        is_open = (tails == 1) & are_variables(sets)
        ranks, _ = members.locate(sets[is_open], values.values[is_open])
        tails[is_open] = self._first_tails[sets[is_open] - SET_VARIABLE] + ranks
        return tails

    def _define_tails(self, lines: Ints, column: Ints) -> None:
        out, is_variable = self._out, are_variables(column)
        numbers, line_of = column[is_variable] - SET_VARIABLE, np.zeros_like(self._first_tails)
        line_of[numbers] = lines[is_variable]
        new = distinct(numbers[self._first_tails[numbers] == 0])
        booleans = out.members.booleans.take(new)
        self._first_tails[new] = out.draft.next_variable + booleans.offsets[:-1]
        tails = out.booleans(len(booleans.values))
        later = np.where(booleans.positions + 1 < booleans.sizes[booleans.rows], tails + 1, 0)
        either = Ragged.beside(booleans.values, later)
        out.post("array_bool_or", -abs(line_of[new][booleans.rows]), either, tails)

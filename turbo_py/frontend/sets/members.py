"""What says whether a value is in a set: a Boolean of a variable, or 0 or 1 for a constant."""

import numpy as np

from turbo_py.base.columns import Ints, Mask, Ragged, Sets, ints
from turbo_py.frontend.draft import Draft
from turbo_py.frontend.sets.universes import MAX_MEMBERS, capped_widths
from turbo_py.frontend.symbols import SET, SET_VARIABLE


def are_variables(sets: Ints) -> Mask:
    return sets >= SET_VARIABLE


def first_at_least(table: Ragged, rows: Ints, values: Ints) -> Ints:
    """The place in the table of the first entry of a sorted row that is at least the value, or
    else of that row's end. All the binary searches take their steps together."""
    low, high = table.offsets[rows], table.offsets[rows + 1]
    while (searching := np.flatnonzero(low < high)).size:
        middle = (low[searching] + high[searching]) // 2
        is_below = table.values[middle] < values[searching]
        low[searching[is_below]] = middle[is_below] + 1
        high[searching[~is_below]] = middle[~is_below]
    return low


class Members:
    """Every method takes a column of the codes of sets. A constant is its own universe. That may
    be infinite, so a caller lists only those that it knows to be small."""

    def __init__(self, draft: Draft, universes: Ints) -> None:
        """Declares the Booleans: those of each variable in a row, from its least value up."""
        self.count_values = draft.count_values
        # The copy lets the symbols take more sets.
        self._constants = draft.symbols.all_sets().take(np.arange(draft.symbols.next_set - SET))
        self._universes, self._hull = universes, self._constants.hull()
        widths = self._constants.lows.like(capped_widths(self._constants))
        self._sizes = widths.reduce(np.add)
        # For each run: how many values its set has in earlier runs.
        before = np.cumsum(widths.values) - widths.values
        self._before = np.append(before - before[widths.offsets[widths.rows]], 0)
        self._lows = np.append(self._constants.lows.values, 0)

        sizes = self._sizes[universes - SET]
        introduced = np.repeat(ints(draft.set_variables)[1::2] != 0, sizes)
        zeros = np.zeros(len(introduced), dtype=np.int64)
        #: A row for each variable.
        self.booleans = Ragged(draft.add_bounded(zeros, zeros + 1, introduced), sizes)

    @property
    def variables(self) -> Ints:
        return SET_VARIABLE + np.arange(len(self.booleans))

    def universes(self, sets: Ints) -> Ints:
        """As the codes of constants."""
        codes, is_variable = sets.copy(), are_variables(sets)
        codes[is_variable] = self._universes[sets[is_variable] - SET_VARIABLE]
        return codes

    def sizes(self, sets: Ints) -> Ints:
        """Those of the universes. They are exact up to MAX_MEMBERS, and else above that."""
        return self._sizes[self.universes(sets) - SET]

    def hull(self, sets: Ints) -> tuple[Ints, Ints]:
        """The least and the greatest value of each universe; 1 and 0 for an empty one."""
        rows, (lows, highs) = self.universes(sets) - SET, self._hull
        return lows[rows], highs[rows]

    def runs(self, sets: Ints) -> Sets:
        rows = self.universes(sets) - SET
        self.count_values(int(self._constants.lows.sizes[rows].sum()))
        return self._constants.take(rows)

    def values(self, sets: Ints) -> Ragged:
        """Those of each universe, in order."""
        sizes = self.sizes(sets)
        assert sizes.max(initial=0) <= MAX_MEMBERS
        self.count_values(int(sizes.sum()))
        return self._constants.take(self.universes(sets) - SET).members()

    def operands(self, sets: Ints) -> Ragged:
        """Whether each of its `values` is in the set."""
        sizes, is_variable = self.sizes(sets), are_variables(sets)
        self.count_values(int(sizes.sum()))
        operands = np.ones(sizes.sum(), dtype=np.int64)
        rows = sets[is_variable] - SET_VARIABLE
        operands[np.repeat(is_variable, sizes)] = self.booleans.take(rows).values
        return Ragged(operands, sizes)

    def lie_within(self, sets: Ints, others: Ints) -> Mask:
        """Whether each universe is a subset of the other's."""
        runs, highs = self.runs(sets), self._constants.highs
        rows = (self.universes(others) - SET)[runs.lows.rows]
        around = first_at_least(highs, rows, runs.highs.values)
        sticks_out = (around == highs.offsets[rows + 1]) | (runs.lows.values < self._lows[around])
        return runs.lows.where(sticks_out).sizes == 0

    def has(self, sets: Ints, values: Ints) -> Ints:
        """The operand that says whether each value is in its set."""
        ranks, is_possible = self.locate(sets, values)
        operands, is_open = ints(is_possible), is_possible & are_variables(sets)
        firsts = self.booleans.offsets[sets[is_open] - SET_VARIABLE]
        operands[is_open] = self.booleans.values[firsts + ranks[is_open]]
        return operands

    def locate(self, sets: Ints, values: Ints) -> tuple[Ints, Mask]:
        """How many values of a variable's universe are below each value, and whether the universe
        of any set has it."""
        rows, highs = self.universes(sets) - SET, self._constants.highs
        runs = first_at_least(highs, rows, values)
        is_beyond = runs == highs.offsets[rows + 1]
        is_possible = ~is_beyond & (self._lows[runs] <= values)
        within = np.where(is_possible, values - self._lows[runs], 0)
        return np.where(is_beyond, self._sizes[rows], self._before[runs] + within), is_possible

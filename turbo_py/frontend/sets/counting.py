"""Cardinality, and the globals that count how many sets have each value."""

import numpy as np

from turbo_py.base.columns import LIMIT, Arrays, Ints, Ragged, distinct, ints
from turbo_py.frontend.draft import refuse
from turbo_py.frontend.sets.members import are_variables
from turbo_py.frontend.sets.points import occurrences, points
from turbo_py.frontend.sets.universes import MAX_MEMBERS
from turbo_py.frontend.sets.writer import Writer
from turbo_py.frontend.symbols import SET_VARIABLE
from turbo_py.model.flatzinc import VARIABLE


class Counting:
    """Where the model counts the members of all its sets, a global also adds those counts up. That
    is implied, but a search over Booleans would need exponential time to find it out."""

    def __init__(self, out: Writer) -> None:
        self._out, self._members = out, out.members
        #: For each variable: the operand of its cardinality, or 0 if nothing asks for that.
        self._counts = np.zeros(len(out.members.booleans), dtype=np.int64)

    def cardinality(self, lines: Ints, sets: Ints, total: Ints) -> None:
        """It must come before the globals."""
        out, is_variable = self._out, are_variables(sets)
        numbers, line_of = sets[is_variable] - SET_VARIABLE, np.zeros_like(self._counts)
        line_of[numbers] = lines[is_variable]
        new = distinct(numbers)
        booleans = self._members.booleans.take(new)
        self._counts[new] = out.integers(np.zeros_like(new), booleans.sizes)
        out.post("bool_lin_eq", -abs(line_of[new]), booleans.ones(), booleans, self._counts[new])
        counts = np.empty_like(sets)
        counts[is_variable] = self._counts[numbers]
        counts[~is_variable] = self._exact_sizes(lines[~is_variable], sets[~is_variable])
        out.post("int_eq", lines, counts, total)

    def _exact_sizes(self, lines: Ints, constants: Ints) -> Ints:
        runs = self._members.runs(constants)
        widths = runs.highs.values.astype(object) - runs.lows.values.astype(object) + 1
        sizes = runs.lows.reduce(np.add, of=widths)
        is_finite = (
            runs.lows.where((runs.lows.values < -LIMIT) | (runs.highs.values > LIMIT)).sizes == 0
        )
        if not (valid := is_finite & (sizes <= LIMIT)).all():
            refuse(lines, valid, "the set in set_card has over 2^62 members")
        return ints(sizes)

    def all_disjoint(self, lines: Ints, arrays: Arrays) -> None:
        sets = self._gathered(arrays)
        values = points(self._members, sets)
        booleans, taken = self._holders(sets, values)
        is_free, is_contested = (booleans.sizes > 0) & (taken == 0), booleans.sizes + taken > 1
        booleans, at = booleans.take(is_contested), values.rows[is_contested]
        self._out.post("int_lin_le", lines[at], booleans.ones(), booleans, 1 - taken[is_contested])
        variables = sets.where(are_variables(sets.values))
        self._add_up("int_lin_le", lines, variables, variables.ones(), values.where(is_free).sizes)

    def partition(self, lines: Ints, arrays: Arrays, universe: Ints) -> None:
        sets = self._gathered(arrays)
        whole = Ragged.beside(sets, universe)
        values = points(self._members, whole)
        booleans, taken = self._holders(sets, values)
        wanted = self._members.has(universe[values.rows], values.values)
        self._out.post("int_lin_eq", lines[values.rows], booleans.ones(), booleans, wanted - taken)
        self._add_up("int_lin_eq", lines, whole, Ragged.beside(sets.ones(), -np.ones_like(lines)))

    def inverse(self, lines: Ints, f: Arrays, f_first: Ints, g: Arrays, g_first: Ints) -> None:
        """j is in f[i] exactly if i is in g[j]."""
        fs, gs = self._gathered(f), self._gathered(g)
        own, other, at = self._mirrored(lines, fs, f_first, gs, g_first)
        self._out.post("bool_eq", at, own, other)
        own, other, at = self._mirrored(lines, gs, g_first, fs, f_first)
        self._out.post("bool_eq", at[other == 0], own[other == 0], 0)
        signs = Ragged.beside(fs.ones(), gs.like(-gs.ones().values))
        self._add_up("int_lin_eq", lines, Ragged.beside(fs, gs), signs)

    def _mirrored(
        self, lines: Ints, fs: Ragged, f_first: Ints, gs: Ragged, g_first: Ints
    ) -> tuple[Ints, Ints, Ints]:
        """For each j that an f[i] may have: whether it has it, whether g[j] has i, and the line."""
        members = self._members
        is_too_large = ~are_variables(fs.values) & (members.sizes(fs.values) > gs.sizes[fs.rows])
        self._out.post("bool_eq", lines[fs.rows[is_too_large]], 1, 0)
        sets, rows = fs.values[~is_too_large], fs.rows[~is_too_large]
        i = f_first[rows] + fs.positions[~is_too_large]
        js = members.values(sets)
        i, j, rows = i[js.rows], js.values, rows[js.rows]
        is_index = (g_first[rows] <= j) & (j < (g_first + gs.sizes)[rows])
        i, j, at = i[is_index], j[is_index], rows[is_index]
        other = np.zeros_like(rows)
        other[is_index] = members.has(gs.values[gs.offsets[at] + j - g_first[at]], i)
        return members.operands(sets).values, other, lines[rows]

    def _gathered(self, arrays: Arrays) -> Ragged:
        self._out.draft.count_values(int(arrays.sizes.sum()))
        return arrays.gather()

    def _holders(self, sets: Ragged, values: Ragged) -> tuple[Ragged, Ints]:
        """For each value: the Booleans of the variables that may have it, and the number of the
        constants that do."""
        entry, point = occurrences(self._members, sets, values)
        operands = self._members.has(sets.values[entry], values.values[point])
        holders = Ragged.grouped(point, operands, len(values.values))
        booleans = holders.where(holders.values >= VARIABLE)
        return booleans, holders.sizes - booleans.sizes

    def _add_up(
        self, predicate: str, lines: Ints, sets: Ragged, signs: Ragged, limits: Ints | int = 0
    ) -> None:
        """Compares the signed sum of the cardinalities in each row, if all of them are at hand."""
        counts, is_variable = self._members.sizes(sets.values), are_variables(sets.values)
        is_missing = counts > MAX_MEMBERS
        counts[is_variable] = self._counts[sets.values[is_variable] - SET_VARIABLE]
        is_missing |= is_variable & (counts == 0)
        rows = sets.where(is_missing).sizes == 0
        terms, limits = sets.like(counts).take(rows), np.broadcast_to(limits, len(rows))
        self._out.post(predicate, lines[rows], signs.take(rows), terms, limits[rows])

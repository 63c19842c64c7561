"""The builder to which n-ary constraints post their linear rows."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from turbo_py.base.columns import Floats, Ints, Mask, Ragged, distinct, ints
from turbo_py.base.parameters import parameters
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.builder import MAX_SIZE, Vars
from turbo_py.network.literals import Indicators
from turbo_py.network.network import Network
from turbo_py.network.rows import Box, LinearRows


class TooLarge(Exception):
    """The rows that were posted so far stand. The rest of that constraint's are left out."""


class Separator(NamedTuple):
    """From the values of some columns to valid rows that those may violate. The rows name a column
    by its place here."""

    columns: Vars
    separate: Callable[[Floats], LinearRows]


class Relaxer(Expander):
    """Its variables are the columns. The first are the engine's own variables. A later one stands
    for a bound of one of those, or else the engine knows nothing of it.

    Each solution within `store` extends to integers that satisfy every row.
    """

    def __init__(self, network: Network, store: Ints, indicators: Indicators) -> None:
        super().__init__(network)
        self.extend(len(store) // 2 - network.variable_count)
        self.narrow(np.arange(len(store) // 2), store[::2], -store[1::2])
        self._engine_count = len(store) // 2
        self.rows: list[LinearRows] = []
        #: Rows that join the others only once they are violated.
        self.lazy_rows: list[LinearRows] = []
        #: Columns that an equation defines, and that need no bounds beside it.
        self.defined = [ints([])]
        self.separators: list[Separator] = []
        #: The columns of a continuous part.
        self.linked = ints([])
        #: Rows (column, view, bound), where the column is the literal "view >= bound".
        self.literal_columns = [ints([]).reshape(0, 3)]
        #: The values that have been asked for.
        self.indicators = Indicators()
        self._known = Indicators()
        x, values, booleans = indicators.all()
        self._known.add(self._known.keys(x, values), booleans)
        self._tested = np.bincount(x, minlength=self._engine_count + 1)
        self._terms = 0

    @property
    def box(self) -> Box:
        return Box(*self._bounds[:, : self._count])

    def add(self, table: Any) -> None:
        if len(table):
            table.relax(self)

    def afford(self, columns: float) -> None:
        if (
            columns > parameters.lp_max_new_columns
            or self._terms + columns > parameters.lp_max_terms
        ):
            raise TooLarge

    def lift_budget(self) -> None:
        """For the last rows, which are few for each constraint or column."""
        self._terms = -MAX_SIZE

    def values(self, x: Vars) -> Ragged:
        self.afford(self.counts(x).sum())
        return super().values(x)

    def has_literals(self, x: Vars) -> Mask:
        """Whether the engine has a literal for most values of each."""
        return 2 * (self._tested[np.minimum(x, self._engine_count)] + 2) > self.counts(x)

    def indicator(self, x: Vars, values: Ints) -> Vars:
        low, high = self.low(x), self.high(x)
        possible = self.contain(x, values)
        columns = np.where((low == 0) & (high == 1), x, self.constants(1 * possible))
        columns[~possible] = self.constant(0, 1)
        at = np.flatnonzero(possible & (low < high) & ((values != 1) | (columns != x)))
        keys = self.indicators.keys(x[at], values[at])
        if (new := distinct(keys[self.indicators.find(keys) < 0])).size:
            self.indicators.add(new, self._new_indicators(*self.indicators.split(new)))
        columns[at] = self.indicators.find(keys)
        return columns

    def _new_indicators(self, x: Vars, values: Ints) -> Vars:
        columns = self._known.find(self._known.keys(x, values))
        unknown = columns < 0
        columns[unknown] = self.extend(int(unknown.sum()), 0, 1)
        for view, bound, end in ((2 * x, values, self.high), (2 * x + 1, -values, self.low)):
            at_end = unknown & (values == end(x)) & (x < self._engine_count)
            self.literal_columns.append(np.column_stack((columns, view, bound))[at_end])
        return columns

    def row(
        self, a: Ragged, x: Vars, limits: Ints | int, equal: Mask | bool = False, lazy: bool = False
    ) -> None:
        """The sum of a * x is at most, or is, the limit. Rows that could overflow are left out."""
        self._post_rows(LinearRows.of(a, x, limits, equal), lazy=lazy)

    def _post_rows(self, rows: LinearRows, *, lazy: bool) -> None:
        if len(rows):
            self.afford(0)
            self._terms += rows.size
            (self.lazy_rows if lazy else self.rows).append(rows)

    def short_row(
        self, *terms: tuple[Ints | int, Vars], limits: Ints | int, equal: bool = False
    ) -> None:
        """Each term is a coefficient and a column. Inequalities are lazy."""
        a = np.column_stack([np.zeros_like(x) + factor for factor, x in terms])
        x = np.column_stack([x for _, x in terms])
        self.row(Ragged.of_matrix(a), x.ravel(), limits, equal, lazy=not equal)

    def count(self, booleans: Ragged, limits: Ints | int, equal: Mask | bool = False) -> None:
        """At most, or exactly, so many of each row are true."""
        self.row(booleans.ones(), booleans.values, limits, equal)

    def guarded(self, guards: Ints, a: Ragged, x: Vars, limits: Ints | int) -> None:
        """Where the view of a Boolean says "true", the sum of a * x is at most the limit."""
        rows = LinearRows.of(a, x, limits)
        booleans, sign = guards >> 1, 1 - 2 * (guards & 1)
        possible = np.where(sign > 0, self.high(booleans) > 0, self.low(booleans) < 1)
        kept = possible & rows.modest(self.box)
        rows, booleans, sign = rows.take(kept), booleans[kept], sign[kept]
        big = np.maximum(rows.extremes(self.box)[1] - rows.limits, 0)
        a = Ragged.beside(rows.columns.like(rows.coefficients), sign * big)
        x = Ragged.beside(rows.columns, booleans).values
        self.row(a, x, rows.limits + big * (sign > 0), lazy=True)

    def differences(self, guards: Ints, x: Vars, y: Vars, limits: Ints | int) -> None:
        """Where its guard holds, x - y is at most the limit."""
        signs = Ragged.of_matrix(np.tile(ints([1, -1]), (len(x), 1)))
        self.guarded(guards, signs, np.column_stack((x, y)).ravel(), limits)

    def any_of(self, views: Ragged) -> None:
        """In each row, the view of some Boolean says "true"."""
        self._post_rows(LinearRows.of_clauses(views), lazy=True)

    def clause(self, *views: Ints) -> None:
        self.any_of(Ragged.of_matrix(np.column_stack(views)))

    def choose(self, totals: Vars, values: Ragged, booleans: Vars) -> None:
        """Exactly one Boolean of each row holds, and its value is the total."""
        self.defined.append(totals)
        self.bind(totals, values, booleans)

    def bind(self, totals: Vars, a: Ragged, x: Vars) -> None:
        """Each total is the sum of a * x."""
        x = Ragged.beside(a.like(x), totals).values
        self.row(Ragged.beside(a, np.full(len(a), -1)), x, 0, equal=True)

    def split(self, x: Vars, owners: Ints, values: Ints, supports: Vars) -> None:
        """x[owner] takes a value exactly when one of the supports with that owner and value holds.
        No two of an owner's hold together."""
        possible = self.values(x)
        keys = Indicators()
        keys.add(keys.keys(possible.rows, possible.values), np.arange(len(possible.values)))
        cases = keys.find(keys.keys(owners, values))
        self.narrow(supports[cases < 0], high=0)
        groups = Ragged.grouped(cases[cases >= 0], supports[cases >= 0], len(possible.values))
        takes = self.indicator(x[possible.rows], possible.values)
        self.bind(takes, groups.ones(), groups.values)

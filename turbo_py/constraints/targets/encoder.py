"""The builder to which n-ary constraints post what the CPU engine runs."""

from collections.abc import Collection
from enum import IntEnum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from turbo_py.base.columns import (
    Ints,
    Mask,
    Ragged,
    Sets,
    ints,
    marked,
    run_starts,
    slices,
    sorting_order,
)
from turbo_py.base.parameters import parameters
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.builder import Vars, within_limit
from turbo_py.network.literals import Indicators, Literals, at_least, at_most, of_booleans, true
from turbo_py.network.network import Network, Op


class Style(IntEnum):
    """The search that an encoding is for."""

    #: Few variables, since each node counts.
    PLAIN = 0
    #: More variables, which learned clauses can name.
    LEARNING = 1
    #: Also literals that carry holes from one domain to another.
    FREE = 2


class Native(IntEnum):
    """The propagators of native/cpu/globals/, as in its factory.cpp. Each lists its arrays."""

    TABLE = 0
    ELEMENT_BOUNDS = 1
    ELEMENT_VALUES = 2
    HALL_INTERVALS = 3
    MATCHING = 4
    INVERSE = 5
    DISJOINT_INTERVALS = 6
    TIMETABLE = 7
    EDGE_FINDING = 8
    DETECTABLE_PRECEDENCES = 9
    SUBTOURS = 10
    REACHABILITY = 11
    CONNECTIVITY = 12
    SUCCESSORS = 13
    NON_OVERLAP = 14
    SELECTION = 15
    CONTINUOUS = 16
    REPEATS = 17
    SWEEP = 18
    SORTED_CELLS = 19
    COUNTED_CELLS = 20
    PACKING = 21


class Inequalities(NamedTuple):
    """Where its guard holds, the sum of coefficients * views is at most the limit."""

    guards: Literals
    views: Ragged
    coefficients: Ints  # All positive.
    limits: Ints


class Rows(NamedTuple):
    """Rows of literals, in the narrowest integers that hold them."""

    sizes: NDArray[np.integer]
    views: NDArray[np.integer]
    bounds: NDArray[np.integer]

    def open_in(self, store: Ints) -> "Rows":
        """As clauses: without those that hold in the store, and without false literals."""
        sizes, views, bounds = self
        true, false = store[views] >= bounds, -store[views ^ 1] < bounds
        if not (true.any() or false.any()):
            return self
        rows = np.repeat(np.arange(len(sizes)), sizes)
        holds = marked(rows[true], len(sizes))
        keep = ~holds[rows] & ~false
        sizes = np.bincount(rows[keep], minlength=len(sizes))[~holds].astype(np.int32)
        return Rows(sizes, views[keep], bounds[keep])


def shifts_among(coefficients: Ragged, x: Vars, limits: Ints) -> tuple[Mask, Ints]:
    """The rows that compare one variable with another plus a constant, and those three."""
    found, first, a = coefficients.sizes == 2, coefficients.offsets[:-1], coefficients.values
    found[found] = (np.abs(a[first[found]]) == 1) & (a[first[found]] == -a[first[found] + 1])
    at, swapped = first[found], a[first[found]] < 0
    return found, np.column_stack((x[at + swapped], x[at + ~swapped], limits[found]))


class Encoder(Expander):
    """Collects the parts of a lowered network. An n-ary constraint is encoded at once."""

    def __init__(self, network: Network, style: Style, without: Collection[str] = ()) -> None:
        super().__init__(network)
        self.style, self.without = style, without
        self.indicators = Indicators()
        self.clauses: list[Rows] = []
        self.at_most_ones: list[Rows] = []
        self.inequalities: list[Inequalities] = []
        #: Rows (x, y, k) for x != y + k.
        self.disequalities = [ints([]).reshape(0, 3)]
        #: Rows (x, y, k) for those of the sums that say x = y + k.
        self.shifts = [ints([]).reshape(0, 3)]
        #: For each: its kind, whether it is redundant, then each array after its length.
        self.natives = [ints([])]
        self._literal_count = 0

    def add(self, table: Any) -> None:
        if len(table):
            table.encode(self)

    def store(self) -> Ints:
        lows, highs = self._bounds[:, : self._count]
        return np.column_stack((lows, -highs)).ravel()

    def always(self, count: int) -> Literals:
        return true(self.constant(1, count))

    def literals(self, views: Ints) -> Literals:
        """For views of Booleans. One that only negates another gives way to that one."""
        negated = self._negated[np.minimum(views >> 1, len(self._negated) - 1)]
        return of_booleans(np.where(negated < 0, views, 2 * negated + (~views & 1)))

    @cached_property
    def _negated(self) -> Ints:
        return np.append(self.source.negations(), -1)

    def equals(self, x: Vars, values: Ints) -> Literals:
        """At either end of a domain, and beyond, a bound says it."""
        low, high = self.low(x), self.high(x)
        view = 2 * x + (values <= low)
        bound = np.where(values <= low, -np.maximum(values, low - 1), np.minimum(values, high + 1))
        inner = np.flatnonzero((low < values) & (values < high))
        view[inner], bound[inner] = 2 * self.indicator(x[inner], values[inner]), 1
        return Literals(view, bound)

    def indicator(self, x: Vars, values: Ints) -> Vars:
        keys = self.indicators.keys(x, values)
        booleans = np.where(self._is_own_indicator(x, values), x, self.indicators.find(keys))
        if (new := np.flatnonzero(booleans < 0)).size:
            new = new[np.argsort(keys[new])]
            starts = run_starts(keys[new])
            first = new[starts]
            fresh = self.extend(len(first), 0, 1)
            self.define(fresh, x[first], values[first])
            booleans[new] = fresh[np.cumsum(starts) - 1]
        return booleans

    def _is_own_indicator(self, x: Vars, values: Ints) -> Mask:
        return (values == 1) & (self.low(x) >= 0) & (self.high(x) <= 1)

    def define(self, booleans: Vars, x: Vars, values: Ints) -> None:
        """booleans = (x = values)."""
        self.indicators.add(self.indicators.keys(x, values), booleans)
        values = np.clip(values, self.low(x) - 1, self.high(x) + 1)
        holds, above, below = true(booleans), at_least(x, values), at_most(x, values)
        self.clause(~holds, above)
        self.clause(~holds, below)
        self.clause(holds, ~above, ~below)

    def share(self, x: Vars, values: Ints, literals: Literals) -> None:
        """x takes the values exactly where the literals hold. Where it can, one Boolean serves."""
        booleans, keys = literals.view // 2, self.indicators.keys(x, values)
        order = np.argsort(keys)
        adopted = np.empty(len(x), dtype=bool)
        adopted[order] = run_starts(keys[order])
        adopted &= (literals.view % 2 == 0) & self._is_own_indicator(booleans, literals.bound)
        adopted &= (self.low(x) < values) & (values < self.high(x))
        adopted &= self.indicators.find(keys) < 0
        self.define(booleans[adopted], x[adopted], values[adopted])
        own, given = self.equals(x[~adopted], values[~adopted]), literals[~adopted]
        self.clause(~own, given)
        self.clause(own, ~given)

    def confine(self, x: Vars, values: Ragged) -> None:
        """Each variable takes one of its row's values, which are in order."""
        self.narrow(x, values.reduce(np.minimum, 1), values.reduce(np.maximum, 0))
        after = np.flatnonzero(values.positions > 0)
        after = after[values.values[after] > values.values[after - 1] + 1]
        x = x[values.rows[after]]
        self.clause(at_most(x, values.values[after - 1]), at_least(x, values.values[after]))

    def within(self, x: Vars, sets: Sets) -> Vars:
        """Booleans that say whether x is in its set. Either value moves the bounds of x."""
        inside = self.extend(len(x), 0, 1)
        holds, rows = true(inside), sets.lows.rows
        above, below = at_least(x[rows], sets.lows.values), at_most(x[rows], sets.highs.values)
        self.clause(holds[rows], ~above, ~below)
        later = np.flatnonzero(sets.lows.positions > 0)
        self.clause(~holds[rows[later]], below[later - 1], above[later])
        first, last = sets.hull()
        self.clause(~holds, at_least(x, first))
        self.clause(~holds, at_most(x, last))
        return inside

    def clause(self, *columns: Literals) -> None:
        """A clause for each row of the columns."""
        for part in slices(len(columns[0])):
            views = np.column_stack([column.view[part] for column in columns])
            bounds = np.column_stack([column.bound[part] for column in columns])
            self.any_of(np.full(len(views), len(columns)), Literals(views.ravel(), bounds.ravel()))

    def any_of(self, sizes: Ints, literals: Literals, premises: Literals | None = None) -> None:
        """A clause for each run of the literals, or an implication from each premise."""
        if premises is not None:
            starts, denied = np.cumsum(sizes) - sizes, ~premises
            views = np.insert(literals.view, starts, denied.view)
            literals = Literals(views, np.insert(literals.bound, starts, denied.bound))
            sizes = sizes + 1
        if len(sizes):
            self.clauses.append(self._rows(sizes, literals))

    def at_most_one(self, sizes: Ints, literals: Literals) -> None:
        starts = np.cumsum(sizes) - sizes
        for second in range(1, parameters.max_pairwise_literals):
            at = starts[(second < sizes) & (sizes <= parameters.max_pairwise_literals)]
            for first in range(second):
                self.clause(~literals[at + first], ~literals[at + second])
        many = sizes > parameters.max_pairwise_literals
        self.at_most_ones.append(self._rows(sizes[many], literals[np.repeat(many, sizes)]))

    def _rows(self, sizes: Ints, literals: Literals) -> Rows:
        self._literal_count += len(literals) + 2 * len(sizes)
        within_limit(self._literal_count, "literals")
        narrow = np.abs(literals.bound).max(initial=0) < 2**31
        bounds = literals.bound.astype(np.int32) if narrow else literals.bound
        return Rows(sizes.astype(np.int32), literals.view.astype(np.int32), bounds)

    def at_most(self, guards: Literals, a: Ragged, x: Vars, limits: Ints) -> None:
        """Where its guard holds, the sum of a * x is at most the limit. It must not overflow."""
        low, high = self.low(x), self.high(x)
        most = a.like(a.values * np.where(a.values > 0, high, low)).reduce(np.add)
        guarded = guards.view // 2
        possible = np.where(guards.view % 2, -self.low(guarded), self.high(guarded)) >= guards.bound
        needed = possible & (most > limits)
        if not needed.any():
            return
        fixed = low == high
        limits = limits - a.like(a.values * low * fixed).reduce(np.add)
        kept = ~fixed & (a.values != 0) & needed[a.rows]
        views = a.like(2 * x + (a.values < 0)).where(kept)
        weights = views.like(np.abs(a.values[kept]))

        self.clause(~guards[needed & (views.sizes == 0)])
        one = views.sizes == 1
        bounds = -(limits[one] // weights.take(one).values)
        self.clause(~guards[one], Literals(views.take(one).values ^ 1, bounds))
        more = views.sizes > 1
        rows = Inequalities(guards[more], views.take(more), weights.take(more).values, limits[more])
        self.inequalities.append(rows)

    def equal_to(self, a: Ragged, x: Vars, limits: Ints) -> None:
        """The sum of a * x is the limit."""
        for sign in (1, -1):
            self.at_most(self.always(len(a)), a.like(sign * a.values), x, sign * limits)
        self.shifts.append(shifts_among(a, x, limits)[1])

    def differences(self, guards: Literals, x: Vars, y: Vars, limits: Ints | int) -> None:
        """Where its guard holds, x - y is at most the limit."""
        signs = Ragged.of_matrix(np.tile(ints([1, -1]), (len(x), 1)))
        self.at_most(guards, signs, np.column_stack((x, y)).ravel(), np.zeros_like(x) + limits)

    def markable(self, x: Vars) -> Mask:
        low, high = self.low(x), self.high(x)
        return (low < high) & (low > high - parameters.max_marked_width) & (np.abs(low) < 2**58)

    def differ(self, x: Vars, y: Vars) -> None:
        marks = self.markable(x) & self.markable(y)
        self.disequalities.append(np.column_stack((x, y, np.zeros_like(x)))[marks])
        self.post(self.constant(0, int((~marks).sum())), Op.EQ, x[~marks], y[~marks])

    def unshifted(self, x: Vars) -> tuple[Vars, Ints]:
        """Each as a variable plus a constant: the earliest variable that one of the shifts so far
        ties it to, or else itself."""
        one, other, offset = np.concatenate(self.shifts).T
        later, earlier = np.maximum(one, other), np.minimum(one, other)
        order = sorting_order(later, earlier)
        order = order[run_starts(later[order])]
        bases, offsets = np.arange(self._count), np.zeros(self._count, dtype=np.int64)
        bases[later[order]] = earlier[order]
        offsets[later[order]] = np.where(one > other, offset, -offset)[order]
        return bases[x], offsets[x]

    def native(self, kind: Native, *arguments: Ints | Literals, redundant: bool = False) -> None:
        """A `redundant` propagator only prunes more, and runs less often while it finds nothing."""
        self.natives.append(ints([kind, redundant]))
        for each in arguments:
            for array in (each.view, each.bound) if isinstance(each, Literals) else (each,):
                self.natives += [ints([array.size]), array.ravel()]

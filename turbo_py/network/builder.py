"""Builds a network a column at a time. Every argument is a column, with a row per expression."""

import numpy as np
from numpy.typing import NDArray

from turbo_py.base.columns import INFINITY, Ints, Ragged, distinct, ints
from turbo_py.base.errors import InputError
from turbo_py.network.network import Constraints, ConstraintTable, Network, Op

#: A column of variables.
Vars = Ints
Indices = NDArray[np.int32]

#: Of variables, and of constraints. The engines number them, and their bounds, in 32 bits.
MAX_SIZE = 200_000_000


class Builder:
    def __init__(self, lows: Ints, highs: Ints) -> None:
        """Starts from these variables, and no constraints."""
        self._bounds = np.stack((lows, highs))
        self._count = self._observed = len(lows)
        self._constraints = 0
        self._constants: dict[int, int] = {}
        self._posted: list[tuple[Op, Indices, Indices, Indices]] = []
        self._tables: list[ConstraintTable] = []

    @property
    def variable_count(self) -> int:
        return self._count

    @property
    def has_constraints(self) -> bool:
        return bool(self._posted or self._tables)

    def network(self) -> Network:
        """Ends the building."""
        empty = Constraints(*(ints([]) for _ in Constraints._fields))
        network = Network(ints([]), ints([]), empty, self._observed)
        self.add_to(network)
        return network

    def added_to(self, network: Network) -> Network:
        """As `add_to`, on a copy. The network itself, if nothing was posted."""
        if not self.has_constraints:
            return network
        extended = network.copy()
        self.add_to(extended)
        return extended

    def add_to(self, network: Network) -> None:
        """Ends the building, which started from this network's variables."""
        network.lows, network.highs = self._bounds[:, : self._count].copy()
        del self._bounds
        if self._posted:
            network.constraints = self._take_posted(network.constraints)
        kinds: dict[type, list[ConstraintTable]] = {}
        for table in (*network.tables, *self._tables):
            kinds.setdefault(type(table), []).append(table)
        network.tables, self._tables = [], []
        for kind in list(kinds):
            first, *others = kinds.pop(kind)
            network.tables += [first.joined(others)] if first.JOINS else [first, *others]

    def _take_posted(self, earlier: Constraints) -> Constraints:
        sizes = [len(x) for _, x, _, _ in self._posted]
        ops, *columns = zip(*self._posted, strict=True)
        self._posted = []
        joined = [np.concatenate((old, *columns.pop(0)), dtype=np.int64) for old in earlier[1:]]
        return Constraints(np.append(earlier.op, np.repeat(ints(ops), sizes)), *joined)

    def add(self, table: ConstraintTable) -> None:
        if len(table):
            self._tables.append(table)

    def low(self, x: Vars) -> Ints:
        return self._bounds[0][x]

    def high(self, x: Vars) -> Ints:
        return self._bounds[1][x]

    def extend(self, count: int, low: Ints | int = -INFINITY, high: Ints | int = INFINITY) -> Vars:
        """Fresh variables."""
        start, self._count = self._count, within_limit(self._count + count, "variables")
        if self._count > self._bounds.shape[1]:
            bounds = np.empty((2, self._count * 3 // 2), dtype=np.int64)
            bounds[:, :start] = self._bounds[:, :start]
            self._bounds = bounds
        self._bounds[0, start : self._count], self._bounds[1, start : self._count] = low, high
        return np.arange(start, self._count)

    def constants(self, values: Ints) -> Vars:
        """One shared variable for each distinct value."""
        ordered = distinct(values)
        listed = ordered.tolist()
        if new := [value for value in listed if value not in self._constants]:
            variables = self.extend(len(new), ints(new), ints(new))
            self._constants.update(zip(new, variables.tolist(), strict=True))
        return ints([self._constants[value] for value in listed])[np.searchsorted(ordered, values)]

    def constant(self, value: int, count: int) -> Vars:
        if value not in self._constants:
            self._constants[value] = int(self.extend(1, value, value)[0])
        return np.full(count, self._constants[value])

    def narrow(self, x: Vars, low: Ints | int = -INFINITY, high: Ints | int = INFINITY) -> None:
        """The paper's `update`."""
        np.maximum.at(self._bounds[0], x, low)
        np.minimum.at(self._bounds[1], x, high)

    def post(self, x: Vars, op: Op, y: Vars, z: Vars) -> None:
        self._constraints = within_limit(self._constraints + len(x), "constraints")
        if len(x):
            self._posted.append((op, x.astype(np.int32), y.astype(np.int32), z.astype(np.int32)))

    def equate(self, x: Vars, y: Vars) -> None:
        self.post(self.constant(1, len(x)), Op.EQ, x, y)

    def apply(self, op: Op, y: Vars, z: Vars, into: Vars | None = None) -> Vars:
        """The variables that hold y op z: `into`, or else fresh ones."""
        if into is None:
            into = self.extend(len(y), *self._hull(op, y, z))
        self.post(into, op, y, z)
        return into

    def indicator(self, x: Vars, values: Ints) -> Vars:
        """Booleans that say whether x takes the values."""
        return self.apply(Op.EQ, x, self.constants(values))

    def _hull(self, op: Op, y: Vars, z: Vars) -> tuple[Ints | int, Ints | int]:
        """Enough to know a Boolean as one. Root propagation finds the other bounds."""
        if op in (Op.EQ, Op.LE):
            return 0, 1
        if op in (Op.MIN, Op.MAX):
            pick = np.minimum if op is Op.MIN else np.maximum
            return pick(self.low(y), self.low(z)), pick(self.high(y), self.high(z))
        return -INFINITY, INFINITY

    def fold(self, op: Op, rows: Ragged, empty: int, into: Vars | None = None) -> Vars:
        """Combines each row by a balanced tree of `op`. An empty row has the value `empty`."""
        result = self.constant(empty, len(rows)) if (rows.sizes == 0).any() else rows.sizes.copy()
        owners = np.arange(len(rows))
        single, short = rows.sizes == 1, rows.sizes < 2
        result[single] = rows.values[rows.offsets[:-1][single]]
        if into is not None:
            self.equate(into[short], result[short])
        while not short.all() and len(rows):
            pair, longer = rows.sizes == 2, rows.sizes > 2
            at, done = rows.offsets[:-1][pair], owners[pair]
            targets = None if into is None else into[done]
            result[done] = self.apply(op, rows.values[at], rows.values[at + 1], targets)
            rows, owners = self._halve(op, rows.take(longer)), owners[longer]
        return result

    def _halve(self, op: Op, rows: Ragged) -> Ragged:
        odd = rows.positions % 2 == 1
        right = np.flatnonzero(odd)
        values = rows.values.copy()
        values[right - 1] = self.apply(op, values[right - 1], values[right])
        return Ragged(values[~odd], (rows.sizes + 1) // 2)


def within_limit(count: int, what: str) -> int:
    if count > MAX_SIZE:
        raise InputError(f"the model is too large: its network has over {MAX_SIZE:,} {what}")
    return count

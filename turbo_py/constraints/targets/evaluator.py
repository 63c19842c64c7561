"""The builder to which n-ary constraints post what the local search evaluates."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from turbo_py.base.columns import INFINITY, Ints, Mask, Ragged, ints
from turbo_py.base.parameters import parameters
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.builder import Vars
from turbo_py.network.network import Constraints, Network, Op

#: A walker's values are within this, and the terms of its sums together within the other.
MAX_VALUE, _MAX_TOTAL = 2**40, 2.0**59


class Function(IntEnum):
    """What an invariant makes of its inputs. As in native/local/graph.h."""

    #: The total: the weighted sum, plus the constant.
    SUM = 0
    #: Whether the total is at most, or equal to, 0.
    AT_MOST = 1
    EQUAL = 2
    #: Only in the graph: a constraint that the total be at most 0.
    LIMIT = 3
    #: The weight of a tally's inputs with one value. That plus the tally's constant is this node.
    COUNT = 4
    TALLY = 5
    #: The distance to a word of the automaton that the tables have at the constant.
    AUTOMATON = 6
    #: The tables' entry at the input plus the constant.
    LOOKUP = 7
    #: The first input picks one of the others, which are numbered from the constant on.
    ELEMENT = 8
    PRODUCT = 9
    QUOTIENT = 10
    REMAINDER = 11
    MINIMUM = 12
    MAXIMUM = 13
    #: Only in the graph: a constant, or what moves set.
    SOURCE = 14


_OPERATORS = {
    Op.DIV: Function.QUOTIENT,
    Op.MOD: Function.REMAINDER,
    Op.MIN: Function.MINIMUM,
    Op.MAX: Function.MAXIMUM,
}


class TooLarge(Exception):
    """The network is left to the other subsolvers."""


class Invariants(NamedTuple):
    """In each row, output = function(inputs)."""

    functions: Ints
    outputs: Vars
    constants: Ints
    #: Whether it is only a way to compute the output, and no constraint.
    optional: Mask
    inputs: Ragged
    #: One for each input. None is 0.
    coefficients: Ints


class Evaluator(Expander):
    def __init__(self, network: Network, *, breaks_symmetries: bool) -> None:
        super().__init__(network)
        #: If not, the constraints that the model says do are set aside.
        self.breaks_symmetries, self.set_aside = breaks_symmetries, list[Any]()
        #: Whether it lacks a continuous part.
        self.is_relaxed = False
        #: Globals that a structure may keep true. The rest of them are expanded.
        self.deferred: list[Any] = []
        #: Scopes whose variables may well trade values, and those that must all differ.
        self.groups: list[Ragged] = []
        self.cliques: list[Ragged] = []
        #: For the start of an optional task: the start that it then is, and its presence.
        self.aliases: dict[int, tuple[int, int]] = {}
        #: What the automata need: distances in all, and the most states.
        self.distances, self.widest_automaton = 0, 0
        self._parts: list[Invariants] = []
        self._arrays, self._table_size = [ints([])], 0
        self._size = 0

    def add(self, table: Any) -> None:
        if len(table):
            table.evaluate(self)

    def defer(self, table: Any) -> None:
        self.deferred += [table.take(ints([row])) for row in range(len(table))]

    def add_source(self) -> None:
        variables = np.arange(self._count)
        self.narrow(
            variables,
            *(np.clip(end(variables), -MAX_VALUE, MAX_VALUE) for end in (self.low, self.high)),
        )
        for table in self.source.tables:
            self.add(table)
        self._add_ternaries(self.source.constraints)

    def extend(self, count: int, low: Ints | int = -INFINITY, high: Ints | int = INFINITY) -> Vars:
        self._grow(count)
        return super().extend(count, *(np.clip(end, -MAX_VALUE, MAX_VALUE) for end in (low, high)))

    def require_room(self, size: float) -> None:
        if self._size + size > parameters.invariants_max_size:
            raise TooLarge

    def _grow(self, size: int) -> None:
        self.require_room(size)
        self._size += size

    def table(self, entries: Ints) -> int:
        """Appends to the tables, and says where."""
        self._arrays.append(entries)
        self._table_size += len(entries)
        return self._table_size - len(entries)

    def invariants(
        self,
        function: Ints | Function,
        outputs: Vars,
        inputs: Ragged,
        constants: Ints | int = 0,
        coefficients: Ints | int = 1,
        *,
        optional: bool = False,
    ) -> None:
        self._grow(len(inputs.values))
        zeros, weights = np.zeros_like(outputs), np.zeros_like(inputs.values) + coefficients
        functions, constants, x = zeros + function, zeros + constants, inputs.values
        is_linear, low, high = (functions <= Function.LIMIT)[inputs.rows], self.low(x), self.high(x)
        sizes = np.abs(weights, dtype=float) * np.where(is_linear, np.maximum(-low, high), 1)
        if (inputs.reduce(np.add, of=sizes) + np.abs(constants) > _MAX_TOTAL).any():
            raise TooLarge
        folded = is_linear & (low == high)
        constants += inputs.reduce(np.add, of=np.where(folded, weights * low, 0))
        kept = (weights != 0) & ~folded
        self._parts.append(
            Invariants(
                functions,
                outputs.copy(),
                constants,
                zeros < optional,
                inputs.where(kept),
                weights[kept],
            )
        )

    def sums(self, terms: Ragged, coefficients: Ints, constants: Ints | int = 0) -> Vars:
        """A new variable for each total."""
        ends = coefficients * self.low(terms.values), coefficients * self.high(terms.values)
        low, high = (
            terms.reduce(np.add, of=pick(*ends)) + constants for pick in (np.minimum, np.maximum)
        )
        totals = self.extend(len(terms), low, high)
        self.invariants(Function.SUM, totals, terms, constants, coefficients)
        return totals

    def value_ranges(self, scopes: Ragged) -> tuple[Ints, Ints]:
        """For each scope, its least value and how many there are up to its greatest."""
        lows = scopes.reduce(np.minimum, of=self.low(scopes.values))
        return lows, scopes.reduce(np.maximum, of=self.high(scopes.values)) - lows + 1

    def tally(self, scopes: Ragged, weights: Ints, lows: Ints, widths: Ints) -> Ragged:
        """For each scope and each value of a range that holds its domains: a new variable with the
        total weight of the variables that take that value."""
        least, most = (
            scopes.reduce(np.add, of=pick(weights, 0)) for pick in (np.minimum, np.maximum)
        )
        rows = np.repeat(np.arange(len(scopes)), widths)
        counts = Ragged(self.extend(len(rows), least[rows], most[rows]), widths)
        tallies = self.extend(len(scopes), 0, 1)
        self.invariants(
            Function.TALLY, tallies, scopes, counts.values[counts.offsets[:-1]] - lows, weights
        )
        self.invariants(Function.COUNT, counts.values, Ragged.beside(tallies[rows]))
        self.groups.append(scopes)
        return counts

    def tally_into(
        self, scopes: Ragged, weights: Ints, first: Ints, totals: Ragged, op: Op
    ) -> None:
        """The weight of each value from the first on is equal to, or at most, a total."""
        counts = self.tally(scopes, weights, first, totals.sizes).values
        self.post(self.constant(1, len(counts)), op, counts, totals.values)

    def rows(self) -> Invariants:
        """All so far. Each keeps its number."""
        self._add_ternaries(self.take_ternaries())
        *columns, raggeds, weights = zip(*self._parts, strict=True)
        functions, outputs, constants, optional = map(np.concatenate, columns)
        inputs, coefficients = Ragged.stacked(raggeds), np.concatenate(weights)
        self._parts = [Invariants(functions, outputs, constants, optional, inputs, coefficients)]
        return self._parts[0]

    def tables(self) -> Ints:
        self._arrays = [np.clip(np.concatenate(self._arrays), -2 * MAX_VALUE, 2 * MAX_VALUE)]
        return self._arrays[0]

    def _add_ternaries(self, constraints: Constraints) -> None:
        _, x, y, z = constraints.take(constraints.op == Op.ADD)
        signs = np.tile([1, 1, -1], len(x))
        self.invariants(Function.EQUAL, self.constant(1, len(x)), Ragged.beside(y, z, x), 0, signs)
        for op, function in ((Op.EQ, Function.EQUAL), (Op.LE, Function.AT_MOST)):
            _, x, y, z = constraints.take(constraints.op == op)
            self.invariants(function, x, Ragged.beside(y, z), 0, np.tile([1, -1], len(x)))
        # A product with a constant is linear.
        _, x, y, z = constraints.take(constraints.op == Op.MUL)
        y, z = np.where(self.low(y) == self.high(y), (z, y), (y, z))
        scales = self.low(z) == self.high(z)
        self.invariants(Function.SUM, x[scales], Ragged.beside(y[scales]), 0, self.low(z[scales]))
        self.invariants(Function.PRODUCT, x[~scales], Ragged.beside(y[~scales], z[~scales]))
        for op, function in _OPERATORS.items():
            _, x, y, z = constraints.take(constraints.op == op)
            self.invariants(function, x, Ragged.beside(y, z))

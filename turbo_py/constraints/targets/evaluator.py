"""The builder to which n-ary constraints post what the local search evaluates."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from turbo_py.base.columns import INFINITY, Ints, Ragged, ints
from turbo_py.base.parameters import parameters
from turbo_py.constraints.targets.expander import Expander
from turbo_py.network.builder import Vars
from turbo_py.network.network import Constraints, Network, Op


class Function(IntEnum):
    """What an invariant makes of its inputs. As in native/cpu/local/invariants.h."""

    #: Whether the weighted sum is at most, or equal to, the constant.
    AT_MOST = 0
    EQUAL = 1
    #: Whether they all differ. The tables have room to count each value, at that plus the constant.
    DIFFERENT = 2
    #: The tables' entry at the input plus the constant.
    LOOKUP = 3
    #: The first input picks one of the others, which are numbered from the constant on.
    ELEMENT = 4
    PRODUCT = 5
    QUOTIENT = 6
    REMAINDER = 7
    MINIMUM = 8
    MAXIMUM = 9


_OPERATORS = {
    Op.MUL: Function.PRODUCT,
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
    inputs: Ragged
    #: One for each input. None is 0.
    coefficients: Ints


class Evaluator(Expander):
    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self._parts: list[Invariants] = []
        self._arrays, self._table_size = [ints([])], 0
        self._size = 0

    def add(self, table: Any) -> None:
        if len(table):
            table.evaluate(self)

    def extend(self, count: int, low: Ints | int = -INFINITY, high: Ints | int = INFINITY) -> Vars:
        self._grow(count)
        return super().extend(count, low, high)

    def require_room(self, size: float) -> None:
        if self._size + size > parameters.invariants_max_size:
            raise TooLarge

    def _grow(self, size: int) -> None:
        self.require_room(size)
        self._size += size

    def table(self, entries: Ints) -> int:
        """Appends to the tables, and says where."""
        self._grow(len(entries))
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
    ) -> None:
        self._grow(len(inputs.values))
        zeros, weights = np.zeros_like(outputs), np.zeros_like(inputs.values) + coefficients
        inputs, weights = inputs.where(weights != 0), weights[weights != 0]
        self._parts.append(
            Invariants(zeros + function, outputs, zeros + constants, inputs, weights)
        )

    def finish(self) -> tuple[Invariants, Ints, Ints, Ints]:
        """Evaluates the source. Returns the invariants, the tables, the lows and the highs."""
        for table in self.source.tables:
            self.add(table)
        self._add_ternaries(self.source.constraints)
        self._add_ternaries(self.take_ternaries())
        *columns, inputs, coefficients = zip(*self._parts, strict=True)
        functions, outputs, constants = map(np.concatenate, columns)
        joined = Invariants(
            functions, outputs, constants, Ragged.stacked(inputs), np.concatenate(coefficients)
        )
        variables = np.arange(self._count)
        return joined, np.concatenate(self._arrays), self.low(variables), self.high(variables)

    def _add_ternaries(self, constraints: Constraints) -> None:
        _, x, y, z = constraints.take(constraints.op == Op.ADD)
        signs = np.tile([1, 1, -1], len(x))
        self.invariants(Function.EQUAL, self.constant(1, len(x)), Ragged.beside(y, z, x), 0, signs)
        for op, function in ((Op.EQ, Function.EQUAL), (Op.LE, Function.AT_MOST)):
            _, x, y, z = constraints.take(constraints.op == op)
            self.invariants(function, x, Ragged.beside(y, z), 0, np.tile([1, -1], len(x)))
        for op, function in _OPERATORS.items():
            _, x, y, z = constraints.take(constraints.op == op)
            self.invariants(function, x, Ragged.beside(y, z))

"""From invariants to a graph without cycles. A row defines a variable where it can, and else
becomes a constraint: a node with narrow bounds. Variables keep their numbers as nodes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from turbo_py.base.columns import Ints, Mask, Ragged, ints, marked, sorting_order
from turbo_py.constraints.targets.evaluator import MAX_VALUE, Evaluator, Function, Invariants
from turbo_py.native.library import allocated, native
from turbo_py.native.structs import Struct

#: The bits of a polarity: a lower value would be better, or a higher one.
LOWER, HIGHER = 1, 2


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """A column for each property of a node. native/local/graph.h says what they mean."""

    functions: Ints
    constants: Ints
    inputs: Ragged
    coefficients: Ints
    lows: Ints
    highs: Ints
    levels: Ints
    #: The invariant that it comes from, or -1.
    rows: Ints
    tables: Ints
    #: So many of the nodes, from the first on, are variables.
    variable_count: int

    def __len__(self) -> int:
        return len(self.functions)

    @cached_property
    def is_free(self) -> Mask:
        """The sources that are no constants."""
        return (self.functions == Function.SOURCE) & (self.lows < self.highs)

    @cached_property
    def users(self) -> Ragged:
        return Ragged.grouped(self.inputs.values, self.inputs.rows, len(self))

    @cached_property
    def may_be_violated(self) -> Mask:
        """False only where the inputs' bounds show that the node's own hold."""
        x, inputs, functions = self.inputs.values, self.inputs, self.functions
        ends = self.coefficients * self.lows[x], self.coefficients * self.highs[x]
        least, most = (
            inputs.reduce(np.add, of=pick(*ends)) + self.constants
            for pick in (np.minimum, np.maximum)
        )
        for function, pick in ((Function.MINIMUM, np.minimum), (Function.MAXIMUM, np.maximum)):
            own = functions == function
            least[own], most[own] = (inputs.reduce(pick, of=end)[own] for end in ends)
        compares = (functions == Function.AT_MOST) | (functions == Function.EQUAL)
        least[compares], most[compares] = 0, 1
        is_known = (functions <= Function.LIMIT) | (functions >= Function.MINIMUM)
        is_cut = (most > self.highs) | ((least < self.lows) & (functions != Function.LIMIT))
        return (is_cut | ~is_known) & (functions != Function.SOURCE)

    @cached_property
    def directions(self) -> Ints:
        """1 where a node rises with its terms, -1 where it falls, and else 0."""
        rises = (self.functions == Function.SUM) | (self.functions >= Function.MINIMUM)
        are_natural = self.inputs.where(self.lows[self.inputs.values] < 0).sizes == 0
        rises |= (self.functions == Function.PRODUCT) & are_natural
        return 1 * rises - (self.functions == Function.AT_MOST)

    def scales(self) -> Ints:
        """To base 2, by how much a node's result changes in a usual move."""
        steps = np.maximum((self.highs - self.lows) / 32, 1)
        is_tally = self.functions == Function.TALLY
        terms = np.abs(self.coefficients) * np.where(
            is_tally[self.inputs.rows], 1, steps[self.inputs.values]
        )
        means = self.inputs.reduce(np.add, of=terms) / np.maximum(self.inputs.sizes, 1)
        steps = np.where(self.functions <= Function.LIMIT, means, steps)
        counts = np.flatnonzero(self.functions == Function.COUNT)
        steps[counts] = means[self.inputs.values[self.inputs.offsets[counts]]]
        return ints(np.log2(np.maximum(steps, 1)))

    def polarities(self, own: Ints) -> Ints:
        """What each node's users want of it, given what some nodes want of themselves."""
        users = self.inputs.rows
        signs = np.sign(self.coefficients) * self.directions[users]
        order, bits = np.argsort(-self.levels[users], kind="stable"), own.copy()
        edges = users[order], self.inputs.values[order], signs[order]
        native().turbo_spread_polarity(*edges, len(order), bits)
        return bits


def orient(net: Evaluator, sources: Ints, early: Ints, late: Ints) -> Graph:
    """Nothing defines the `sources`. Where there is a choice, the `early` variables become sources
    too, and the `late` ones do not."""
    rows, variables = net.rows(), np.arange(net.variable_count)
    lows, highs = net.low(variables), net.high(variables)
    in_tally = (rows.functions == Function.COUNT) | (rows.functions == Function.TALLY)
    is_tally = marked(rows.outputs[in_tally], len(lows))
    pivots, ranks = _pivots(rows, lows, highs)
    ranks[late] = np.maximum(ranks[late], 3)
    ranks[is_tally] = 5
    definitions, levels = np.full(len(lows), -1), np.zeros_like(lows)
    orientation = Struct(
        "Orientation",
        outputs=rows.outputs,
        first_inputs=rows.inputs.offsets,
        inputs=rows.inputs.values,
        is_pivot=pivots,
        is_known=((lows == highs) & ~is_tally) | marked(sources, len(lows)),
        order=sorting_order(ranks, ~marked(early, len(lows)), highs - lows),
        definitions=definitions,
        levels=levels,
        rows=len(rows.outputs),
        variables=len(lows),
    )
    allocated(native().turbo_orient(orientation))
    return _Nodes(rows, definitions, lows, highs, levels).graph(net.tables())


def _pivots(rows: Invariants, lows: Ints, highs: Ints) -> tuple[Mask, Ints]:
    """The inputs for which an equation may be solved; and a rank for each variable, by which the
    lower become sources first."""
    inputs, count = rows.inputs, len(lows)
    is_equation = (rows.functions == Function.EQUAL) & (lows[rows.outputs] == 1)
    # One Boolean of a long sum can seldom make up for the others.
    is_roomy = ((highs - lows)[inputs.values] > 1) | (inputs.sizes == 2)[inputs.rows]
    pivots = is_equation[inputs.rows] & (np.abs(rows.coefficients) == 1) & is_roomy
    ranks = 1 * marked(inputs.values[pivots], count)
    ranks[rows.outputs[rows.optional]] = 2
    ranks[rows.outputs[~rows.optional]] = 4
    return pivots & (ranks[inputs.values] == 1), ranks


class _Nodes:
    """First the variables, then a node for each row that defines none, and then a comparison of
    each of those with its output, unless that is fixed."""

    def __init__(
        self, rows: Invariants, definitions: Ints, lows: Ints, highs: Ints, levels: Ints
    ) -> None:
        self._variables = len(lows)
        checks = np.flatnonzero(
            ~marked(definitions[definitions >= 0], len(rows.outputs)) & ~rows.optional
        )
        self._rows = np.append(definitions, checks)
        own = np.flatnonzero(self._rows >= 0)
        self._outputs = np.append(np.arange(len(lows)), rows.outputs[checks])
        self._lows, self._highs = lows[self._outputs], highs[self._outputs]
        self._functions = np.full(len(self._rows), Function.SOURCE)
        self._constants, sizes = np.zeros_like(self._rows), np.zeros_like(self._rows)
        inputs = rows.inputs.take(self._rows[own])
        self._functions[own], sizes[own] = rows.functions[self._rows[own]], inputs.sizes
        self._constants[own] = rows.constants[self._rows[own]]
        self._inputs = Ragged(inputs.values, sizes)
        self._coefficients = rows.inputs.like(rows.coefficients).take(self._rows[own]).values
        above = self._inputs.reduce(np.maximum, of=levels[inputs.values]) + 1
        self._levels = np.append(levels, above[len(lows) :])
        self._solve_equations()
        self._harden_comparisons()

    def _scale(self, factors: Ints) -> None:
        self._coefficients = self._coefficients * factors[self._inputs.rows]
        self._constants = self._constants * factors

    def _solve_equations(self) -> None:
        is_pivot = self._inputs.values == self._inputs.rows
        solved, factors = self._inputs.rows[is_pivot], np.ones_like(self._rows)
        factors[solved], self._functions[solved] = -self._coefficients[is_pivot], Function.SUM
        self._scale(factors)
        self._inputs, self._coefficients = (
            self._inputs.where(~is_pivot),
            self._coefficients[~is_pivot],
        )

    def _harden_comparisons(self) -> None:
        """One with a fixed result gets the size of its violation."""
        is_fixed = self._lows == self._highs
        limits = is_fixed & (self._functions == Function.AT_MOST)
        equations = is_fixed & (self._functions == Function.EQUAL) & (self._lows == 1)
        negated = limits & (self._lows == 0)
        self._scale(1 - 2 * negated)
        self._constants += negated
        self._functions[limits], self._functions[equations] = Function.LIMIT, Function.SUM
        self._lows[limits | equations] = self._highs[limits | equations] = 0
        self._lows[limits] = -MAX_VALUE

    def graph(self, tables: Ints) -> Graph:
        checks = np.arange(self._variables, len(self._rows))
        outputs = self._outputs[checks]
        is_open = self._lows[outputs] < self._highs[outputs]
        checks, outputs = checks[is_open], outputs[is_open]
        zeros = np.zeros_like(checks)
        return Graph(
            functions=np.append(self._functions, zeros + Function.SUM),
            constants=np.append(self._constants, zeros),
            inputs=Ragged.stacked([self._inputs, Ragged.beside(checks, outputs)]),
            coefficients=np.append(self._coefficients, np.tile([1, -1], len(checks))),
            lows=np.append(self._lows, zeros),
            highs=np.append(self._highs, zeros),
            levels=np.append(
                self._levels, np.maximum(self._levels[checks], self._levels[outputs]) + 1
            ),
            rows=np.append(self._rows, self._rows[checks]),
            tables=tables,
            variable_count=self._variables,
        )

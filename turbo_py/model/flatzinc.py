"""A FlatZinc model as columns.

An operand is an int64: a literal stands for itself, with false as 0 and true as 1, and variable
number n is VARIABLE + n.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeAlias

import numpy as np

from turbo_py.base.columns import LIMIT, Arrays, Ints, Mask, Ragged, Sets, batches, ints

if TYPE_CHECKING:
    from turbo_py.model.continuous import Continuous

VARIABLE = LIMIT + 2**40
#: The predicate whose arguments are assumptions. For the search, they are constraints.
ASSUME = "fzn_assume"


def variables_in(operands: Ints) -> Ints:
    """The numbers of the variables among the operands."""
    return operands[operands >= VARIABLE] - VARIABLE


Column: TypeAlias = Ints | Arrays | Sets


@dataclass(frozen=True, eq=False, repr=False)
class Calls:
    """Every call of one predicate: a column for each argument."""

    predicate: str
    arguments: tuple[Column, ...]
    lines: Ints  # Negated for a call that stands for part of a declaration.

    @property
    def selects(self) -> bool:
        """Whether this is an element, which reads one entry of its array and not all."""
        return "_element" in self.predicate

    def sizes(self) -> Ints:
        """About how many values each call reads."""
        sizes = np.ones_like(self.lines)
        for column in self.arguments:
            if isinstance(column, Sets):
                sizes += column.lows.sizes
            elif isinstance(column, Arrays) and not self.selects:
                sizes += column.pool.sizes[column.rows]
        return sizes

    def batches(self) -> Iterator[Calls]:
        """The calls in parts that bound the working memory."""
        return map(self.take, batches(self.sizes()))

    def take(self, rows: Ints) -> Calls:
        columns = tuple(column.take(rows) for column in self.arguments)
        return Calls(self.predicate, columns, self.lines[rows])


class Scale:
    """The float that an integer n stands for: (factor * n + offset) / denominator."""

    def __init__(self, factor: int, offset: int, denominator: int) -> None:
        self.factor, self.offset, self.denominator = factor, offset, denominator

    def nearest(self, value: int) -> float:
        return (self.factor * value + self.offset) / self.denominator

    def text(self, value: int) -> str:
        """A float literal: the exact decimal if there is one, else the nearest double."""
        numerator, places = self.factor * value + self.offset, self.denominator.bit_length()
        digits, rest = divmod(abs(numerator) * 10**places, self.denominator)
        if rest:
            return repr(self.nearest(value))
        whole, fraction = divmod(digits, 10**places)
        return f"{'-' * (numerator < 0)}{whole}.{str(fraction).zfill(places).rstrip('0') or 0}"


class Bits(Scale):
    """That of a continuous variable, for which an assignment holds the bits of a double."""

    def __init__(self) -> None:
        super().__init__(1, 0, 1)

    def nearest(self, value: int) -> float:
        return float(np.int64(value).view(np.float64))

    def text(self, value: int) -> str:
        digits, mark, exponent = repr(self.nearest(value)).partition("e")
        return digits + ".0" * ("." not in digits) + mark + exponent


@dataclass(frozen=True, eq=False, repr=False)
class Output:
    """A variable or an array that solutions show."""

    name: str
    boolean: bool
    operands: Ints
    index_sets: tuple[tuple[int, int], ...] | None  # None for a single variable.
    scales: tuple[Scale, ...] = ()  # For floats, that of each operand.
    #: For sets: a row for each, with the value that each of its operands says is a member.
    universes: Ragged | None = None

    def sets(self, values: Ints) -> list[list[list[int]]]:
        """For each row of its operands' values: the members of each of its sets, in order."""
        assert self.universes is not None
        return members_of(self.universes, values)


def members_of(universes: Ragged, values: Ints) -> list[list[list[int]]]:
    """Each row of `values` has a Boolean for each value of each universe."""
    rows, places = np.nonzero(values)
    count = len(universes)
    sizes = np.bincount(rows * count + universes.rows[places], None, len(values) * count)
    members = iter(universes.values[places].tolist())
    solutions = sizes.reshape(len(values), count).tolist()
    return [[list(islice(members, size)) for size in each] for each in solutions]


@dataclass(frozen=True, eq=False, repr=False)
class Annotation:
    """An annotation of the solve item. An argument is an operand, an array of operands, a float,
    another annotation, a list of annotations, or None for anything else."""

    name: str
    arguments: tuple[object, ...] = ()


class Goal(Enum):
    SATISFY = "satisfy"
    MINIMIZE = "minimize"
    MAXIMIZE = "maximize"


class Objective(NamedTuple):
    goal: Goal
    operand: int
    #: That of a float. Its factor is not negative.
    scale: Scale | None = None


class StatedSets(Protocol):
    """The constraints on sets as the file states them. The solver gets calls over Booleans."""

    #: Roughly how many values a check reads for one assignment.
    size: int

    def violated(self, assignments: Ints) -> tuple[str, int] | None:
        """The predicate and the line of a call that some assignment violates."""


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Holes in domains, initialisers and the element domains of arrays are among the calls."""

    lows: Ints
    highs: Ints
    introduced: Mask  # Made by the compiler, or defined by a constraint.
    calls: tuple[Calls, ...]
    outputs: tuple[Output, ...]
    #: A satisfaction problem has none. Each later one decides among the solutions that are best in
    #: all before it.
    objectives: tuple[Objective, ...]
    annotations: tuple[Annotation, ...]
    #: The name of each operand that is assumed to be true.
    assumptions: dict[int, str] = field(default_factory=dict)
    #: If some variable lacks a bound: the user's names of single variables, with their operands.
    names: tuple[tuple[str, int], ...] = ()
    #: If the integers do not determine its floats. Outputs and objectives may name its variables.
    continuous: Continuous | None = None
    #: The numbers of the variables that say whether a value is in a set variable.
    memberships: Ints = field(default_factory=lambda: ints([]))
    #: Only the checker reads these. A model that lacks some of the file's calls must lack them too.
    stated_sets: StatedSets | None = None

    @property
    def output_operands(self) -> Ints:
        return np.concatenate([ints([]), *(output.operands for output in self.outputs)])

    @property
    def objective_operands(self) -> Ints:
        return ints([each.operand for each in self.objectives])

"""Collects linear rows over codes of any kind, and the Booleans that switch them."""

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import inf

import numpy as np

from turbo_py.base.columns import INFINITY, Floats, Ints, Ragged, distinct, ints
from turbo_py.base.real_rows import ALWAYS, RealRows
from turbo_py.frontend.draft import Refusal
from turbo_py.frontend.floats.definitions import Definitions
from turbo_py.frontend.symbols import FLOAT, FLOAT_VARIABLE
from turbo_py.model.flatzinc import VARIABLE

#: Each is a coefficient and a code. The integer constant 1 stands for a constant term.
Terms = Sequence[tuple[float, int]]
#: An operand, and the value that it has where a row must hold.
Guard = tuple[int, int]
TRUE: Guard = 1, 1

_RELATIONS = "le", "lt", "eq"
#: Products and sums of a few such numbers are far from overflowing.
_MAX_NUMBER = 1e60


def negated(terms: Terms) -> Terms:
    return [(-a, code) for a, code in terms]


class RowBuilder:
    def __init__(self, definitions: Definitions) -> None:
        self.draft, self.exact, self.known = definitions.draft, definitions.exact, definitions.known
        self._coefficients, self._codes = array("d"), array("q")
        # For each row: its size, relation, guard's operand and value, and choice.
        self._rows = array("q")
        self._bounds: dict[int, tuple[float, float]] = {}
        self._indicators: dict[tuple[int, int, int], list[int]] = {}

    def add(self, terms: Terms, relation: str, guard: Guard = TRUE, choice: int = -1) -> None:
        """The sum is "le", "lt" or "eq" 0."""
        if guard[0] < VARIABLE and guard[0] != guard[1]:
            return
        if terms:
            coefficients, codes = zip(*terms, strict=True)
            self._coefficients.extend(coefficients)
            self._codes.extend(codes)
        self._rows.extend((len(terms), _RELATIONS.index(relation), *guard, choice))

    def compare(
        self, terms: Terms, relation: str, holds: int = 1, *, is_half: bool = False
    ) -> None:
        """`holds` is whether the sum is "le", "lt", "eq" or "ne" 0; or, if half, implies that."""
        self._require(terms, relation, (holds, 1))
        if not is_half:
            opposite = {"le": "lt", "lt": "le", "eq": "ne", "ne": "eq"}[relation]
            self._require(negated(terms), opposite, (holds, 0))

    def _require(self, terms: Terms, relation: str, guard: Guard) -> None:
        if relation != "ne":
            self.add(terms, relation, guard)
        elif guard[0] >= VARIABLE or guard[0] == guard[1]:
            below, above = self.exact.boolean(), self.exact.boolean()
            sign = 1 if guard[1] else -1
            self.exact.post("int_lin_eq", [1, 1, -sign], [below, above, guard[0]], 1 - guard[1])
            self.add(terms, "lt", (below, 1))
            self.add(negated(terms), "lt", (above, 1))

    def one_of(self, count: int) -> list[int]:
        """New Booleans, of which exactly one is true."""
        booleans = [self.exact.boolean() for _ in range(count)]
        self.exact.post("int_lin_eq", [1] * count, booleans, 1)
        return booleans

    def indicators(self, operand: int, low: int, high: int) -> list[int]:
        """For each of these values, whether the operand has it. It must have one."""
        if (key := (operand, low, high)) not in self._indicators:
            self.draft.count_values(high - low + 1)
            values = list(range(low, high + 1))
            booleans = self._indicators[key] = self.one_of(len(values))
            for value, boolean in zip(values, booleans, strict=True):
                self.exact.post("int_eq_reif", operand, value, boolean)
        return self._indicators[key]

    def new_float(self, low: float = -inf, high: float = inf) -> int:
        (code,) = self.draft.new_float_variables(1, introduced=True)
        self._bounds[code] = low, high
        return code

    def narrow(self, code: int, low: float, high: float) -> None:
        """Of a continuous variable."""
        old = self.bounds(code)
        self._bounds[code] = max(old[0], low), min(old[1], high)

    def bounds(self, code: int) -> tuple[float, float]:
        if self.known.lacks(code):
            return self._bounds.get(code, (-inf, inf))
        value = self.known[code]
        ends = [
            float(value.at(end)) if abs(end) < INFINITY else inf * end * value.factor
            for end in self.draft.bounds(value.variable)
        ]
        return min(ends), max(ends)

    def continuous(self) -> list[int]:
        """The codes of the continuous variables, in the order of their numbers."""
        return list(filter(self.known.lacks, range(FLOAT_VARIABLE, self.draft.next_float_variable)))

    def finish(self) -> tuple[RealRows, Ints]:
        """No integer variable may follow. Also gives each row's choice."""
        sizes, relations, operands, truths, choices = ints(self._rows).reshape(-1, 5).T
        a, (numbers, factors, offsets) = np.array(self._coefficients), self._affine(self._codes)
        guards = np.where(operands >= VARIABLE, 2 * (operands - VARIABLE) + 1 - truths, ALWAYS)
        columns = Ragged(numbers, sizes.copy())
        a, limits = a * factors, -np.bincount(columns.rows, a * offsets, len(columns)).astype(float)
        if not (np.abs(np.append(a, limits)) < _MAX_NUMBER).all():
            raise Refusal(f"a number in a linear constraint over floats is beyond {_MAX_NUMBER:g}")
        equal, strict = (relations == _RELATIONS.index(each) for each in ("eq", "lt"))
        rows = replace(RealRows.of(columns, a, limits), equal=equal, strict=strict, guards=guards)
        return rows.where(rows.coefficients != 0).collected(), choices.copy()

    def _affine(self, given: Iterable[int]) -> tuple[Ints, Floats, Floats]:
        """Each code is a variable's number times a factor, plus an offset."""
        codes = ints(given)
        numbers, factors, offsets = codes * 0, np.zeros(len(codes)), np.zeros(len(codes))
        is_integer = (codes >= VARIABLE) & (codes < FLOAT)
        is_literal = (codes >= FLOAT) & (codes < FLOAT_VARIABLE)
        offsets[codes < VARIABLE] = codes[codes < VARIABLE]
        offsets[is_literal] = np.array(self.draft.symbols.floats)[codes[is_literal] - FLOAT]
        numbers[is_integer], factors[is_integer] = codes[is_integer] - VARIABLE, 1

        at = np.flatnonzero(codes >= FLOAT_VARIABLE)
        first, reals = self.draft.next_variable - VARIABLE, ints(self.continuous())
        numbers[at], factors[at] = first + np.searchsorted(reals, codes[at]), 1
        known = [code for code in distinct(codes[at]).tolist() if not self.known.lacks(code)]
        at = at[np.isin(codes[at], known)]
        values, places = [self.known[code] for code in known], np.searchsorted(known, codes[at])
        numbers[at] = ints([max(each.variable - VARIABLE, 0) for each in values])[places]
        factors[at] = np.array([each.factor / each.denominator for each in values])[places]
        offsets[at] = np.array([each.offset / each.denominator for each in values])[places]
        return numbers, factors, offsets

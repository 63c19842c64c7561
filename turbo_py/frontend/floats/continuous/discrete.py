"""Which floats follow from integers, though not exactly: irrational ones, and those too long."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from turbo_py.base.columns import Floats
from turbo_py.base.parameters import parameters
from turbo_py.frontend.floats.comparisons import Comparison
from turbo_py.frontend.floats.continuous.builder import RowBuilder, Terms
from turbo_py.frontend.floats.continuous.meanings import FUNCTIONS
from turbo_py.frontend.floats.definitions import Constraint
from turbo_py.frontend.floats.functions import Function

Form = TypeVar("Form")
#: Of the definitions that are followed from one float.
_MAX_DEPTH = 50


class Table(NamedTuple):
    """A value for each value of an integer operand, from the lowest on; NaN where there is none.
    A constant has the operand 0, and one value."""

    operand: int
    low: int
    values: Floats


class _Memo(Generic[Form]):
    """A float that is being looked at has no form yet, so no definition goes round in a circle."""

    def __init__(self, find: Callable[[int], Form | None]) -> None:
        self._find, self._found, self._open = find, dict[int, Form | None](), set[int]()

    def __call__(self, code: int) -> Form | None:
        if code in self._open or len(self._open) > _MAX_DEPTH:
            return None
        if code not in self._found:
            self._open.add(code)
            self._found[code] = self._find(code)
            self._open.remove(code)
        return self._found[code]

    def forget_failures(self) -> None:
        """One may be owed only to the float from which it was reached."""
        self._found = {code: form for code, form in self._found.items() if form is not None}


class Discrete:
    def __init__(self, rows: RowBuilder, constraints: Iterable[Constraint]) -> None:
        self._rows, self._known = rows, rows.known
        self._functions: dict[int, list[Function]] = defaultdict(list)
        self._equations: dict[int, list[Comparison]] = defaultdict(list)
        for each in constraints:
            if isinstance(each, Function):
                self._functions[each.result].append(each)
            elif isinstance(each, Comparison) and each.is_equation:
                for code in each.inputs:
                    self._equations[code].append(each)
        #: A float as a table, and as a sum of integer variables; or None.
        self.table, self.sum = _Memo(self._table), _Memo(self._sum)

    def forget_failures(self) -> None:
        self.table.forget_failures()
        self.sum.forget_failures()

    def tabulated(self, function: Function) -> Table | None:
        """Its result, if its inputs follow from one integer."""
        name = function.name
        if name == "element":
            entries = [self.table(code) for code in function.inputs]
            if not all(each and not each.operand for each in entries):
                return None
            values = np.array([each.values[0] for each in entries if each])
            return Table(function.selector, function.first, values)
        return self._combined(function.inputs, FUNCTIONS[name])

    def terms_of(self, table: Table) -> Terms:
        """Its operand must then have a value for which it has one."""
        operand, low, values = table
        booleans = self._rows.indicators(operand, low, low + len(values) - 1)
        pairs = list(zip(values.tolist(), booleans, strict=True))
        if undefined := [boolean for value, boolean in pairs if not np.isfinite(value)]:
            self._rows.exact.post("array_bool_or", undefined, 0)
        return [(value, boolean) for value, boolean in pairs if np.isfinite(value)]

    def _table(self, code: int) -> Table | None:
        if not self._known.lacks(code):
            value = self._known[code]
            low, high = self._rows.draft.bounds(value.variable)
            if not 0 <= high - low < parameters.float_table_values:
                return None
            values = np.array([value.scale.nearest(each) for each in range(low, high + 1)])
            return Table(value.variable, low, values) if low < high else Table(0, 0, values)
        for function in self._functions[code]:
            if table := self.tabulated(function):
                return table
        for equation in self._equations[code]:
            if terms := self._solved(equation, code):
                weights = np.array([a for a, _ in terms])
                if table := self._combined([x for _, x in terms], lambda *xs, a=weights: a @ xs):
                    return table
        return None

    def _combined(self, codes: list[int], compute: Callable[..., Floats]) -> Table | None:
        tables: list[Table] = []
        for code in codes:
            if not (table := self.table(code)):
                return None
            tables.append(table)
        varying = [each for each in tables if each.operand] or [Table(0, 0, np.zeros(1))]
        if len({each.operand for each in varying}) > 1:
            return None
        low = max(each.low for each in varying)
        count = max(min(each.low + len(each.values) for each in varying) - low, 0)
        columns = [
            each.values[low - each.low :][:count] if each.operand else each.values.repeat(count)
            for each in tables
        ]
        with np.errstate(all="ignore"):
            return Table(varying[0].operand, low, compute(*columns))

    def _sum(self, code: int) -> Terms | None:
        if not self._known.lacks(code):
            variable, factor, offset, denominator, _ = self._known[code]
            return [(factor / denominator, variable), (offset / denominator, 1)]
        if table := self.table(code):
            return self.terms_of(table)
        for equation in self._equations[code]:
            total: list[tuple[float, int]] = []
            for a, other in self._solved(equation, code):
                if (terms := self.sum(other)) is None:
                    break
                total += [(a * b, operand) for b, operand in terms]
            else:
                if total:
                    return total
        return None

    def _solved(self, equation: Comparison, code: int) -> Terms:
        """The terms that add up to the code; none if its own cancel."""
        terms = equation.floats(self._known)
        weight = sum(a for a, x in terms if x == code)
        return [(-a / weight, x) for a, x in terms if x != code] if weight else []

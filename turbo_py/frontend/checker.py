"""Checks assignments against the FlatZinc constraints, by evaluating them.

This is the last guard against a wrong answer, so it uses nothing of the decomposition: of a global
constraint, only its meaning. Values have a row for each assignment and a column for each call.
Where int64 could overflow, Python's integers take over.
"""

import operator
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import NDArray

from turbo_py.base.columns import Arrays, Ints, Mask, Sets, first_equal, run_starts
from turbo_py.base.errors import InternalError
from turbo_py.base.parameters import parameters
from turbo_py.constraints import global_of
from turbo_py.model.flatzinc import VARIABLE, Calls, Column, Model
from turbo_py.model.signatures import SIGNATURES, Kind

Values = NDArray[Any]
#: From assignments to what a meaning takes.
Argument = Callable[[Ints], object]


def evaluate(operands: Ints, assignments: Ints) -> Ints:
    """The value of each operand in each assignment. Operands may differ from row to row."""
    variable = operands >= VARIABLE
    if not variable.any():
        return np.broadcast_to(operands, (len(assignments), operands.shape[-1]))
    columns = np.where(variable, operands - VARIABLE, 0)
    if operands.ndim == 1:
        return np.where(variable, assignments[:, columns], operands)
    return np.where(variable, np.take_along_axis(assignments, columns, axis=1), operands)


class Checker:
    """From its second check on, it keeps the arguments of a small model ready."""

    def __init__(self, model: Model) -> None:
        self._model, self._used = model, False
        self._kept: list[_Test] | None = None
        #: Roughly how many values it reads for one assignment.
        self.size = len(model.lows) + sum(int(calls.sizes().sum()) for calls in model.calls)
        self.size += model.stated_sets.size if model.stated_sets else 0

    def check(self, assignments: Ints) -> None:
        """Raises InternalError unless every row of `assignments` is a solution."""
        if ((assignments < self._model.lows) | (assignments > self._model.highs)).any():
            raise InternalError("a solution puts a variable outside its domain")
        if self._used and self._kept is None and self.size <= parameters.checker_kept_values:
            self._kept = list(_tests(self._model))
        self._used = True
        for predicate, lines, meaning, arguments in self._kept or _tests(self._model):
            holds = meaning(*(argument(assignments) for argument in arguments))
            if not holds.all():
                _fail(predicate, lines[~holds.reshape(len(assignments), -1).all(axis=0)][0])
        if (sets := self._model.stated_sets) and (violated := sets.violated(assignments)):
            _fail(*violated)


def _fail(predicate: str, line: int) -> NoReturn:
    violated = predicate if line > 0 else "the declaration"
    raise InternalError(f"a solution violates {violated} on line {abs(line)}")


class _Test(NamedTuple):
    """Some calls of one predicate."""

    predicate: str
    lines: Ints
    meaning: Callable[..., Mask]
    arguments: list[Argument]


def _tests(model: Model) -> Iterator[_Test]:
    for whole in model.calls:
        if kind := global_of(whole.predicate):
            for calls in _alike(whole):
                arguments = [_stacked(*each, len(calls.lines)) for each in _kinds(calls)]
                yield _Test(calls.predicate, calls.lines, kind.meaning, arguments)
        else:
            for calls in whole.batches():
                arguments = list(map(_argument, calls.arguments))
                yield _Test(calls.predicate, calls.lines, _meaning(calls.predicate), arguments)


def _reader(operands: Ints) -> Callable[[Ints], Ints]:
    """As `evaluate`, for operands that are read many times."""
    variable = operands >= VARIABLE
    if not variable.any():
        return lambda assignments: operands[np.newaxis].repeat(len(assignments), axis=0)
    columns = np.where(variable, operands - VARIABLE, 0)
    if variable.all():
        return lambda assignments: assignments.take(columns, axis=1)
    return lambda assignments: np.where(variable, assignments.take(columns, axis=1), operands)


def _kinds(calls: Calls) -> Iterator[tuple[Kind, Any]]:
    return zip(SIGNATURES[calls.predicate, len(calls.arguments)], calls.arguments, strict=True)


def _alike(calls: Calls) -> Iterator[Calls]:
    """Groups of calls that differ only in their variables."""
    keys = [np.zeros_like(calls.lines)]
    for kind, column in _kinds(calls):
        if kind is Kind.SET:
            keys.append(first_equal([column.lows, column.highs]))
        elif isinstance(column, Arrays):
            keys.append(column.rows if kind is Kind.CONSTANTS else column.sizes)
        elif kind is Kind.CONSTANT:
            keys.append(column)
    order = np.lexsort(keys)
    starts = np.flatnonzero(run_starts(*(key[order] for key in keys)))
    return map(calls.take, np.split(order, starts[1:]))


def _stacked(kind: Kind, column: Any, calls: int) -> Argument:
    """For a global: as the argument of one call, with a row for each assignment and call."""
    if kind in (Kind.SET, Kind.CONSTANTS, Kind.CONSTANT):
        constant = int(column[0]) if kind is Kind.CONSTANT else column[0]
        return lambda _: constant
    is_array = isinstance(column, Arrays)
    read = _reader(column.gather().values if is_array else column)
    shape = column.sizes[:1].tolist() if is_array else []
    return lambda assignments: read(assignments).reshape(len(assignments) * calls, *shape)


class _Arrays:
    """A column of arrays, whose entries are gathered only if they are needed."""

    def __init__(self, arrays: Arrays) -> None:
        self.pool, self.rows, self.sizes = arrays.pool, arrays.rows, arrays.sizes

    @cached_property
    def read(self) -> Callable[[Ints], Ints]:
        return _reader(self.pool.take(self.rows).values)


class _Rows(NamedTuple):
    """Those arrays in some assignments."""

    arrays: _Arrays
    assignments: Ints

    @property
    def sizes(self) -> Ints:
        return self.arrays.sizes

    def values(self) -> Ints:
        return self.arrays.read(self.assignments)

    def total(self) -> Values:
        return _reduce(np.add, self.values(), self.sizes)


def _argument(column: Column) -> Argument:
    if isinstance(column, Arrays):
        return partial(_Rows, _Arrays(column))
    return (lambda _: column) if isinstance(column, Sets) else _reader(column)


def _reduce(ufunc: np.ufunc, values: Values, sizes: Ints) -> Values:
    """One result for each call; 0 where its array is empty."""
    starts = sizes.cumsum() - sizes
    if sizes.all():
        return ufunc.reduceat(values, starts, axis=1)
    result = np.zeros((len(values), len(sizes)), dtype=values.dtype)
    result[:, sizes > 0] = ufunc.reduceat(values, starts[sizes > 0], axis=1)
    return result


def _product(a: Values, b: Values, headroom: int = 1) -> Values:
    """Exact, also when up to `headroom` of the products are added."""
    largest = int(abs(a).max(initial=0)) * int(abs(b).max(initial=0)) * headroom
    return a * b if largest < 2**63 else a.astype(object) * b.astype(object)


def _dot(coefficients: _Rows, terms: _Rows) -> Values:
    products = _product(coefficients.values(), terms.values(), int(terms.sizes.max()))
    return _reduce(np.add, products, terms.sizes)


def _remainder(a: Values, b: Values) -> Values:
    return np.fmod(a, np.where(b == 0, 1, b))


def _quotient(a: Values, b: Values) -> Values:
    return (a - _remainder(a, b)) // np.where(b == 0, 1, b)


def _is_power(base: int, exponent: int, result: int) -> bool:
    if abs(base) > 1:
        return result == 0 if exponent < 0 else exponent < 64 and base**exponent == result
    if base == 0:
        return exponent >= 0 and result == (exponent == 0)
    return result == (base if exponent % 2 else 1)


def _member(value: Values, sets: Sets) -> Mask:
    repeated = np.repeat(value, sets.lows.sizes, axis=1)
    inside = (sets.lows.values <= repeated) & (repeated <= sets.highs.values)
    return _reduce(np.logical_or, inside, sets.lows.sizes)


def _element(index: Values, rows: _Rows, result: Values) -> Mask:
    valid = (index >= 1) & (index <= rows.sizes)
    if not valid.all():
        return valid
    pool = rows.arrays.pool
    chosen = pool.values[pool.offsets[rows.arrays.rows] + index - 1]
    return evaluate(chosen, rows.assignments) == result


def _extreme(ufunc: np.ufunc) -> Callable[[Values, _Rows], Mask]:
    return lambda m, xs: (xs.sizes > 0) & (m == _reduce(ufunc, xs.values(), xs.sizes))


_MEANINGS: dict[str, Callable[..., Mask]] = {
    **dict.fromkeys(("int_eq", "bool_eq", "bool2int"), operator.eq),
    **dict.fromkeys(("int_ne", "bool_not"), operator.ne),
    **dict.fromkeys(("int_le", "bool_le"), operator.le),
    **dict.fromkeys(("int_lt", "bool_lt"), operator.lt),
    **dict.fromkeys(("int_pow", "int_pow_fixed"), np.vectorize(_is_power, otypes=[bool])),
    **dict.fromkeys(("int_lin_eq", "bool_lin_eq"), lambda a, x, c: _dot(a, x) == c),
    **dict.fromkeys(("int_lin_le", "bool_lin_le"), lambda a, x, c: _dot(a, x) <= c),
    "int_lin_ne": lambda a, x, c: _dot(a, x) != c,
    "int_abs": lambda a, r: abs(a) == r,
    "int_plus": lambda a, b, r: a + b == r,  # Only 2^62 + 2^62 wraps, to a value out of range.
    "int_times": lambda a, b, r: _product(a, b) == r,
    "int_div": lambda a, b, r: (b != 0) & (_quotient(a, b) == r),
    "int_mod": lambda a, b, r: (b != 0) & (_remainder(a, b) == r),
    "int_min": lambda a, b, r: np.minimum(a, b) == r,
    "int_max": lambda a, b, r: np.maximum(a, b) == r,
    "array_int_minimum": _extreme(np.minimum),
    "array_int_maximum": _extreme(np.maximum),
    "set_in": _member,
    "bool_and": lambda a, b, r: a & b == r,
    "bool_or": lambda a, b, r: a | b == r,
    "bool_xor": lambda a, b, r=1: a ^ b == r,
    "array_bool_and": lambda xs, r: (xs.total() == xs.sizes) == r,
    "array_bool_or": lambda xs, r: (xs.total() > 0) == r,
    "array_bool_xor": lambda xs: xs.total() % 2 == 1,
    "fzn_assume": lambda xs: xs.total() == xs.sizes,
    "bool_clause": lambda xs, ys: (xs.total() > 0) | (ys.total() < ys.sizes),
}


def _meaning(predicate: str) -> Callable[..., Mask]:
    if "_element" in predicate:
        return _element
    plain = _MEANINGS[predicate.removesuffix("_reif")]
    if predicate.endswith("_reif"):
        return lambda *arguments: plain(*arguments[:-1]) == arguments[-1]
    return plain

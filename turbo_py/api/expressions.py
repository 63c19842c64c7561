"""Terms and constraints of the paper's language, built with Python's operators."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from typing import NoReturn, SupportsIndex, TypeAlias

from turbo_py.frontend.symbols import Run, checked_integer, merged

_SHOWN_DEPTH = 8


class Expression:
    """A constraint is a term too: it is 1 where it holds, and 0 elsewhere. A connective takes any
    value but 0 as true."""

    def __init__(self, op: str, *operands: Operand, members: list[Run] | None = None) -> None:
        """Not for users: expressions start from `Network.variable`."""
        self._op, self._members = op, members
        self._operands = tuple(map(operand, operands))

    def __add__(self, other: Operand) -> Expression:
        return Expression("+", self, other)

    def __radd__(self, other: Operand) -> Expression:
        # sum() starts from 0.
        return self if isinstance(other, int) and other == 0 else Expression("+", other, self)

    def __sub__(self, other: Operand) -> Expression:
        return Expression("-", self, other)

    def __rsub__(self, other: Operand) -> Expression:
        return Expression("-", other, self)

    def __neg__(self) -> Expression:
        return Expression("-", 0, self)

    def __mul__(self, other: Operand) -> Expression:
        return Expression("*", self, other)

    def __rmul__(self, other: Operand) -> Expression:
        return Expression("*", other, self)

    def __abs__(self) -> Expression:
        return Expression("abs", self)

    def div(self, other: Operand) -> Expression:
        """Rounds towards zero. A divisor of 0 is no solution, wherever it stands."""
        return Expression("div", self, other)

    def mod(self, other: Operand) -> Expression:
        """Has the sign of the dividend."""
        return Expression("mod", self, other)

    def min(self, other: Operand) -> Expression:
        return Expression("min", self, other)

    def max(self, other: Operand) -> Expression:
        return Expression("max", self, other)

    def __eq__(self, other: Operand) -> Expression:  # type: ignore[override]
        return Expression("=", self, other)

    def __ne__(self, other: Operand) -> Expression:  # type: ignore[override]
        return Expression("!=", self, other)

    def __le__(self, other: Operand) -> Expression:
        return Expression("<=", self, other)

    def __lt__(self, other: Operand) -> Expression:
        return Expression("<", self, other)

    def __ge__(self, other: Operand) -> Expression:
        return Expression("<=", other, self)

    def __gt__(self, other: Operand) -> Expression:
        return Expression("<", other, self)

    def is_in(self, members: Iterable[int]) -> Expression:
        """Membership of a set, a list or a range of constants."""
        if isinstance(members, range) and members.step == 1:
            pairs = [(members.start, members.stop - 1)]
        else:
            pairs = [(value, value) for value in map(operator.index, members)]
        runs = merged((checked_integer(low), checked_integer(high)) for low, high in pairs)
        return Expression("in", self, members=runs)

    def __invert__(self) -> Expression:
        return Expression("=", self, 0)

    def __and__(self, other: Operand) -> Expression:
        return Expression("and", self, other)

    def __or__(self, other: Operand) -> Expression:
        return Expression("or", self, other)

    def __xor__(self, other: Operand) -> Expression:
        return Expression("xor", self, other)

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__

    def implies(self, other: Operand) -> Expression:
        return Expression("implies", self, other)

    def iff(self, other: Operand) -> Expression:
        return Expression("iff", self, other)

    def __floordiv__(self, other: object) -> NoReturn:
        raise TypeError("the network's division rounds towards zero: write x.div(y) or x.mod(y)")

    __truediv__ = __mod__ = __rfloordiv__ = __rtruediv__ = __rmod__ = __floordiv__

    def __repr__(self) -> str:
        return self._text(_SHOWN_DEPTH)

    def _text(self, depth: int) -> str:
        if depth == 0:
            return "..."
        parts = [str(e) if isinstance(e, int) else e._text(depth - 1) for e in self._operands]
        if self._members is not None:
            parts.append("{" + ", ".join(f"{low}..{high}" for low, high in self._members) + "}")
        if self._op in ("abs", "min", "max"):
            return f"{self._op}({', '.join(parts)})"
        return f"({f' {self._op} '.join(parts)})"

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "an expression has no truth value yet: write & | ~ for and, or, not; "
            "(a <= x) & (x <= b) for a <= x <= b; and x.is_in(s), x.min(y), x.max(y)"
        )


Operand: TypeAlias = Expression | SupportsIndex


def operand(value: Operand) -> Expression | int:
    if isinstance(value, Expression):
        return value
    if not isinstance(value, SupportsIndex):
        raise TypeError(f"expected an integer or an expression, not {type(value).__name__}")
    return checked_integer(int(operator.index(value)))


class Variable(Expression):
    def __init__(self, name: str, low: int, high: int) -> None:
        super().__init__("variable")
        self._name, self._domain = name, (low, high)

    def _text(self, depth: int) -> str:
        return self._name

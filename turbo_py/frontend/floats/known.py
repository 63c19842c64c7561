"""The exact value of each code that has one so far."""

from math import isfinite

from turbo_py.frontend.draft import Draft, Refusal
from turbo_py.frontend.floats.decimals import read_literal
from turbo_py.frontend.floats.values import Value, constant
from turbo_py.frontend.symbols import FLOAT, FLOAT_VARIABLE
from turbo_py.model.flatzinc import VARIABLE


class Known(dict[int, Value]):
    """Constants and integer variables enter when they are first asked for."""

    def __init__(self, draft: Draft) -> None:
        self._floats = draft.symbols.floats
        self._literals: dict[float, Value] = {}

    def lacks(self, code: int) -> bool:
        return code >= FLOAT_VARIABLE and code not in self

    def literal(self, code: int) -> float:
        return self._floats[code - FLOAT] if code >= FLOAT else float(code)

    def __missing__(self, code: int) -> Value:
        if code < FLOAT:
            return constant(code) if code < VARIABLE else Value(code, 1, 0, 1)
        if (literal := self.literal(code)) not in self._literals:
            if not isfinite(literal):
                raise Refusal(f"the float {literal} is out of range")
            self._literals[literal] = constant(*read_literal(literal))
        value = self[code] = self._literals[literal]
        return value

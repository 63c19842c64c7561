"""The calls of a draft one by one, with their arguments checked."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from turbo_py.frontend.draft import Draft, LineError
from turbo_py.frontend.symbols import ARRAY, FLOAT, FLOAT_VARIABLE, SET, SET_VARIABLE
from turbo_py.model.flatzinc import VARIABLE
from turbo_py.model.signatures import ALL_SIGNATURES, Kind

_ELEMENTS = {
    Kind.INTS: Kind.INT,
    Kind.BOOLS: Kind.BOOL,
    Kind.CONSTANTS: Kind.CONSTANT,
    Kind.FLOATS: Kind.FLOAT,
    Kind.FLOAT_CONSTANTS: Kind.FLOAT_CONSTANT,
}


class Call(NamedTuple):
    predicate: str
    arguments: list[Any]  # Each a code, or a list of them.
    line: int  # Not positive for a call that stands for part of a declaration.

    def codes(self) -> Iterator[int]:
        for argument in self.arguments:
            yield from argument if isinstance(argument, list) else (argument,)


class CallReader:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._taken: dict[tuple[str, int], int] = {}
        self._arrays: dict[tuple[int, str], list[int] | None] = {}

    def take(self, signature: tuple[str, int]) -> Iterator[Call]:
        """The calls that it has not given before. Calls that share an array share its list."""
        predicate, kinds = signature[0], ALL_SIGNATURES[signature]
        elements = [_ELEMENTS.get(kind) for kind in kinds]
        rows = self._draft.rows(signature, start := self._taken.get(signature, 0))
        self._taken[signature] = start + len(rows)
        for line, *codes in rows:
            arguments = [
                self._array(element, code) if element else code if self.fits(kind, code) else None
                for kind, element, code in zip(kinds, elements, codes, strict=True)
            ]
            call = Call(predicate, arguments, line)
            if None in arguments:
                place = arguments.index(None)
                fault = f"argument {place + 1} of {predicate} must be {kinds[place].value}"
                raise LineError(abs(line), fault)
            if "_lin_" in predicate and len(call.arguments[0]) != len(call.arguments[1]):
                raise LineError(line, f"the arrays of {predicate} differ in length")
            yield call

    def fits(self, kind: Kind, code: int) -> bool:
        """An integer constant is also a float."""
        if code >= FLOAT_VARIABLE:
            return kind is Kind.FLOAT
        if code >= FLOAT:
            return kind is Kind.FLOAT or kind is Kind.FLOAT_CONSTANT
        if code >= ARRAY or kind is Kind.SET:
            return SET <= code < SET_VARIABLE and kind is Kind.SET
        if kind is Kind.BOOL:
            low, high = self._draft.bounds(code)
            return low >= 0 and high <= 1
        return code < VARIABLE or kind is Kind.INT

    def _array(self, kind: Kind, code: int) -> list[int] | None:
        if not ARRAY <= code < SET:
            return None
        if (key := (code, kind.value)) not in self._arrays:
            elements = self._draft.symbols.elements(code).tolist()
            self._arrays[key] = elements if all(self.fits(kind, e) for e in elements) else None
        return self._arrays[key]

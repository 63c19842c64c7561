"""The symbol table: every expression becomes one int64 code.

Operands are coded as in model.py. Arrays, sets and unusable values follow, each in its own range.
"""

import re
from array import array
from collections.abc import Iterable

import numpy as np

from turbo_py.columns import INFINITY, LIMIT, Ints, Ragged, Sets, ints
from turbo_py.errors import InputError
from turbo_py.flatzinc.model import VARIABLE

ARRAY, SET, OTHER = (VARIABLE + step * 2**40 for step in (1, 2, 3))

INTEGER = r"-?(?:0x[0-9A-Fa-f]+|0o[0-7]+|[0-9]+)"
_INTEGER = re.compile(INTEGER)
_RANGE = re.compile(rf"({INTEGER})\.\.({INTEGER})")
_MAX_DIGITS = 100


def parse_integer(text: str) -> int:
    if len(text) > _MAX_DIGITS:
        raise InputError(f"the integer {text[:20]}... is out of range: the limit is ±2^62")
    value = int(text, 0 if "x" in text or "o" in text else 10)
    if abs(value) > LIMIT:
        raise InputError(f"the integer {text} is out of range: the limit is ±2^62")
    return value


class Symbols(dict[str, int]):
    """Codes by name. The text of an integer or of a range is looked up like a name."""

    def __init__(self) -> None:
        super().__init__(false=0, true=1)
        self._elements, self._array_offsets = array("q"), array("q", [0])
        self._set_codes: dict[tuple[tuple[int, int], ...], int] = {}
        self.booleans = self.interval(0, 1)
        self.integers = self.interval(-INFINITY, INFINITY)

    def __missing__(self, text: str) -> int:
        if _INTEGER.fullmatch(text):
            code = parse_integer(text)
        elif bounds := _RANGE.fullmatch(text):
            code = self.interval(*map(parse_integer, bounds.groups()))
        else:
            raise InputError(f"'{text}' is not declared")
        self[text] = code
        return code

    def declare(self, name: str, code: int) -> None:
        if name in self:
            raise InputError(f"'{name}' is declared twice")
        self[name] = code

    def interval(self, low: int, high: int) -> int:
        return self._set(((low, high),) if low <= high else ())

    def set_of(self, members: Iterable[int]) -> int:
        runs: list[tuple[int, int]] = []
        for member in sorted(set(members)):
            if runs and runs[-1][1] == member - 1:
                runs[-1] = runs[-1][0], member
            else:
                runs.append((member, member))
        return self._set(tuple(runs))

    def _set(self, runs: tuple[tuple[int, int], ...]) -> int:
        return self._set_codes.setdefault(runs, SET + len(self._set_codes))

    def array_of(self, elements: list[int]) -> int:
        self._elements.fromlist(elements)
        self._array_offsets.append(len(self._elements))
        return ARRAY + len(self._array_offsets) - 2

    def arrays_of(self, rows: Ragged) -> Ints:
        first = ARRAY + len(self._array_offsets) - 1
        self._array_offsets.frombytes((len(self._elements) + rows.offsets[1:]).tobytes())
        self._elements.frombytes(rows.values.tobytes())
        return first + np.arange(len(rows))

    def elements(self, code: int) -> Ints:
        start, end = self._array_offsets[code - ARRAY : code - ARRAY + 2]
        return ints(self._elements[start:end])

    def element(self, name: str, index: int) -> int:
        code = self[name]
        if not ARRAY <= code < SET:
            raise InputError(f"'{name}' is not an array")
        start, end = self._array_offsets[code - ARRAY : code - ARRAY + 2]
        if not 1 <= index <= end - start:
            raise InputError(f"the index of {name}[{index}] is outside 1..{end - start}")
        return self._elements[start + index - 1]

    def all_arrays(self) -> Ragged:
        """Row n is the array with code ARRAY + n."""
        return Ragged(np.array(self._elements), np.diff(self._array_offsets))

    def all_sets(self) -> Sets:
        """Row n is the set with code SET + n."""
        lows, highs = ints([run for runs in self._set_codes for run in runs]).T
        sizes = ints([len(runs) for runs in self._set_codes])
        return Sets(Ragged(lows, sizes), Ragged(highs, sizes))

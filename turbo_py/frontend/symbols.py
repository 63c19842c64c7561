"""The symbol table: every expression becomes one int64 code.

Operands are coded as in model/flatzinc.py. Arrays, constant sets, set variables, unusable values,
float constants and float variables follow, each in its own range.
"""

import operator
from array import array
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from turbo_py.base.columns import LIMIT, Ints, Mask, Ragged, Sets, ints
from turbo_py.base.errors import InputError
from turbo_py.model.flatzinc import VARIABLE
from turbo_py.native.library import allocated, integer_at, native, text_at

ARRAY, SET, SET_VARIABLE, OTHER, FLOAT, FLOAT_VARIABLE = (
    VARIABLE + step * 2**40 for step in range(1, 7)
)

_MAX_DIGITS = 100

Run = tuple[int, int]


def parse_integer(text: str) -> int:
    if len(text) > _MAX_DIGITS:
        raise InputError(f"the integer {text[:20]}... is out of range: the limit is ±2^62")
    return checked_integer(int(text, 0 if "x" in text or "o" in text else 10))


def checked_integer(value: int) -> int:
    if abs(operator.index(value)) > LIMIT:
        raise InputError(f"the integer {value} is out of range: the limit is ±2^62")
    return int(value)


def are_sets(codes: Ints) -> Mask:
    """Constant or variable."""
    return (codes >= SET) & (codes < OTHER)


def merged(intervals: Iterable[Run]) -> list[Run]:
    """Their union, as runs in order."""
    runs: list[Run] = []
    for low, high in sorted(intervals):
        if runs and low <= runs[-1][1] + 1:
            runs[-1] = runs[-1][0], max(runs[-1][1], high)
        elif low <= high:
            runs.append((low, high))
    return runs


class Symbols:
    """The codes of names, which the native scanner keeps, and the values behind codes."""

    def __init__(self) -> None:
        self.scanner: int = allocated(native().turbo_scanner_new())
        self._elements, self._array_offsets = array("q"), array("q", [0])
        self._runs, self._set_sizes = array("q"), array("q")
        #: Entry n is the constant with code FLOAT + n.
        self.floats = array("d")
        self.declare("false", 0)
        self.declare("true", 1)

    def close(self) -> None:
        native().turbo_scanner_delete(self.scanner)

    def find(self, name: str) -> int | None:
        if not (name.isidentifier() and name.isascii()):
            return None
        found = native().turbo_symbol_find(self.scanner, name.encode())
        return integer_at(found) if found else None

    def __getitem__(self, name: str) -> int:
        if (code := self.find(name)) is None:
            raise InputError(f"'{name}' is not declared")
        return code

    def declare(self, name: str, code: int) -> None:
        if self.find(name) is not None:
            raise InputError(f"'{name}' is declared twice")
        allocated(native().turbo_symbol_add(self.scanner, name.encode(), code))

    def __iter__(self) -> Iterator[tuple[str, int]]:
        """Each name and its code, in the order of declaration."""
        code, size, number = ints([0]), ints([0]), 0
        while start := native().turbo_symbol_at(self.scanner, number, code, size):
            number += 1
            yield text_at(start, int(size[0])), int(code[0])

    def names_of(self, codes: Ints) -> dict[int, str]:
        """The first that each was given or, for an entry that has none, that in its array."""
        names: dict[int, str] = dict.fromkeys(codes.tolist(), "")
        for name, code in self:
            if names.get(code) == "":
                names[code] = name
            elif ARRAY <= code < SET:
                entries = self.elements(code)
                for place in np.flatnonzero(np.isin(entries, codes)).tolist():
                    entry = int(entries[place])
                    names[entry] = names[entry] or f"{name}[{place + 1}]"
        return names

    @property
    def next_array(self) -> int:
        return ARRAY + len(self._array_offsets) - 1

    @property
    def next_set(self) -> int:
        return SET + len(self._set_sizes)

    @property
    def next_float(self) -> int:
        return FLOAT + len(self.floats)

    def float_of(self, value: float) -> int:
        self.floats.append(value)
        return self.next_float - 1

    def array_of(self, elements: list[int] | Ints) -> int:
        self._elements.frombytes(ints(elements).tobytes())
        self._array_offsets.append(len(self._elements))
        return self.next_array - 1

    def set_of(self, runs: list[Run]) -> int:
        self.add_sets(ints(runs), ints([len(runs)]))
        return self.next_set - 1

    def arrays_of(self, arrays: Ragged) -> Ints:
        self.add_arrays(arrays.values, arrays.sizes)
        return np.arange(self.next_array - len(arrays), self.next_array)

    def sets_of(self, sets: Sets) -> Ints:
        self.add_sets(np.column_stack((sets.lows.values, sets.highs.values)), sets.lows.sizes)
        return np.arange(self.next_set - len(sets), self.next_set)

    def add_arrays(self, elements: Ints, sizes: Ints) -> None:
        self._array_offsets.frombytes((len(self._elements) + np.cumsum(sizes)).tobytes())
        self._elements.frombytes(elements.tobytes())

    def add_sets(self, runs: Ints, sizes: Ints) -> None:
        self._runs.frombytes(runs.tobytes())
        self._set_sizes.frombytes(sizes.tobytes())

    def elements(self, code: int) -> Ints:
        start, end = self._array_offsets[code - ARRAY : code - ARRAY + 2]
        return np.frombuffer(self._elements[start:end], dtype=np.int64)

    def element(self, name: str, index: int) -> int:
        code = self[name]
        if not ARRAY <= code < SET:
            raise InputError(f"'{name}' is not an array")
        start, end = self._array_offsets[code - ARRAY : code - ARRAY + 2]
        if not 1 <= index <= end - start:
            raise InputError(f"the index of {name}[{index}] is outside 1..{end - start}")
        return self._elements[start + index - 1]

    def runs(self) -> list[list[Run]]:
        """Entry n is the set with code SET + n."""
        pairs = zip(self._runs[::2], self._runs[1::2], strict=True)
        return [list(islice(pairs, size)) for size in self._set_sizes]

    def all_arrays(self) -> Ragged:
        """Row n is the array with code ARRAY + n. None can be added while it lives."""
        return Ragged(ints(self._elements), np.diff(self._array_offsets))

    def all_sets(self) -> Sets:
        """Row n is the set with code SET + n. None can be added while it lives."""
        runs, sizes = ints(self._runs), ints(self._set_sizes)
        return Sets(Ragged(runs[::2], sizes), Ragged(runs[1::2], sizes))

"""The bulk token: whole runs of items as a compiler writes them.

Its inner loop is native/reader/scanner.cpp. It stops before anything irregular or wrong, and the
ordinary rules then read that item or word its error.
"""

from collections.abc import Callable
from typing import Any

import pyparsing as pp

from turbo_py.base.columns import Ints, ints
from turbo_py.frontend.draft import Draft
from turbo_py.frontend.symbols import ARRAY, FLOAT, OTHER, SET
from turbo_py.model.flatzinc import Output
from turbo_py.model.signatures import ALL_SIGNATURES
from turbo_py.native.library import allocated, integers_at, native
from turbo_py.native.structs import Struct

#: About how many characters are scanned at once.
RUN_LENGTH = 1 << 18
#: Of a scan's result: nine of declarations, then one of calls for each signature.
_COLUMNS = 9 + len(ALL_SIGNATURES)


class Bulk(pp.Token):
    """Writes the items that it matches to the draft, and yields no tokens."""

    def __init__(self, draft: Draft, line_at: Callable[[int], int]) -> None:
        super().__init__()
        self.errmsg = "Expected an item"
        self._draft, self._line_at = draft, line_at
        for predicate, arity in ALL_SIGNATURES:
            native().turbo_scanner_add_signature(draft.symbols.scanner, predicate.encode(), arity)

    def parseImpl(self, instring: str, loc: int, do_actions: bool = True) -> tuple[int, Any]:
        start = loc
        while length := self._scan(instring, loc):
            loc += length
        if loc == start:
            raise pp.ParseException(instring, loc, self.errmsg, self)
        return loc, []

    def _scan(self, text: str, start: int) -> int:
        draft, symbols = self._draft, self._draft.symbols
        # A run ends after an item's semicolon, so that one long line is still taken in parts.
        run = text[start : text.find(";", start + RUN_LENGTH) + 1 or len(text)]
        first = Struct(
            "Counters",
            variable=draft.next_variable,
            array=symbols.next_array,
            set=symbols.next_set,
            set_variable=draft.next_set_variable,
            float_constant=symbols.next_float,
            float_variable=draft.next_float_variable,
            operands_end=ARRAY,
            sets_begin=SET,
            sets_end=OTHER,
            floats_begin=FLOAT,
            line=self._line_at(start),
        )
        # One byte for each character keeps the offsets.
        encoded = run.encode("ascii", "replace")
        result = allocated(native().turbo_scan(symbols.scanner, encoded, first))
        length, *table = integers_at(result, 1 + 2 * _COLUMNS).tolist()
        if length:
            self._store(run, list(map(_column, table[::2], table[1::2])))
        return length

    def _store(self, run: str, columns: list[Ints]) -> None:
        draft, symbols = self._draft, self._draft.symbols
        variables, elements, array_sizes, runs, set_sizes, *rest = columns
        floats, float_variables, outputs, set_variables, *calls = rest
        draft.add_variables(variables)
        symbols.add_arrays(elements, array_sizes)
        symbols.add_sets(runs, set_sizes)
        places = floats.reshape(-1, 2).tolist()
        symbols.floats.extend(float(run[offset : offset + size]) for offset, size in places)
        draft.floats_introduced.extend(float_variables.tolist())
        draft.set_variables.frombytes(set_variables.tobytes())
        for signature, rows in zip(ALL_SIGNATURES, calls, strict=True):
            if rows.size:
                draft.add_calls(signature, rows)
        for offset, size, code, boolean in outputs.reshape(-1, 4).tolist():
            whole = ARRAY <= code < SET
            operands = symbols.elements(code) if whole else ints([code])
            index_sets = ((1, len(operands)),) if whole else None
            draft.outputs.append(
                Output(run[offset : offset + size], bool(boolean), operands, index_sets)
            )


def _column(address: int, size: int) -> Ints:
    return integers_at(address, size).copy()

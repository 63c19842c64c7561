"""The bulk token: whole runs of items as a compiler writes them, one to a line.

It accepts a subset of the grammar and reports no errors. A run with anything irregular in it is
declined whole, before the model has changed, and the ordinary rules read it.
"""

import re
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pyparsing as pp

from turbo_py.columns import Ints, Ragged, ints
from turbo_py.errors import InputError
from turbo_py.flatzinc.draft import INTRODUCED, Draft
from turbo_py.flatzinc.model import Output
from turbo_py.flatzinc.signatures import PREDICATES, SIGNATURES
from turbo_py.flatzinc.symbols import ARRAY, INTEGER, OTHER, Symbols

#: Characters in a run. Short runs keep the GIL moving, and bound what a declined one costs.
RUN_LENGTH = 1 << 18

_NAME = r"[A-Za-z_]\w*+"
_FLAG = rf"{_NAME}(?:\((?:{_NAME}|\"[^\"\\\n]*+\")\))?+"
_FLAGS = rf"(?: *+:: *+{_FLAG})*+ *+"


def _lines(pattern: str) -> re.Pattern[str]:
    """Matches a regular line, or else the whole rest of the text in the last group."""
    return re.compile(rf"{pattern};\n|((?s:.+))", re.ASCII)


_CONSTRAINTS = _lines(rf"constraint (\w++\([\w,\[\]{{}}. -]++)\){_FLAGS}")
_VARIABLES = _lines(
    rf"var (bool|int|-?\d++\.\.-?\d++|\{{[\d,-]++\}}): ({_NAME})({_FLAGS})(?:= (-?\w++))?+"
)
_ARRAY = re.compile(
    rf"array \[1\.\.(\d{{1,9}})\] of (var )?(int|bool): ({_NAME})"
    rf"(?: *:: *(?:var_is_introduced|output_array\(\[1\.\.(\d{{1,9}})\]\)))*+ *= \[([\w,-]++)\];\n",
    re.ASCII,
)
_SET_LITERAL = re.compile(rf"(?<=[,(\[])\{{((?:{INTEGER},?)*+)\}}")
_FLAG_NAMES = re.compile(rf":: *({_FLAG})", re.ASCII)

# Marks in the stream of codes. Their keys in the symbol table cannot be names.
_OPEN, _CLOSE, _PREDICATE = OTHER + 1, OTHER + 2, OTHER + 3


class _IrregularError(Exception):
    """The run is left to the ordinary rules."""


def _require(condition: object) -> None:
    if not condition:
        raise _IrregularError


class Bulk(pp.Token):
    """Writes the items that it matches to the draft, and yields no tokens."""

    def __init__(self, draft: Draft, line_at: Callable[[int], int]) -> None:
        super().__init__()
        self.errmsg = "Expected an item"
        self._draft, self._line_at = draft, line_at
        self._declined_until = 0
        draft.symbols.update({"[": _OPEN, "]": _CLOSE, "#": draft.symbols.array_of([])})
        draft.symbols.update({f"{name}(": _PREDICATE + n for n, name in enumerate(PREDICATES)})

    def parseImpl(self, instring: str, loc: int, do_actions: bool = True) -> tuple[int, Any]:
        readers = {"c": self._constraints, "v": self._variables, "a": self._arrays}
        reader = readers.get(instring[loc : loc + 1])
        if reader and loc >= self._declined_until:
            stop = instring.find("\n", loc + RUN_LENGTH) + 1 or len(instring)
            try:
                if (end := reader(instring, loc, stop)) > loc:
                    return end, []
            except (_IrregularError, InputError):
                self._declined_until = stop
        raise pp.ParseException(instring, loc, self.errmsg, self)

    def _constraints(self, text: str, start: int, stop: int) -> int:
        rows, end = _regular_rows(_CONSTRAINTS, text, start, stop)
        if not rows:
            return start
        symbols = self._draft.symbols
        codes = _inline_arrays(symbols, _tokenise(symbols, ",".join([row[0] for row in rows])))
        heads = np.flatnonzero(codes >= _PREDICATE)
        arities = np.diff(heads, append=len(codes)) - 1
        keys = arities * len(PREDICATES) + (codes[heads] - _PREDICATE)
        groups = [(PREDICATES[key % len(PREDICATES)], key) for key in set(keys.tolist())]
        _require(all((name, key // len(PREDICATES)) in SIGNATURES for name, key in groups))
        line = self._line_at(start)
        for name, key in groups:
            calls = np.flatnonzero(keys == key)
            arguments = codes[heads[calls, None] + 1 + np.arange(key // len(PREDICATES))]
            self._draft.add_calls(name, arguments, line + calls)
        return end

    def _variables(self, text: str, start: int, stop: int) -> int:
        rows, end = _regular_rows(_VARIABLES, text, start, stop)
        if not rows:
            return start
        draft, symbols = self._draft, self._draft.symbols
        domains, names, flags, values, _ = zip(*rows, strict=True)
        _require(len(set(names)) == len(names) and symbols.keys().isdisjoint(names))
        sets = {domain: _domain(symbols, domain) for domain in set(domains)}
        introduced = {flag: bool(_flag_names(flag) & INTRODUCED) for flag in set(flags)}
        shown = {flag for flag in introduced if "output_var" in _flag_names(flag)}
        assigned = [(n, value) for n, value in enumerate(values) if value] if any(values) else []
        if assigned:
            places = {name: n for n, name in enumerate(names)}
            _require(
                all(places.get(value, n) < n or symbols[value] < ARRAY for n, value in assigned)
            )

        variables = draft.add_variables(
            list(map(sets.__getitem__, domains)), list(map(introduced.__getitem__, flags))
        )
        symbols.update(zip(names, variables, strict=True))
        line = self._line_at(start)
        for n, value in assigned:
            draft.add_call("int_eq", (variables[n], symbols[value]), line + n)
        if shown:
            draft.outputs += [
                Output(name, domain == "bool", ints([variable]), None)
                for domain, name, flag, variable in zip(
                    domains, names, flags, variables, strict=True
                )
                if flag in shown
            ]
        return end

    def _arrays(self, text: str, start: int, stop: int) -> int:
        """Arrays are taken one by one, so an irregular one just ends the run."""
        symbols = self._draft.symbols
        while start < stop and (found := _ARRAY.match(text, start)):
            length, var, base, name, shown, listed = found.groups()
            try:
                elements = list(map(symbols.__getitem__, listed.split(",")))
            except InputError:
                break
            regular = len(elements) == int(length) and max(elements) < ARRAY
            if not regular or name in symbols or shown not in (None, length):
                break
            symbols[name] = symbols.array_of(elements)
            if shown and var:
                output = Output(name, base == "bool", ints(elements), ((1, len(elements)),))
                self._draft.outputs.append(output)
            start = found.end()
        return start


def _regular_rows(
    pattern: re.Pattern[str], text: str, start: int, stop: int
) -> tuple[list[tuple[str, ...]], int]:
    """The groups of each line up to the first irregular one, and where that one starts."""
    rows = pattern.findall(text, start, stop)
    if rows[-1][-1]:
        stop -= len(rows.pop()[-1])
    return rows, stop


@cache
def _flag_names(flags: str) -> frozenset[str]:
    return frozenset(_FLAG_NAMES.findall(flags))


def _domain(symbols: Symbols, text: str) -> int:
    if text.startswith("{"):
        return symbols.set_of(map(symbols.__getitem__, text[1:-1].split(",")))
    return {"bool": symbols.booleans, "int": symbols.integers}.get(text) or symbols[text]


def _tokenise(symbols: Symbols, calls: str) -> Ints:
    """Codes for `name(a,[b,c],name(d...`. A malformed token is in no symbol table."""

    def name_set(literal: re.Match[str]) -> str:
        key = literal[0].replace(",", "|")
        if key not in symbols:
            symbols[key] = _domain(symbols, literal[0]) if literal[1] else symbols.set_of(())
        return key

    calls = calls.replace(", ", ",")
    if "{" in calls:
        calls = _SET_LITERAL.sub(name_set, calls)
    calls = calls.replace("[]", "#").replace("(", "(,").replace("[", "[,").replace("]", ",]")
    tokens = calls.split(",")
    return np.fromiter(map(symbols.__getitem__, tokens), np.int64, len(tokens))


def _inline_arrays(symbols: Symbols, codes: Ints) -> Ints:
    """Replaces each bracketed stretch of codes by the code of an array."""
    opens, closes = codes == _OPEN, codes == _CLOSE
    depth = np.cumsum(opens.astype(np.int8) - closes, dtype=np.int8)
    _require(depth.min() == 0 and depth.max() <= 1 and depth[-1] == 0)
    inside = (depth == 1) & ~opens
    elements = codes[inside]
    _require((elements < ARRAY).all())
    sizes = np.flatnonzero(closes) - np.flatnonzero(opens) - 1
    codes[opens] = symbols.arrays_of(Ragged(elements, sizes))
    return codes[~(inside | closes)]

"""Reads a FlatZinc file into a Model, and gives every error its place."""

import gc
import re
import sys
from pathlib import Path

import pyparsing as pp

from turbo_py.base.errors import InputError
from turbo_py.frontend.draft import MAX_NESTING, TOO_DEEP, Draft, LineError, Refusal
from turbo_py.frontend.reader import items
from turbo_py.frontend.reader.bulk import Bulk
from turbo_py.frontend.reader.grammar import Constraint, Declaration, Item, TooDeep, grammar
from turbo_py.frontend.reader.source import load_text, name_of
from turbo_py.model.flatzinc import Model

#: The grammar holds the text in cycles. For a file this long, that is worth a collection.
_LONG_TEXT = 1_000_000
_JSON = re.compile(r'\s*\{\s*["}]')
_MINIZINC = re.compile(r"^\s*(include\s*\"|enum\s|output\b|function\s)|\bforall\s*\(", re.MULTILINE)
#: Enough for the deepest annotation, at about 20 calls of pyparsing for a bracket.
_RECURSION_LIMIT = 40 * MAX_NESTING


def read(path: str | Path) -> Model:
    """FlatZinc or FlatZinc-JSON. The string "-" is standard input."""
    text, source = load_text(path), name_of(path)
    if _JSON.match(text):
        from turbo_py.frontend.reader.json_form import parse_json

        return parse_json(text, source)
    try:
        model = parse(text, source)
    except InputError as error:
        if "\0" in text:
            raise InputError(f"{source} is a binary file: if it is packed, unpack it") from None
        if Path(path).suffix in (".mzn", ".dzn") or _MINIZINC.search(text, 0, _LONG_TEXT):
            advice = (
                "this looks like MiniZinc, not FlatZinc: run `minizinc --solver turbo-py` on it"
            )
            raise InputError(f"{error}; {advice}") from None
        raise
    if len(text) > _LONG_TEXT:
        del text
        gc.collect()
    return model


def parse(text: str, source: str = "<text>", *, bulk: bool = True) -> Model:
    reader = _Reader(text, source)
    token = Bulk(reader.draft, reader.line_at) if bulk else pp.NoMatch()
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _RECURSION_LIMIT))
    try:
        grammar(reader.take, token).parse_string(text)
        return reader.model
    except pp.ParseBaseException as error:
        found = error.found if error.loc < len(text) else "the end of the file"
        expected = error.msg.replace("Expected", "expected", 1)
        raise reader.error(error.loc, f"syntax error: {expected}, found {found}") from None
    except TooDeep as error:
        raise reader.error(error.args[0], TOO_DEEP) from None
    finally:
        reader.draft.symbols.close()


class _Reader:
    model: Model

    def __init__(self, text: str, source: str) -> None:
        self.text, self.source = text, source
        self.draft = Draft()
        self._offset, self._line = 0, 1

    def line_at(self, offset: int) -> int:
        """Offsets must not decrease from call to call."""
        self._line += self.text.count("\n", self._offset, offset)
        self._offset = offset
        return self._line

    def error(self, offset: int, message: str) -> InputError:
        line, column = self.line_at(offset), offset - self.text.rfind("\n", 0, offset)
        return InputError(f"{self.source}:{line}:{column}: {message}")

    def take(self, offset: int, item: Item) -> None:
        try:
            if isinstance(item, Constraint):
                items.constrain(self.draft, item, self.line_at(offset))
            elif isinstance(item, Declaration):
                items.declare(self.draft, item, self.line_at(offset))
            else:
                self.model = items.conclude(self.draft, item)
        except Refusal as error:
            raise InputError(f"{self.source}: {error}") from None
        except LineError as error:
            raise InputError(f"{self.source}:{error.line}: {error}") from None
        except InputError as error:
            raise self.error(offset, str(error)) from None

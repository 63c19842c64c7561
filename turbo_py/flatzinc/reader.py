"""Reads a FlatZinc file into a Model, and gives every error its place."""

import gc
from pathlib import Path

import pyparsing as pp

from turbo_py.errors import InputError
from turbo_py.flatzinc import items
from turbo_py.flatzinc.bulk import Bulk
from turbo_py.flatzinc.draft import Draft, LineError
from turbo_py.flatzinc.grammar import Constraint, Declaration, Item, grammar
from turbo_py.flatzinc.model import Model

#: The grammar holds the text in cycles. For a file this long, that is worth a collection.
_LONG_TEXT = 1_000_000


def read(path: Path) -> Model:
    try:
        text = path.read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    model = parse(text, str(path))
    if len(text) > _LONG_TEXT:
        del text
        gc.collect()
    return model


def parse(text: str, source: str = "<text>", *, bulk: bool = True) -> Model:
    reader = _Reader(text, source)
    token = Bulk(reader.draft, reader.line_at) if bulk else pp.NoMatch()
    try:
        grammar(reader.take, token).parse_string(text)
        return reader.model
    except pp.ParseBaseException as error:
        found = error.found if error.loc < len(text) else "the end of the file"
        expected = error.msg.replace("Expected", "expected", 1)
        raise reader.error(error.loc, f"syntax error: {expected}, found {found}") from None
    except RecursionError:
        raise InputError(f"{source}: an annotation is nested too deeply") from None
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
        except LineError as error:
            raise InputError(f"{self.source}:{error.line}: {error}") from None
        except InputError as error:
            raise self.error(offset, str(error)) from None

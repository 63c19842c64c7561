"""The text of the MiniZinc files that paths point into."""

import os
import re
from contextlib import suppress

from turbo_py.base.errors import InputError
from turbo_py.frontend.reader.source import load_text

ITEM_MARKER, PART_MARKER = "turbo_item", "turbo_part"
#: In a path, MiniZinc may put the predicate that both call in their place.
MARKERS = ITEM_MARKER, PART_MARKER, "turbo_holds"
#: The comment tells a marker's bracket from the model's own.
MARKER_END = "/*end*/)"
_MARKER = re.compile(rf"\b(?:{'|'.join(MARKERS)})\(|{re.escape(MARKER_END)}|:: no_cse (?==)")
#: Of a constraint's text in an explanation, in characters.
_WIDTH = 100


class Sources:
    """A file that is gone has no text."""

    def __init__(self) -> None:
        #: The lines of each file, by its name in paths.
        self.texts: dict[str, list[str]] = {}
        self._originals: dict[str, str] = {}

    def add(self, copy: str, original: str, text: str) -> None:
        self._originals[copy], self.texts[copy] = original, text.split("\n")

    def name(self, file: str) -> str:
        """As the user knows it."""
        return self._originals.get(file) or file.removeprefix(os.getcwd() + os.sep)

    def between(self, file: str, first: tuple[int, int], last: tuple[int, int]) -> str:
        """From one line and column to another, counted from 1."""
        lines = self._lines(file)[first[0] - 1 : last[0]]
        if lines:
            lines[-1] = lines[-1][: last[1]]
            lines[0] = lines[0][first[1] - 1 :]
        return _MARKER.sub("", "\n".join(lines))

    def line(self, file: str, number: int) -> str:
        return shortened(_MARKER.sub("", "".join(self._lines(file)[number - 1 : number])))

    def _lines(self, file: str) -> list[str]:
        if file not in self.texts:
            self.texts[file] = []
            with suppress(InputError):
                if file.endswith(".mzn") and os.path.isfile(file):
                    self.texts[file] = load_text(file).split("\n")
        return self.texts[file]


def shortened(text: str, width: int = _WIDTH) -> str:
    """On one line."""
    text = " ".join(text.split())
    return text if len(text) <= width else f"{text[: width - 3]}..."

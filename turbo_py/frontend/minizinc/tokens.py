"""MiniZinc's text as tokens, nested by brackets. Its syntax is left for MiniZinc to judge."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

_TOKEN = re.compile(
    r"""(?P<blank>\s+|%[^\n]*|/\*.*?\*/)|'[^'\n]*'|\w+|<->|->|<-|\\/|/\\|::|.""", re.DOTALL
)
#: Up to a string's end, or to an expression within it.
_STRING_PART = re.compile(r'(?:[^"\\]|\\[^(])*+(\\\(|"|\\?\Z)')
_CLOSING = {"(": ")", "[": "]", "{": "}", "if": "endif"}


@dataclass
class Token:
    """A bracket stands for all up to its partner, and so does `if`. A string is one quote mark."""

    text: str
    start: int
    end: int
    inside: list["Token"] = field(default_factory=list)


def tokens(text: str) -> list[Token]:
    return _until(text, 0, "")[0]


def split(sequence: Sequence[Token], separators: Collection[str]) -> Iterator[Sequence[Token]]:
    start = 0
    for place, token in enumerate(sequence):
        if token.text in separators:
            yield sequence[start:place]
            start = place + 1
    yield sequence[start:]


def _until(text: str, offset: int, closing: str) -> tuple[list[Token], int]:
    """Also returns the offset after the closing token."""
    found = []
    while match := _TOKEN.match(text, offset):
        token, offset = Token(match[0], *match.span()), match.end()
        if token.text == closing:
            break
        if token.text == '"':
            token.end = offset = _string_end(text, offset)
        elif token.text in _CLOSING:
            token.inside, offset = _until(text, offset, _CLOSING[token.text])
            token.end = offset
        if not match["blank"]:
            found.append(token)
    return found, offset


def _string_end(text: str, offset: int) -> int:
    while (part := _STRING_PART.match(text, offset)) and part[1] == "\\(":
        _, offset = _until(text, part.end(), ")")
    return part.end() if part else len(text)

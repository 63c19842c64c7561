"""FlatZinc's items as text, with what their annotations say of them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from turbo_py.frontend.origins.paths import Path, instance_of
from turbo_py.frontend.origins.sources import Sources

_STRING = r'"((?:[^"\\\n]++|\\.)*+)"'
_COMMENT = r"%.*|/\*(?s:.*?)\*/"
_ITEM = re.compile(rf"(?:\s+|{_COMMENT})*+((?:[^;\"%/]++|{_STRING}|{_COMMENT})++);")
_NOTE = re.compile(rf"{_COMMENT}|::\s*(\w*)\s*\(?\s*{_STRING}\s*\)?")
_DEFINES = re.compile(r"defines_var\s*\(\s*(\w+)")
_DECLARED = re.compile(r"(.*?):\s*(\w+)(.*)")
_MARKER = "constraint turbo_holds("
_NAME = re.compile(r"\b[A-Za-z_]\w*")


class Item(NamedTuple):
    #: On one line, with no comment, and no annotation that has a string.
    text: str
    line: int
    path: Path
    #: That of its expression, or else that of its constraint item.
    label: str
    #: Whether it requires a marker's argument. See mzn-lib/turbo_explain.mzn.
    is_marker: bool

    @property
    def names(self) -> list[str]:
        """Keywords are among them."""
        return _NAME.findall(self.text)

    @property
    def defines(self) -> str:
        return "".join(_DEFINES.findall(self.text)[:1])

    def declaration(self) -> tuple[str, str, str]:
        """Its type, its name, and the rest."""
        parts = _DECLARED.fullmatch(self.text)
        assert parts
        return parts[1].strip(), parts[2], parts[3]


class Items:
    """Those of well-formed FlatZinc."""

    def __init__(self, text: str, sources: Sources) -> None:
        self.sources = sources
        self.constraints: list[Item] = []
        #: By name, in their order.
        self.declarations: dict[str, Item] = {}
        for item in _items(text):
            if (keyword := item.names[0]) == "constraint":
                self.constraints.append(item)
            elif keyword not in ("predicate", "solve"):
                self.declarations[item.declaration()[1]] = item


def _items(text: str) -> Iterator[Item]:
    line, counted, offset = 1, 0, 0
    reified = set[str]()
    while match := _ITEM.match(text, offset):
        line += text.count("\n", counted, match.start(1))
        counted, offset = match.start(1), match.end()
        notes = dict(_NOTE.findall(match[1])[::-1])
        label = notes.get("mzn_expression_name") or notes.get("mzn_constraint_name") or ""
        plain = " ".join(_NOTE.sub(" ", match[1]).split())
        path = notes.get("mzn_path", "")
        # MiniZinc turns a reified constraint into a plain one if it meets that again as such. It
        # keeps the path and the name of the first place, which are then wrong.
        if plain.startswith("var bool") and plain.endswith("= true") and "|ca|" in path:
            reified.add(path)
        elif path in reified:
            path = label = ""
        yield Item(
            text=plain.replace(_MARKER, "constraint bool_eq(true,"),
            is_marker=plain.startswith(_MARKER),
            line=line,
            path=instance_of(path),
            label=re.sub(r"\\(.)", lambda escape: " " if escape[1] in "nt" else escape[1], label),
        )

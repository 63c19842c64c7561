"""Marked copies of a model's own files."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from turbo_py.frontend.minizinc.marking import Marking, includes_of, predicates_of
from turbo_py.frontend.origins.sources import Sources
from turbo_py.frontend.reader.source import load_text


class _File(NamedTuple):
    #: As the user knows it.
    name: str
    copy: str
    text: str
    #: The copy of each of the model's files that it includes.
    included: dict[str, str]

    def include(self, name: str) -> str:
        return self.included.get(name, name)


class Copies:
    def __init__(
        self, folder: Path, searched: Sequence[Path], library: Callable[[], Sequence[Path]]
    ) -> None:
        """MiniZinc seeks an included file in the folders that are `searched`, then in those of its
        `library`, and then beside the file that includes it."""
        self._folder, self._searched, self._library = folder, searched, library
        self._files: dict[Path, _File] = {}

    def add(self, path: Path) -> str:
        """Returns the name of its copy."""
        if (key := path.resolve()) not in self._files:
            copy = (self._folder / f"{len(self._files)}.mzn").as_posix()
            file = self._files[key] = _File(os.path.normpath(path), copy, load_text(path), {})
            for name in includes_of(file.text):
                if own := self._found(name, path.parent):
                    file.included[name] = self.add(own)
        return self._files[key].copy

    def write(self, is_wanted: Callable[[str], bool]) -> Sources:
        """`is_wanted` says whether the text of a conjunct may have a marker."""
        sources = Sources()
        own = {name for file in self._files.values() for name in predicates_of(file.text)}
        for file in self._files.values():
            marked = Marking(own, file.include, is_wanted)(file.text)
            Path(file.copy).write_text(marked, encoding="utf-8")
            sources.add(file.copy, file.name, marked)
        return sources

    def _found(self, name: str, beside: Path) -> Path | None:
        for folder in self._searched:
            if (folder / name).is_file():
                return folder / name
        if not (beside / name).is_file():
            return None
        is_hidden = not os.path.isabs(name) and any(
            (each / name).is_file() for each in self._library()
        )
        return None if is_hidden else beside / name

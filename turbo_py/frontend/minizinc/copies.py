"""Marked copies of a model's own files."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from turbo_py.frontend.minizinc.marking import Marking, includes_of, predicates_of
from turbo_py.frontend.origins.sources import Sources
from turbo_py.frontend.reader.source import load_text


class Copies:
    def __init__(
        self, folder: Path, searched: Sequence[Path], is_in_library: Callable[[str], bool]
    ) -> None:
        """MiniZinc seeks an included file in the folders that are `searched`, then in its library,
        and then beside the file that includes it."""
        self._folder, self._searched, self._is_in_library = folder, searched, is_in_library
        #: For each file: its copy, its text, and the copies of the model's files that it includes.
        self._files: dict[Path, tuple[str, str, dict[str, str]]] = {}
        self._names: dict[Path, str] = {}

    def add(self, path: Path) -> str:
        """Returns the name of its copy."""
        if (key := path.resolve()) not in self._files:
            copy, text = (self._folder / f"{len(self._files)}.mzn").as_posix(), load_text(path)
            included: dict[str, str] = {}
            self._files[key], self._names[key] = (copy, text, included), os.path.normpath(path)
            for name in includes_of(text):
                if own := self._found(name, path.parent):
                    included[name] = self.add(own)
        return self._files[key][0]

    def write(self, is_wanted: Callable[[str], bool]) -> Sources:
        """`is_wanted` says whether the text of a conjunct may have a marker."""
        sources = Sources()
        own = {name for _, text, _ in self._files.values() for name in predicates_of(text)}
        for key, (copy, text, included) in self._files.items():

            def include(name: str, included: dict[str, str] = included) -> str:
                return included.get(name, name)

            marked = Marking(own, include, is_wanted)(text)
            Path(copy).write_text(marked, encoding="utf-8")
            sources.add(copy, self._names[key], marked)
        return sources

    def _found(self, name: str, beside: Path) -> Path | None:
        for folder in self._searched:
            if (folder / name).is_file():
                return folder / name
        is_own = (beside / name).is_file() and (
            os.path.isabs(name) or not self._is_in_library(name)
        )
        return beside / name if is_own else None

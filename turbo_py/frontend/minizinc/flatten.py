"""Runs MiniZinc on marked copies of a model's files."""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from threading import Event
from typing import Any

from turbo_py.base.errors import InputError, SolverError
from turbo_py.base.folders import library_folder
from turbo_py.frontend.minizinc.marking import marked
from turbo_py.frontend.origins.items import Items
from turbo_py.frontend.origins.sources import Sources, shortened
from turbo_py.frontend.reader.source import load_text
from turbo_py.model.explanation import Cause

_POLL_SECONDS = 0.05


def flatten(arguments: Sequence[str], stop: Event) -> Items | Cause | None:
    """`arguments` are MiniZinc's: files, and options such as -D. Returns the FlatZinc; or where
    MiniZinc itself has found the model false; or None if it was stopped."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        copies = _Copies(folder)
        files = [copies.of(Path(each)) if each.endswith(".mzn") else each for each in arguments]
        if not copies.sources.texts:
            raise InputError("no model is given: its name must end in .mzn")
        # It only compiles, so the solver needs no more than our library and some program.
        solver = {"id": "explain", "name": "explain", "version": "1", "executable": sys.executable}
        (folder / "solver.msc").write_text(json.dumps(solver | {"mznlib": str(library_folder())}))
        options = "--compile -g --keep-paths --json-stream --output-mode dzn --no-output-ozn"
        command = ["minizinc", *options.split(), "--solver", str(folder / "solver.msc"), *files]
        command += str(library_folder() / "turbo_explain.mzn"), "--fzn", str(folder / "model.fzn")
        if (done := _run(command, stop)) is None:
            return None
        lines = done.stdout.splitlines()
        messages = [json.loads(line, strict=False) for line in lines if line.startswith('{"type"')]
        if done.returncode:
            raise InputError(f"MiniZinc says: {_complaint(messages, done.stderr, copies.sources)}")
        for message in messages:
            if "model inconsistency" in message.get("message", ""):
                return _place_of(message, copies.sources)
        return Items(load_text(folder / "model.fzn"), copies.sources)


class _Copies:
    def __init__(self, folder: Path) -> None:
        self._folder, self.sources = folder, Sources()
        self._copies: dict[Path, Path] = {}

    def of(self, path: Path) -> str:
        """Also makes those of the files beside it that it includes."""
        if path.resolve() not in self._copies:
            copy = self._copies[path.resolve()] = self._folder / f"{len(self._copies)}.mzn"

            def include(name: str) -> str:
                return self.of(path.parent / name) if (path.parent / name).is_file() else name

            text = marked(load_text(path), include)
            copy.write_text(text, encoding="utf-8")
            self.sources.add(copy.as_posix(), os.path.normpath(path), text)
        return self._copies[path.resolve()].as_posix()


def _run(command: list[str], stop: Event) -> subprocess.CompletedProcess[str] | None:
    pipe = subprocess.PIPE
    try:
        process = subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True, errors="replace")
    except OSError as error:
        raise SolverError(f"cannot run minizinc: {error.strerror}") from None
    with process:
        while not stop.is_set():
            with suppress(subprocess.TimeoutExpired):
                streams = process.communicate(timeout=_POLL_SECONDS)
                if not stop.is_set():
                    return subprocess.CompletedProcess(command, process.returncode, *streams)
        process.kill()
    return None


def _complaint(messages: list[Any], stderr: str, sources: Sources) -> str:
    for message in messages:
        if message["type"] == "error":
            cause = _place_of(message, sources)
            place = f"{cause.file}:{cause.line}: " if cause.file else ""
            return f"{place}{message.get('what', 'error')}: {shortened(message['message'], 500)}"
    return shortened(stderr, 500)


def _place_of(message: Any, sources: Sources) -> Cause:
    """The innermost line of the model's own that the message's stack has."""
    stack = message.get("stack", [])
    places = [each["location"] for each in [message, *stack] if "location" in each]
    own = [each for each in places if each["filename"] in sources.texts]
    if not (own or places):
        return Cause(shortened(message["message"]))
    file, line = (own or places)[-1]["filename"], (own or places)[-1]["firstLine"]
    loops = " ".join(each["description"] for each in stack if each.get("isCompIter"))
    indices = {
        name: int(value) if value.lstrip("-").isdecimal() else value
        for name, value in re.findall(r"(\w+) = (\S+)", loops)
    }
    return Cause(sources.line(file, line), "", sources.name(file), line, indices)

"""Runs MiniZinc on marked copies of a model's files."""

import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import pairwise
from pathlib import Path
from threading import Event
from typing import Any, NamedTuple

from turbo_py.base.errors import InputError, SolverError
from turbo_py.base.folders import library_folder
from turbo_py.frontend.minizinc.copies import Copies
from turbo_py.frontend.origins.items import Items
from turbo_py.frontend.origins.paths import indices_of
from turbo_py.frontend.origins.sources import Sources, shortened
from turbo_py.frontend.reader.source import load_text
from turbo_py.model.explanation import Cause

_POLL_SECONDS = 0.05
_REFUSAL = re.compile(r"Reified (\w+)")
_UNMARKED = "MiniZinc cannot reify {}, so it may have merged that with other constraints."
_PLAIN = (
    "MiniZinc needs some constraints to flatten others, so it has merged them with domains and "
    "with each other. This may leave some out."
)
_REFUTED = "MiniZinc has found this while flattening, perhaps by the constraints before it."


class Flattened(NamedTuple):
    #: The FlatZinc; or where MiniZinc itself has found the model false.
    result: Items | Cause
    #: Sentences on how it falls short of the model as written.
    caveats: tuple[str, ...]


def flatten(arguments: Sequence[str], stop: Event) -> Flattened | None:
    """`arguments` are MiniZinc's: files, -D and -I. None if it was stopped."""
    if not any(each.endswith(".mzn") for each in arguments):
        raise InputError("no model is given: its name must end in .mzn")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        searched = [Path(each) for flag, each in pairwise(arguments) if flag == "-I"]
        copies = Copies(folder, searched, cache(partial(_library_folders, stop)))
        files = [copies.add(Path(each)) if each.endswith(".mzn") else each for each in arguments]
        command = [*_compiler(folder), *files]
        # The globals that MiniZinc refuses to reify. After any other error, it is None: the model
        # then compiles as it is, or the error is its own.
        unmarked: list[str] | None = []
        while True:
            sources = copies.write(partial(_may_be_marked, unmarked))
            if (done := _run(command + ["-g"] * (unmarked is not None), stop)) is None:
                return None
            lines = (line for line in done.stdout.splitlines() if line.startswith('{"type"'))
            messages = [json.loads(line, strict=False) for line in lines]
            if not done.returncode:
                return _flattened(folder, messages, sources, unmarked)
            if unmarked is None:
                raise InputError(f"MiniZinc says: {_complaint(messages, done.stderr, sources)}")
            refusal = _REFUSAL.search(done.stdout)
            unmarked = [*unmarked, refusal[1]] if refusal and refusal[1] not in unmarked else None


def _compiler(folder: Path) -> list[str]:
    """It only compiles, so the solver needs no more than our library and some program."""
    solver = {"id": "explain", "name": "explain", "version": "1", "executable": sys.executable}
    (folder / "solver.msc").write_text(json.dumps(solver | {"mznlib": str(library_folder())}))
    options = "--compile --keep-paths --json-stream --output-mode dzn --no-output-ozn"
    files = "--solver", folder / "solver.msc", "--output-base", folder / "model"
    return [
        "minizinc",
        *options.split(),
        *map(str, files),
        str(library_folder() / "turbo_explain.mzn"),
    ]


def _library_folders(stop: Event) -> list[Path]:
    done = _run(["minizinc", "--config-dirs"], stop)
    standard = Path(json.loads(done.stdout).get("mznStdlibDir", "") if done else "", "std")
    return [library_folder(), standard]


def _flattened(
    folder: Path, messages: list[Any], sources: Sources, unmarked: list[str] | None
) -> Flattened:
    for message in messages:
        if "model inconsistency" in message.get("message", ""):
            return Flattened(_place_of(message, sources), (_REFUTED,))
    caveats = map(_UNMARKED.format, unmarked or ())
    items = Items(load_text(folder / "model.fzn"), sources)
    return Flattened(items, (_PLAIN,) if unmarked is None else tuple(caveats))


def _may_be_marked(unreified: list[str] | None, conjunct: str) -> bool:
    return unreified is not None and set(re.findall(r"\w+", conjunct)).isdisjoint(unreified)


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
            parts = message.get("what", "error"), shortened(message.get("message", ""), 500)
            return place + ": ".join(filter(None, parts))
    return shortened(stderr, 500)


def _place_of(message: Any, sources: Sources) -> Cause:
    """The innermost line of the model's own that the message's stack has."""
    stack = message.get("stack", [])
    places = [each["location"] for each in [message, *stack] if "location" in each]
    own = [each for each in places if each["filename"] in sources.texts]
    if not (own or places):
        return Cause(shortened(message.get("message", "")))
    file, line = (own or places)[-1]["filename"], (own or places)[-1]["firstLine"]
    loops = " ".join(each["description"] for each in stack if each.get("isCompIter"))
    indices = indices_of(re.findall(r"(\w+) = (\S+)", loops))
    return Cause(sources.line(file, line), "", sources.name(file), line, indices)

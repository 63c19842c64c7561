"""MiniZinc's paths: the expressions that it was flattening when it wrote an item."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise, zip_longest
from typing import NamedTuple

from turbo_py.frontend.origins.sources import MARKERS, Sources, shortened
from turbo_py.model.explanation import Cause

#: All that is within one of these must hold if it does: a comprehension, an array, a let and an if.
_CONTAINERS = {"ac", "al", "il", "l", "ite"}
_CONJUNCTIONS = {"forall", "'/\\\\'"}


class Frame(NamedTuple):
    file: str
    first: tuple[int, int]
    last: tuple[int, int]
    #: Such as "ca" for a call and "vd" for a declaration, or a generator's "i=3".
    kind: str
    #: The name of the predicate, the operator or the variable.
    detail: str


#: It ends at one instance of a constraint, or at a declaration.
Path = tuple[Frame, ...]


def instance_of(text: str) -> Path:
    """From a whole path, as FlatZinc escapes it. Empty if that is none."""
    frames = [frame for part in text.split(";") if (frame := _frame(part))]
    if len(frames) > 1 and frames[0].kind == "id" and frames[1].kind in ("vd", "il"):
        return (frames[0]._replace(kind="vd"),)
    for place, frame in enumerate(frames):
        if frame.detail in MARKERS:
            return tuple(frames[: place + 1])
    for place, (frame, inner) in enumerate(zip_longest(frames, frames[1:])):
        if not (inner and _only_contains(frame, inner)):
            return tuple(frames[: place + 1])
    return ()


def is_declaration(path: Path) -> bool:
    return bool(path) and path[0].kind == "vd"


def is_marked(path: Path) -> bool:
    return bool(path) and path[-1].detail in MARKERS


def text_of(path: Path, sources: Sources) -> str:
    frame = _placed(path)
    if not is_declaration(path):
        return sources.between(frame.file, frame.first, frame.last)
    return (
        "the objective"
        if frame.detail == "_objective"
        else sources.line(frame.file, frame.first[0])
    )


def cause_of(path: Path, name: str, sources: Sources) -> Cause:
    """Within the model's own predicates, its text also gives their calls."""
    calls = [frame for frame, inner in pairwise(path) if _enters_predicate(frame, inner)]
    texts = [text_of(path, sources), *(sources.between(*frame[:3]) for frame in calls[::-1])]
    bindings = (frame.kind.split("=", 1) for frame in path if "=" in frame.kind)
    return Cause(
        text=", in ".join(map(shortened, filter(None, texts))),
        name=name,
        file=sources.name(_placed(path).file),
        line=_placed(path).first[0],
        indices=indices_of(bindings),
    )


def indices_of(bindings: Iterable[Sequence[str]]) -> dict[str, int | str]:
    """From the name and the value of each generator."""
    return {name: int(x) if x.lstrip("-").isdecimal() else x for name, x in bindings}


def _placed(path: Path) -> Frame:
    """The last expression that has a place. Those that MiniZinc makes have none."""
    return next((each for each in path[::-1] if each.file and "=" not in each.kind), path[0])


def _only_contains(frame: Frame, inner: Frame) -> bool:
    if frame.kind in _CONTAINERS or "=" in frame.kind or frame.detail in _CONJUNCTIONS:
        return True
    return _enters_predicate(frame, inner) and inner.file == frame.file


def _enters_predicate(frame: Frame, inner: Frame) -> bool:
    is_argument = inner.file == frame.file and frame.first <= inner.first <= frame.last
    return frame.kind == "ca" and bool(inner.file) and not is_argument


@lru_cache(maxsize=1 << 16)
def _frame(text: str) -> Frame | None:
    match text.split("|", 6):
        case [file, a, b, c, d, kind, *detail] if (
            (a + b + c + d).isdecimal() and a and b and c and d
        ):
            return Frame(file, (int(a), int(b)), (int(c), int(d)), kind, "".join(detail))
    return None

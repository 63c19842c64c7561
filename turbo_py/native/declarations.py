"""Reads the structs and functions that Python uses from the C++ sources, where each is declared
once. A test holds what it reads to both compilers.

It knows only what these declarations need: a struct's data come before its methods, and a type is
one word, with `const` and `*`.
"""

import re
from functools import cache
from typing import NamedTuple

from turbo_py.native import SOURCES

_FILES = (
    "branching.h",
    "clamped_term.h",
    "rules.h",
    "cpu/annealing.h",
    "cpu/engine.cpp",
    "cpu/linear/dual_inequality.h",
    "cpu/linear/program.h",
    "cpu/problem.h",
    "cpu/walker.cpp",
    "cuda/block.cuh",
    "cuda/layout.cuh",
    "cuda/walk.cu",
    "local/graph.h",
    "local/memory.h",
    "local/schedule.h",
    "local/skyline.h",
    "local/tour.h",
    "local/value_moves.h",
    "local/walker.h",
    "preprocess/cases.cpp",
    "preprocess/entailed.cpp",
    "preprocess/orient.cpp",
    "preprocess/root.cpp",
    "preprocess/root_rules.h",
    "preprocess/tabulate.cpp",
    "reader/scanner.cpp",
    "simplex/cuts.cpp",
    "simplex/lifting.cpp",
    "simplex/rounding.h",
    "simplex/safe_sum.h",
    "simplex/simplex.cpp",
)


class Declared(NamedTuple):
    """A member of a struct, a parameter, or a function with the type of its result."""

    name: str
    #: That of the pointee, for a pointer. An enum has its underlying type.
    type: str
    is_pointer: bool
    is_const: bool


class StructDeclaration(NamedTuple):
    members: list[Declared]
    #: From `alignas`, in bytes; else 1.
    alignment: int


def is_struct(name: str) -> bool:
    return name in _structs()


def struct(name: str) -> StructDeclaration:
    alignment, body = _structs()[name]
    *statements, _ = re.sub("//.*", "", body).partition("(")[0].split(";")
    members = [member for each in statements for member in _declared(each)]
    return StructDeclaration(members, int(alignment or 1))


def function(name: str) -> tuple[Declared, list[Declared]]:
    """Its result and its parameters."""
    head, parameters = _functions()[name]
    return _declared(head)[0], [_declared(each)[0] for each in parameters.split(",") if each]


def _declared(statement: str) -> list[Declared]:
    """From such as `const i64 *lows, *highs`."""
    words = statement.partition("=")[0].replace("*", " * ").split()
    is_const = words[0] == "const"
    kind, *rest = words[is_const:]
    return [
        Declared(each.strip("* "), _enums().get(kind, kind), "*" in each, is_const)
        for each in " ".join(rest).split(",")
    ]


@cache
def _text() -> str:
    return "".join((SOURCES / file).read_text(encoding="utf-8") for file in _FILES)


@cache
def _structs() -> dict[str, tuple[str, str]]:
    found = re.findall(r"\nstruct (?:alignas\((\d+)\) )?(\w+) \{([^{}]*)", _text())
    return {name: (alignment, body) for alignment, name, body in found}


@cache
def _enums() -> dict[str, str]:
    return dict(re.findall(r"\nenum (?:class )?(\w+) : (\w+)", _text()))


@cache
def _functions() -> dict[str, tuple[str, str]]:
    found = re.findall(r"\nTURBO_EXPORT ([^(]+)\(([^)]*)\)", _text())
    return {head.split()[-1]: (head, parameters) for head, parameters in found}

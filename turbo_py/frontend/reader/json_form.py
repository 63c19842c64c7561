"""Reads FlatZinc-JSON. An error's place is the name of a variable or an array, or the number of a
constraint, which also stands for its line."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from turbo_py.base.columns import INFINITY, ints
from turbo_py.base.errors import InputError
from turbo_py.frontend.draft import MAX_NESTING, TOO_DEEP, Draft, LineError, Refusal
from turbo_py.frontend.reader.items import finish
from turbo_py.frontend.symbols import ARRAY, FLOAT, OTHER, SET, Run, are_sets, merged, parse_integer
from turbo_py.model.flatzinc import Annotation, Goal, Model, Output

Kind = TypeVar("Kind")

_WORDS: dict[type, str] = {dict: "an object", list: "a list", str: "a string"}


def parse_json(text: str, source: str) -> Model:
    try:
        document = json.loads(text, parse_int=parse_integer, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        place = f"{source}:{error.lineno}:{error.colno}"
        raise InputError(f"{place}: JSON syntax error: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{source}: {TOO_DEEP}") from None
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    reader = _Reader(source)
    try:
        return reader.read(document)
    finally:
        reader.draft.symbols.close()


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        seen: set[str] = set()
        for name, _ in pairs:
            if name in seen:
                raise InputError(f"'{name}' is declared twice")
            seen.add(name)
    return members


def _field(item: object, name: str, kind: type[Kind], default: Kind | None = None) -> Kind:
    if not isinstance(item, dict):
        raise InputError("it must be an object")
    if not isinstance(value := item.get(name, default), kind):
        raise InputError(
            f'"{name}" must be {_WORDS[kind]}' if name in item else f'"{name}" is missing'
        )
    return value


class _Reader:
    def __init__(self, source: str) -> None:
        self._source, self.draft = source, Draft()
        self._symbols = self.draft.symbols
        self._booleans: set[str] = set()

    @contextmanager
    def _at(self, place: str) -> Iterator[None]:
        try:
            yield
        except Refusal as error:
            raise InputError(f"{self._source}: {error}") from None
        except LineError as error:
            raise InputError(f"{self._source}: constraint {error.line}: {error}") from None
        except InputError as error:
            raise InputError(f"{self._source}: {place}: {error}") from None

    def read(self, document: object) -> Model:
        with self._at("not FlatZinc-JSON"):
            variables, solve = _field(document, "variables", dict), _field(document, "solve", dict)
            arrays, constraints = (
                _field(document, "arrays", dict, {}),
                _field(document, "constraints", list),
            )
            outputs = _field(document, "output", list)
        for step, items in (
            (self._declare, variables),
            (self._assign, variables),
            (self._list, arrays),
        ):
            for name, item in items.items():
                with self._at(f"'{name}'"):
                    step(name, item)
        for number, item in enumerate(constraints, 1):
            with self._at(f"constraint {number}"):
                arguments = [self._argument(each) for each in _field(item, "args", list)]
                self.draft.add_call(_field(item, "id", str), arguments, number)
        with self._at("output"):
            self.draft.outputs += {each.name: each for each in map(self._output, outputs)}.values()
        with self._at("solve"):
            return self._conclude(solve)

    def _name(self, name: str, code: int) -> None:
        if not (name.isidentifier() and name.isascii()):
            raise InputError("that is not a name")
        self._symbols.declare(name, code)

    def _declare(self, name: str, item: Any) -> None:
        kind = _field(item, "type", str)
        introduced = bool(item.get("introduced") or item.get("defined"))
        if kind == "float":
            variables = self.draft.new_float_variables(1, introduced)
            ends = _ends(item["domain"]) if "domain" in item else None
            self.draft.restrict_floats(variables, ends, line=0)
            self._name(name, variables[0])
            return
        if kind not in ("int", "bool", "set of int"):
            advice = "use int, bool, float or set of int"
            raise InputError(f"a {kind} variable is not supported; {advice}")
        low, high = (0, 1) if kind == "bool" else (-INFINITY, INFINITY)
        runs = _runs(item["domain"]) if "domain" in item else [(low, high)]
        if kind == "set of int":
            self._name(name, self.draft.new_set_variables(runs, 1, introduced)[0])
            return
        if runs and not low <= runs[0][0] <= runs[-1][1] <= high:
            raise InputError("its domain must be Boolean")
        self._name(name, self.draft.new_variables(runs, 1, introduced, line=0)[0])
        if kind == "bool":
            self._booleans.add(name)

    def _assign(self, name: str, item: Any) -> None:
        if "rhs" in item:
            self.draft.assign(self._symbols[name], self._literal(item["rhs"]), "its value", line=0)

    def _list(self, name: str, item: Any) -> None:
        elements = _field(item, "a", list)
        self._name(name, self._argument(elements))
        if any(
            isinstance(e, bool) or (isinstance(e, str) and e in self._booleans) for e in elements
        ):
            self._booleans.add(name)

    def _argument(self, value: object) -> int:
        if isinstance(value, list):
            return self._symbols.array_of([self._literal(each) for each in value])
        return self._literal(value)

    def _literal(self, value: object) -> int:
        match value:
            case int():
                return int(value)
            case float():
                return self._symbols.float_of(value)
            case str():
                return self._symbols[value]
            case {"set": ranges}:
                return self._symbols.set_of(_runs(ranges))
        return OTHER

    def _output(self, name: object) -> Output:
        if not isinstance(name, str):
            raise InputError("it must list names")
        code = self._symbols[name]
        whole = ARRAY <= code < SET
        operands = self._symbols.elements(code) if whole else ints([code])
        self.draft.count_values(len(operands))
        boolean = name in self._booleans
        is_misfit = (operands >= ARRAY) & ((operands < FLOAT) | boolean)
        if is_misfit.any() and not are_sets(operands).all():
            raise InputError(f"'{name}' must hold integers or Booleans, or floats, or sets")
        index_sets = ((1, len(operands)),) if whole else None
        return Output(name, boolean, operands, index_sets)

    def _conclude(self, solve: dict[str, Any]) -> Model:
        method = _field(solve, "method", str)
        if method not in ("satisfy", "minimize", "maximize"):
            raise InputError('"method" must be satisfy, minimize or maximize')
        objective = 0 if method == "satisfy" else self._literal(solve.get("objective"))
        annotations = [self._annotation(each, 0) for each in _field(solve, "ann", list, [])]
        return finish(self.draft, Goal(method), objective, annotations)

    def _annotation(self, value: object, depth: int) -> object:
        if depth > MAX_NESTING:
            raise InputError(TOO_DEEP)
        match value:
            case {"id": str(name), "args": list(arguments)}:
                return Annotation(name, tuple(self._annotation(a, depth + 1) for a in arguments))
            case str() if self._symbols.find(value) is None:
                return Annotation(value)
            case float():
                return value
            case list():
                return self.draft.annotation_list([self._annotation(e, depth + 1) for e in value])
        return self.draft.annotation_value(self._literal(value))


def _ends(ranges: object) -> list[float]:
    def bounds(pair: object) -> tuple[float, float]:
        match pair:
            case [int() | float() as low, int() | float() as high]:
                return float(low), float(high)
        raise InputError("its domain must be a list of pairs of floats")

    pairs = map(bounds, ranges if isinstance(ranges, list) else [None])
    return [end for pair in pairs for end in pair]


def _runs(ranges: object) -> list[Run]:
    def bounds(pair: object) -> Run:
        match pair:
            case [int(low), int(high)]:
                return int(low), int(high)
        raise InputError("a domain or a set must be a list of pairs of integers")

    return merged(map(bounds, ranges if isinstance(ranges, list) else [None]))

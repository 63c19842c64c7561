"""A model as its constraints' instances and its declarations, any of which can be left out.

A FlatZinc constraint either belongs to an instance, or only defines what others read. A
definition is kept wherever it is needed, whichever instance MiniZinc first made it for.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable
from functools import cached_property
from pathlib import Path

import numpy as np

from turbo_py.base.columns import LIMIT, Ints, ints
from turbo_py.base.errors import InputError
from turbo_py.frontend.origins import paths
from turbo_py.frontend.origins.definitions import definition_lines
from turbo_py.frontend.origins.items import Item, Items
from turbo_py.frontend.origins.sources import Sources, shortened
from turbo_py.frontend.reader import parse
from turbo_py.frontend.reader.source import load_text, name_of
from turbo_py.model.explanation import Cause
from turbo_py.model.flatzinc import Model
from turbo_py.model.naming import INTRODUCED, output_names

_INTEGER = re.compile(r"(?<![\w.])\d+(?!\w|\.\d)|(?<=\.\.)\d+(?!\w|\.\d)")
_VARIABLE = re.compile(r"(array .* of )?var (?!bool\b)(.*)")
#: A set costs a Boolean for each value, so none is widened beyond this.
_WIDEST_UNIVERSE = 5000


class Outline:
    """Instances and declarations are numbered in the FlatZinc's order."""

    def __init__(self, items: Items) -> None:
        self._sources, self._declared = items.sources, items.declarations
        #: All of it, with one item on each line.
        self.model = _model(each.text for each in [*self._declared.values(), *items.constraints])
        first = len(self._declared) + 1
        definitions = definition_lines(items, self.model, first)
        instances: dict[Hashable, list[Item]] = defaultdict(list)
        #: The definitions that come with each variable's name, and with each path.
        self._definitions: dict[Hashable, list[Item]] = defaultdict(list)
        keys: dict[int, Hashable] = {}
        for line, item in enumerate(items.constraints, first):
            if line in definitions:
                for key in filter(None, (item.defines, item.path)):
                    self._definitions[key].append(item)
            else:
                keys[line] = item.path or item.label or line
                instances[keys[line]].append(item)
        self._instances = [*instances.values()]
        numbers = {key: number for number, key in enumerate(instances)}
        #: For each line of `model`: its instance, or -1.
        self._instance_of_line = np.full(first + len(items.constraints), -1)
        self._instance_of_line[[*keys]] = [numbers[key] for key in keys.values()]
        self._declarations = self._grouped_declarations()
        self._with_domains = {name for group in self._declarations.values() for name in group}

    @property
    def declaration_count(self) -> int:
        return len(self._declarations)

    def constraint_items(self) -> Ints:
        """For each instance, a number that it shares with the others of its constraint item."""
        numbers: dict[Hashable, int] = {}
        firsts = (each[0].path[:1] or place for place, each in enumerate(self._instances))
        return ints([numbers.setdefault(first, len(numbers)) for first in firsts])

    def model_of(self, instances: Ints, declarations: Ints | None = None) -> Model:
        """With only these instances. If given, only these declarations keep their domains."""
        own = [item for each in instances.tolist() for item in self._instances[each]]
        if declarations is None:
            _, definitions = self._needed(own, self._declared)
            texts = [item.text for item in self._declared.values()]
        else:
            groups = [*self._declarations.values()]
            kept = {name for each in declarations.tolist() for name in groups[each]}
            needed, definitions = self._needed(own, kept)
            declared = [item for name, item in self._declared.items() if name in needed]
            margin = _margin([*own, *definitions, *declared])
            texts = [self._widened(item, kept, margin) for item in declared]
        return _model([*texts, *(item.text for item in [*own, *definitions])])

    def by_lines(self) -> tuple[Model, Ints] | None:
        """None with instances over floats, which are rewritten as they are read."""
        if any("float" in item.names[1] for each in self._instances for item in each):
            return None
        return self.model, self._instance_of_line

    def instance(self, number: int) -> Cause:
        items = self._instances[number]
        name = next((item.label for item in items if item.label), "")
        if path := items[0].path:
            return paths.cause_of(path, name, self._sources)
        text = items[0].text.removeprefix("constraint").partition("::")[0]
        text = re.sub(r"\w+", lambda word: self._element_names.get(word[0], word[0]), text)
        return Cause(shortened(text), name, line=items[0].line)

    def declaration(self, number: int) -> Cause:
        name, members = [*self._declarations.items()][number]
        first = self._declared[members[0]]
        text = shortened(f"{name} in {first.declaration()[0].rpartition('var ')[2]}")
        text = text.replace(" in set of ", " subset ")
        if first.path:
            file, (line, _), *_ = first.path[0]
            return Cause(text, name, self._sources.name(file), line)
        return Cause(text, name, line=first.line)

    def folded_declarations(self, instances: Ints) -> Ints:
        """Those that an instance names in the model but not in the FlatZinc: MiniZinc has decided
        a comparison by their domains."""
        folded = set()
        for items in (self._instances[each] for each in instances.tolist()):
            if paths.is_marked(path := items[0].path):
                needed, _ = self._needed(items, ())
                named = set(re.findall(r"\w+", paths.text_of(path, self._sources)))
                folded |= {
                    number
                    for number, (name, members) in enumerate(self._declarations.items())
                    if name in named and needed.isdisjoint(members)
                }
        return ints(sorted(folded))

    @cached_property
    def _element_names(self) -> dict[str, str]:
        """For the variables in the model's output arrays."""
        names: dict[str, str] = {}
        for output in self.model.outputs:
            elements = self._declared[output.name].text.rpartition("[")[2].rstrip("] ").split(",")
            if output.index_sets and len(elements) == len(output.operands):
                own = (name for name, _ in output_names([output]))
                names |= dict(zip(map(str.strip, elements), own, strict=False))
        return {name: own for name, own in names.items() if name.startswith(INTRODUCED)}

    def _grouped_declarations(self) -> dict[str, list[str]]:
        """For each variable that the model declares with a domain, the variables in FlatZinc."""
        groups: dict[str, list[str]] = defaultdict(list)
        arrays = {
            element: name
            for name, item in self._declared.items()
            if item.text.startswith("array") and not name.startswith(INTRODUCED)
            for element in item.names
        }
        for name, item in self._declared.items():
            if (kind := _VARIABLE.fullmatch(item.declaration()[0])) and not kind[2].isalpha():
                if paths.is_declaration(item.path) and "var_is_introduced" not in item.text:
                    groups[item.path[0].detail].append(name)
                elif not name.startswith(INTRODUCED):
                    groups[name].append(name)
                elif not item.path and name in arrays:
                    groups[arrays[name]].append(name)
        return groups

    def _needed(self, own: list[Item], names: Collection[str]) -> tuple[set[Hashable], list[Item]]:
        """The names and paths that these constraints and variables rest on, and the definitions."""
        needed: set[Hashable] = set()
        definitions: dict[int, Item] = {}
        pending: list[Hashable] = [*names, *(name for item in own for name in item.names)]
        while pending:
            if (key := pending.pop()) in needed:
                continue
            needed.add(key)
            if isinstance(key, str) and (declaration := self._declared.get(key)):
                pending += *declaration.names, declaration.path
            for item in self._definitions.get(key, ()):
                definitions[id(item)] = item
                pending += item.names
        return needed, [*definitions.values()]

    def _widened(self, item: Item, kept: set[str], margin: int) -> str:
        """MiniZinc has computed the bounds of defined variables from declared ones, so they go."""
        kind, name, rest = item.declaration()
        if name in kept or not (parts := _VARIABLE.fullmatch(kind)):
            return item.text
        if not (name in self._with_domains or name in self._definitions):
            return item.text
        if "float" in parts[2] or re.search(r"\d\.\d", parts[2]):
            domain = "float"
        elif parts[2].startswith("set"):
            if margin > _WIDEST_UNIVERSE:
                return item.text
            domain = f"set of {-margin}..{margin}"
        else:
            domain = "int" if name in self._definitions else f"{-margin}..{margin}"
        return f"{parts[1] or ''}var {domain}: {name}{rest}"


def read_outlined(path: str | Path) -> tuple[Model, Callable[[], Outline]]:
    """A FlatZinc file's model, and the way to its outline. It is read once: it may be a pipe."""
    text, source = load_text(path), name_of(path)
    if text.lstrip().startswith("{"):
        raise InputError(f"{source} is FlatZinc-JSON, and only FlatZinc can be explained")
    return parse(text, source), lambda: Outline(Items(text, Sources()))


def _model(texts: Iterable[str]) -> Model:
    return parse(";\n".join([*texts, "solve satisfy;"]))


def _margin(items: list[Item]) -> int:
    """A bound far beyond all the numbers in these items."""
    largest = max((int(x) for item in items for x in _INTEGER.findall(item.text)), default=0)
    return min(4 * (largest + len(items)), LIMIT)

"""The FlatZinc grammar. It turns each item into a small syntax tree for items.py."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import pyparsing as pp

from turbo_py.frontend.draft import MAX_NESTING

_NAME = r"[A-Za-z_][A-Za-z0-9_]*+"
_INTEGER = r"-?(?:0x[0-9A-Fa-f]++|0o[0-7]++|[0-9]++)"
#: In Shift JIS, GBK and Big5, the last byte of its last character can be a backslash.
_STRING = r'"(?:[^"\\\n]|\\.)*?(?:(?<=\N{REPLACEMENT CHARACTER})\\(?="\s*[]),:;]))?"'


class Integer(NamedTuple):
    text: str


class Name(NamedTuple):
    text: str


class Opaque(NamedTuple):
    """A string, or a set of floats. A set keeps both ends of each of its ranges, in a row."""

    ends: tuple[float, ...] = ()


class Access(NamedTuple):
    array: Name
    position: Integer


class Range(NamedTuple):
    low: Integer
    high: Integer


class SetLiteral(NamedTuple):
    members: list[Integer]


class Union(NamedTuple):
    """MiniZinc writes an infinite set with gaps so."""

    parts: list[Range | SetLiteral]


class ArrayLiteral(NamedTuple):
    elements: list["Expression"]


class Call(NamedTuple):
    name: Name
    arguments: list["Expression"]


Expression: TypeAlias = (
    Integer | float | Name | Opaque | Access | Range | SetLiteral | Union | ArrayLiteral | Call
)


class Declaration(NamedTuple):
    index_sets: list[Range | str]  # Empty unless it declares an array.
    var: bool
    set_of: bool
    domain: str | Range | SetLiteral | Opaque | float  # A string is "bool", "int" or "float".
    name: Name
    annotations: list[Expression]
    value: Expression | None


class Constraint(NamedTuple):
    call: Call
    annotations: list[Expression]


class Solve(NamedTuple):
    annotations: list[Expression]
    goal: str
    objective: Expression | None = None


Item: TypeAlias = Declaration | Constraint | Solve


def _node(element: pp.ParserElement, build: Callable[..., object], name: str) -> pp.ParserElement:
    return element.set_parse_action(lambda _text, _at, parts: [build(*parts)]).set_name(name)


class _Nested(pp.Forward):
    """Counts how deep it is within itself."""

    depth = 0

    def parseImpl(self, instring: str, loc: int, do_actions: bool = True) -> tuple[int, Any]:
        if self.depth == MAX_NESTING:
            raise TooDeep(loc)
        self.depth += 1
        try:
            return super().parseImpl(instring, loc, do_actions)
        finally:
            self.depth -= 1


class TooDeep(Exception):
    """Its argument is the offset."""


def _plain_array(text: str) -> ArrayLiteral:
    atoms = text[1:-1].split(",")
    return ArrayLiteral([Name(atom) if atom.isidentifier() else Integer(atom) for atom in atoms])


def _floats(first: str, *more: str) -> float | Opaque:
    if first == "{":
        return Opaque(tuple(float(member) for member in more for _ in range(2)))
    return Opaque((float(first), float(more[0]))) if more else float(first)


def _united(*parts: Range | SetLiteral) -> Range | SetLiteral | Union:
    return Union([*parts]) if len(parts) > 1 else parts[0]


def _group(element: pp.ParserElement) -> pp.ParserElement:
    return pp.Group(element, aslist=True)


def _listed(opening: str, element: pp.ParserElement, closing: str) -> pp.ParserElement:
    elements = pp.Opt(pp.DelimitedList(element, allow_trailing_delim=True))
    end = pp.Suppress(pp.Literal(closing).set_name(f"',' or '{closing}'"))
    return _group(pp.Suppress(opening) - elements + end)


def _word(text: str) -> pp.ParserElement:
    return pp.Suppress(pp.Keyword(text))


def _flag(element: pp.ParserElement) -> pp.ParserElement:
    return pp.Opt(element.set_parse_action(pp.replace_with(True)), default=False)


def grammar(on_item: Callable[[int, Item], None], bulk: pp.ParserElement) -> pp.ParserElement:
    """A parser of whole files. It hands each item to `on_item` with its offset, unless `bulk`,
    which is tried first, takes it."""
    dots, colon = pp.Suppress(".."), pp.Suppress(":")
    end = pp.Suppress(";")

    name = _node(pp.Regex(_NAME), Name, "a name")
    integer = _node(pp.Regex(_INTEGER), Integer, "an integer")
    real = pp.Regex(r"-?[0-9]+(?:\.[0-9]+(?:[Ee][-+]?[0-9]+)?|[Ee][-+]?[0-9]+)")
    reals = real + pp.Opt(dots + real) | "{" + pp.DelimitedList(real) + pp.Suppress("}")
    floats = _node(reals, _floats, "a float")
    string = _node(pp.Regex(_STRING), lambda _: Opaque(), "a string")
    bound = _node(pp.Regex(rf"{_INTEGER}|-?infinity\b"), Integer, "an integer")
    interval = _node(bound + dots - bound, Range, "a range")
    members = _node(_listed("{", integer, "}"), SetLiteral, "a set")
    access = _node(name + pp.Suppress("[") - integer + pp.Suppress("]"), Access, "an element")
    union = _node(pp.DelimitedList(interval | members, pp.Keyword("union")), _united, "a set")
    basic = (floats | union | integer | access | name).set_name("an expression")
    # The common long array, in one step.
    atom = f"(?:{_NAME}|{_INTEGER})"
    plain = _node(pp.Regex(rf"\[{atom}(?:,{atom})*+\]"), _plain_array, "an array")
    expression = plain | _node(_listed("[", basic, "]"), ArrayLiteral, "an array") | basic
    expression.set_name("an expression")

    argument: pp.Forward = _Nested()
    annotation = _node(name + _listed("(", argument, ")"), Call, "an annotation")
    nested = _node(_listed("[", argument, "]"), ArrayLiteral, "an array")
    argument <<= annotation | plain | nested | string | basic
    annotations = _group(
        pp.ZeroOrMore(pp.Suppress("::") - (annotation | name | string).set_name("an annotation"))
    )

    base = pp.one_of("bool int float", as_keyword=True) | floats | interval | members
    index_sets = _word("array") - _listed("[", interval | pp.Keyword("int"), "]") + _word("of")
    typed = (
        (index_sets | _group(pp.Empty()))
        + _flag(pp.Keyword("var"))
        + _flag(pp.Keyword("set") + pp.Keyword("of"))
        + base.set_name("a type")
    )
    starts_type = pp.FollowedBy(pp.Regex(r"(?:array|var|set|bool|int|float)\b|[-0-9{]"))

    predicate = _word("predicate") - name + _listed("(", typed + colon + name, ")") + end
    value = pp.Opt(pp.Suppress("=") - expression, default=None)
    declaration = starts_type - typed + colon + name + annotations + value + end
    call = _node(name + _listed("(", expression, ")"), Call, "a call")
    constraint = _word("constraint") - call + annotations + end
    goal = pp.Keyword("satisfy") | pp.one_of("minimize maximize", as_keyword=True) - basic
    solve = _word("solve") - annotations + goal.set_name("satisfy, minimize or maximize") + end

    def item(element: pp.ParserElement, build: Callable[..., Item]) -> pp.ParserElement:
        element.set_parse_action(lambda _text, at, parts: on_item(at, build(*parts)))
        return element.suppress()

    items = bulk | item(constraint, Constraint) | item(declaration, Declaration)
    model = (
        pp.ZeroOrMore(items | predicate.suppress())
        + pp.FollowedBy(pp.Keyword("solve").set_name("a declaration, a constraint or a solve item"))
        + item(solve, Solve)
        + pp.StringEnd().set_name("the end of the file after the solve item")
    )
    return model.ignore(pp.Regex(r"%.*|/\*(?s:.*?)\*/")).parse_with_tabs()

"""Puts a marker of mzn-lib/turbo_explain.mzn around each conjunct of a model's constraints.

Even with -g, MiniZinc turns `x = y` into one variable, and simplifies one constraint by another.
It does neither to the argument of a marker. Two kinds of call get none: the model's own predicates
have markers in their bodies, and a global that the solver takes whole would be weak if reified.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import pairwise

from turbo_py.frontend.minizinc.tokens import Token, split, tokens
from turbo_py.frontend.origins.sources import ITEM_MARKER, MARKER_END, PART_MARKER

Tokens = Sequence[Token]
#: The text between two offsets, and what takes its place.
_Edit = tuple[int, int, str]

_AND = "/\\", "\N{LOGICAL AND}"
#: These bind less tightly than a conjunction.
_WEAKER = {"let", "xor", "<->", "->", "<-", "\\/", *"↔→←⊻\N{LOGICAL OR}"}
#: Each only passes on its argument of this place.
_TRANSPARENT = {
    "assert": 2,
    "implied_constraint": 0,
    "redundant_constraint": 0,
    "symmetry_breaking_constraint": 0,
    "trace": 1,
}
#: How the names of the globals begin that the solver takes whole.
_WHOLE = tuple(
    """all_different alldifferent alternative bin_packing circuit connected cumulative dconnected
    diffn disjunctive dreachable global_cardinality inverse lex_greater lex_less mdd nvalue
    reachable regular seq_precede_chain sort span subcircuit table
    value_precede""".split()  # noqa: SIM905
)


def includes_of(text: str) -> list[str]:
    return [text[start:end] for item in _items(text) for start, end in _included(item)]


def predicates_of(text: str) -> set[str]:
    """The names of those that it defines."""
    return {name for item in _items(text) for name, _ in _defined(item)}


class Marking:
    def __init__(
        self, own: Collection[str], include: Callable[[str], str], is_wanted: Callable[[str], bool]
    ) -> None:
        """`own` are the model's predicates. `include` gives the name to include in place of each.
        `is_wanted` says whether the text of a conjunct may have a marker."""
        self._own, self._include, self._is_wanted = own, include, is_wanted

    def __call__(self, text: str) -> str:
        """Each line keeps its number."""
        edits: list[_Edit] = []
        for item in _items(text):
            edits += [(a, b, self._include(text[a:b])) for a, b in _included(item)]
            if item[0].text == "constraint":
                edits += self._marks(text, _after_name(item), ITEM_MARKER)
            for _, equals in _defined(item):
                # So that each of two equal calls has instances of its own.
                edits.append((item[equals].start, item[equals].start, ":: no_cse "))
                edits += self._marks(text, item[equals + 1 :], PART_MARKER)
        parts, offset = list[str](), 0
        for start, end, replacement in edits:
            parts += text[offset:start], replacement
            offset = end
        return "".join([*parts, text[offset:]])

    def _marks(self, text: str, expression: Tokens, marker: str) -> Iterator[_Edit]:
        """In the order of the text."""
        if not expression or self._stays(_without_annotations(expression)):
            return
        if parts := _conjuncts(expression):
            for part in parts:
                yield from self._marks(text, part, marker)
        elif self._is_wanted(text[expression[0].start : expression[-1].end]):
            # A name stays outside, so that the marker gets it.
            while _texts(expression[1:][-2:]) == ["::", '"']:
                expression = expression[:-2]
            yield expression[0].start, expression[0].start, f"{marker}("
            yield expression[-1].end, expression[-1].end, MARKER_END

    def _stays(self, expression: Tokens) -> bool:
        name = expression[0].text
        if _is_call(expression):
            return name in self._own or name.startswith(_WHOLE)
        return len(expression) == 1 and name == "true"


def _items(text: str) -> list[Tokens]:
    return [item for item in split(tokens(text), [";"]) if item]


def _texts(sequence: Tokens) -> list[str]:
    return [token.text for token in sequence]


def _included(item: Tokens) -> Iterator[tuple[int, int]]:
    """Where the name is, if the item includes a file."""
    if _texts(item) == ["include", '"']:
        yield item[1].start + 1, item[1].end - 1


def _defined(item: Tokens) -> Iterator[tuple[str, int]]:
    """If the item defines a predicate: its name, and the place of its `=`."""
    texts = _texts(item)
    for head in (["predicate"], ["function", "var", "bool", ":"]):
        if texts[: len(head)] == head and "=" in texts:
            yield texts[len(head)], texts.index("=")


def _after_name(item: Tokens) -> Tokens:
    return item[3:] if _texts(item[1:3]) == ["::", '"'] else item[1:]


def _without_annotations(expression: Tokens) -> Tokens:
    """It is unchanged if an operator follows one."""
    head, *annotations = split(expression, ["::"])
    are_last = all(len(each) == 1 or _is_call(each) for each in annotations)
    return head if head and are_last else expression


def _conjuncts(expression: Tokens) -> list[Tokens]:
    """Those that it has, if any."""
    texts = _texts(expression)
    if texts[:3] == ["let", "{", "in"]:
        items = [item for item in split(expression[1].inside, [",", ";"]) if item]
        own = (_after_name(item) for item in items if item[0].text == "constraint")
        return [] if any(map(_restricts, items)) else [*own, expression[3:]]
    if _WEAKER.intersection(texts):
        return []
    if set(_AND).intersection(texts):
        return [*split(expression, _AND)]
    match _texts(head := _without_annotations(expression)):
        case ["("]:
            return [head[0].inside]
        case ["if"]:
            return _branches(head[0].inside)
        case ["forall", "(", "("]:
            return [head[2].inside]
        case ["forall", "("] if _texts(head[1].inside) == ["["]:
            elements, *_ = split(head[1].inside[0].inside, ["|"])
            return [] if ":" in _texts(elements) else [*split(elements, [","])]
        case [name, "("] if name in _TRANSPARENT:
            return [*split(head[1].inside, [","])][_TRANSPARENT[name] :]
    return []


def _restricts(item: Tokens) -> bool:
    """Whether it defines a variable, which may be a constraint too: by a domain, or an index."""
    return item[0].text != "constraint" and {"var", "="} <= set(_texts(item))


def _is_call(expression: Tokens) -> bool:
    """Of a name, with arguments or generators."""
    return _texts(expression[1:]) in (["("], ["(", "("]) and expression[0].text.isidentifier()


def _branches(inside: Tokens) -> list[Tokens]:
    keywords = [i for i, token in enumerate(inside) if token.text in ("then", "elseif", "else")]
    return [
        inside[start + 1 : end]
        for start, end in pairwise([*keywords, len(inside)])
        if inside[start].text != "elseif"
    ]

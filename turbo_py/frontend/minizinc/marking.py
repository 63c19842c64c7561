"""Puts a marker of mzn-lib/turbo_explain.mzn around each conjunct of a model's constraints.

Even with -g, MiniZinc turns `x = y` into one variable, and simplifies one constraint by another.
It does neither to the argument of a marker. A call of a predicate stays as it is, since a reified
global is weak or refused; the model's own predicates get markers in their bodies.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from turbo_py.frontend.minizinc.tokens import Token, split, tokens

Tokens = Sequence[Token]
#: The text between two offsets, and what takes its place.
_Edit = tuple[int, int, str]

_AND = "/\\", "\N{LOGICAL AND}"
#: These bind less tightly than a conjunction.
_WEAKER = {"let", "xor", "<->", "->", "<-", "\\/", *"↔→←⊻\N{LOGICAL OR}"}
#: They only pass their argument on.
_TRANSPARENT = {"redundant_constraint", "symmetry_breaking_constraint", "implied_constraint"}
#: Calls that MiniZinc simplifies as it does operators.
_LOGICAL = {"forall", "exists", "xorall", "iffall", "clause", "not", "occurs", "absent", "deopt"}


def marked(text: str, include: Callable[[str], str]) -> str:
    """Each line keeps its number. `include` gives the name to include in place of each."""
    edits: list[_Edit] = []
    for item in split(tokens(text), [";"]):
        match [token.text for token in item[:2]]:
            case ["constraint", _]:
                edits += _marks(_after_name(item), "turbo_item")
            case ["predicate", _]:
                signature, *_ = split(item, ["="])
                edits += _marks(item[len(signature) + 1 :], "turbo_part")
            case ["include", '"']:
                start, end = item[1].start + 1, item[1].end - 1
                edits.append((start, end, include(text[start:end])))
    parts, offset = list[str](), 0
    for start, end, replacement in edits:
        parts += text[offset:start], replacement
        offset = end
    return "".join([*parts, text[offset:]])


def _after_name(item: Tokens) -> Tokens:
    return item[3:] if [token.text for token in item[1:3]] == ["::", '"'] else item[1:]


def _marks(expression: Tokens, marker: str) -> Iterator[_Edit]:
    """In the order of the text."""
    if not expression:
        return
    if (parts := _conjuncts(expression)) is not None:
        for part in parts:
            yield from _marks(part, marker)
        return
    # A name stays outside, so that the marker gets it.
    while [token.text for token in expression[1:][-2:]] == ["::", '"']:
        expression = expression[:-2]
    yield expression[0].start, expression[0].start, f"{marker}("
    yield expression[-1].end, expression[-1].end, ")"


def _conjuncts(expression: Tokens) -> list[Tokens] | None:
    """The parts to mark in its place, which may be none. None if it is to be marked itself."""
    texts = [token.text for token in expression]
    if texts[:3] == ["let", "{", "in"]:
        items = (item for item in split(expression[1].inside, [",", ";"]) if item)
        own = (_after_name(item) for item in items if item[0].text == "constraint")
        return [*own, expression[3:]]
    if _WEAKER.intersection(texts):
        return None
    if set(_AND).intersection(texts):
        return [*split(expression, _AND)]
    head, *annotations = split(expression, ["::"])
    if not all(len(each) == 1 or _is_call(each) for each in annotations):
        return None
    match [token.text for token in head]:
        case ["true"]:
            return []
        case ["("]:
            return [head[0].inside]
        case ["if"]:
            return _branches(head[0].inside)
        case ["forall", "(", "("]:
            return [head[2].inside]
        case ["forall", "("] if [token.text for token in head[1].inside] == ["["]:
            elements, *_ = split(head[1].inside[0].inside, ["|"])
            return [*split(elements, [","])]
        case [name, "("] if name in _TRANSPARENT:
            return [head[1].inside]
    return [] if _is_call(head) and head[0].text not in _LOGICAL else None


def _is_call(expression: Tokens) -> bool:
    """Of a name, with arguments or generators."""
    arguments = [token.text for token in expression[1:]]
    return arguments in (["("], ["(", "("]) and expression[0].text.isidentifier()


def _branches(inside: Tokens) -> list[Tokens]:
    keywords = [i for i, token in enumerate(inside) if token.text in ("then", "elseif", "else")]
    return [
        inside[start + 1 : end]
        for start, end in pairwise([*keywords, len(inside)])
        if inside[start].text != "elseif"
    ]

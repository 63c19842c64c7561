"""Why a model has no solution, in the modeller's terms."""

from collections.abc import Iterator
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Cause:
    """One instance of a constraint, or one declaration. What is not known is empty, or 0."""

    #: As the model has it, shortened.
    text: str
    #: That of the expression, or else that of its constraint item. For a declaration, the variable.
    name: str = ""
    file: str = ""
    line: int = 0
    #: The value of each generator around it.
    indices: dict[str, int | str] = field(default_factory=dict, hash=False)

    def __str__(self) -> str:
        indices = ", ".join(f"{name}={value}" for name, value in self.indices.items())
        place = f"{self.file}:{self.line}" if self.file else self.line and f"line {self.line}"
        head = " ".join(filter(None, [place or "", indices and f"({indices})"]))
        name = "" if self.name in self.text else f'"{self.name}"'
        return ": ".join(filter(None, [head, name, self.text]))


@dataclass(frozen=True)
class Explanation:
    #: Constraints that cannot hold together within the declared domains.
    conflict: tuple[Cause, ...]
    #: Whether it has been shown that, without any one of them, the others can.
    minimal: bool = False
    #: The declarations whose domains the conflict needs.
    domains: tuple[Cause, ...] = ()
    #: Constraints without which the model has a solution. None if none have been found.
    correction: tuple[Cause, ...] | None = None
    #: Whether it has been shown that no fewer will do.
    smallest: bool = False
    #: Sentences on how it may fall short of the model as written.
    caveats: tuple[str, ...] = ()

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def statistics(self) -> dict[str, str]:
        """For MiniZinc Python, which drops comments. Each has a line for each cause."""
        parts = {"conflict": self.conflict, "domains": self.domains, "correction": self.correction}
        return {name: "\n".join(map(str, causes)) for name, causes in parts.items() if causes}

    def _lines(self) -> Iterator[str]:
        doubt = "" if self.minimal else " (some may be needless; more time may show which)"
        if self.conflict:
            yield f"These constraints cannot hold together{doubt}:"
            yield from _listed(self.conflict)
        else:
            yield "The declarations have no solution, whatever the constraints."
        if self.domains:
            yield "These declared domains take part:"
            yield from _listed(self.domains)
        if self.correction:
            fewest = "no fewer will do" if self.smallest else "fewer may do"
            yield f"Without these and their repeats, the model has a solution ({fewest}):"
            yield from _listed(self.correction)
        yield from self.caveats


def _listed(causes: tuple[Cause, ...]) -> Iterator[str]:
    return (f"  {cause}" for cause in causes)

"""A part of the tree as the coordinator knows it, with what it takes to run it again."""

from dataclasses import dataclass, field

from turbo_py.backends.subproblem import Path, opposite, without
from turbo_py.base.columns import Ints
from turbo_py.drivers.cluster.printed import Printed


@dataclass
class OpenSubproblem:
    path: Path
    #: In an enumeration: what runs that broke off have printed, here and nearby.
    earlier: tuple[Printed, ...] = ()
    #: In an enumeration, once it runs: what this run has printed.
    printed: Printed | None = None
    #: The branches within `path` that this run has given away. Their solutions are not kept here.
    given: list[Path] = field(default_factory=list)

    def fresh(self, solutions: Ints) -> Ints:
        """Those that have not been printed. They now count as printed."""
        return self.printed.add_new(solutions, self.earlier) if self.printed else solutions

    def give(self, branch: Path, narrows: bool) -> "OpenSubproblem":
        if narrows:
            self.path = opposite(branch)
        elif self.printed and self.printed.complete:
            self.given.append(branch)
        return OpenSubproblem(branch, self.earlier)

    def rest(self) -> list["OpenSubproblem"] | None:
        """What must run again when this run breaks off. None if that would repeat solutions."""
        if not self.printed:
            return [OpenSubproblem(self.path)]
        if not self.printed.complete:
            return None
        self.printed.seal()
        earlier = *self.earlier, self.printed
        return [OpenSubproblem(path, earlier) for path in without(self.path, self.given)]

"""What a search hands over and reports, on any hardware."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from turbo_py.base.columns import INFINITY, Ints
from turbo_py.base.parameters import parameters

NO_NODE_LIMIT = 2**64 - 1


def buffer_rows(batch: int, width: int) -> int:
    """How many solutions of so many values a back end's buffer holds."""
    return max(min(batch, parameters.solution_buffer_values // max(width, 1)), 1)


class Batch(NamedTuple):
    #: A row for each solution.
    solutions: Ints
    #: Who found them, for the log.
    finder: str


Batches = Generator[Batch, None, None]


@dataclass
class Progress:
    """What a search has done and shown so far."""

    nodes: int = 0
    failures: int = 0
    peak_depth: int = 0
    propagations: int = 0
    #: In which those were counted: from the first node on, without loading and compiling.
    seconds: float = 0.0
    #: Every branch has been explored, and every solution handed over.
    exhausted: bool = False
    #: A leaf was given up because a value lay beyond the exact range, so nothing is proved.
    cut: bool = False
    #: In no solution is the objective view greater.
    dual_bound: int = INFINITY
    #: Who showed that, for the log.
    dual_bound_by: str = ""
    #: The search has not begun, because a kernel is not in the cache.
    compiling: bool = False
    #: Statistics that only some hardware has.
    details: dict[str, int | float] = field(default_factory=dict)

    @property
    def is_proof(self) -> bool:
        return self.exhausted and not self.cut

    def after(self, earlier: Progress) -> Progress:
        """With the counts of the searches before this one. The claims stay this one's."""
        return replace(
            self,
            nodes=earlier.nodes + self.nodes,
            failures=earlier.failures + self.failures,
            peak_depth=max(earlier.peak_depth, self.peak_depth),
            propagations=earlier.propagations + self.propagations,
            seconds=earlier.seconds + self.seconds,
            details=earlier.details | self.details,
        )

    @staticmethod
    def total(shares: list[Progress]) -> Progress:
        """Of searches that run at the same time. Whether the whole is exhausted is for the caller
        to say."""
        tightest = min(shares, key=lambda share: share.dual_bound)
        return Progress(
            nodes=sum(share.nodes for share in shares),
            failures=sum(share.failures for share in shares),
            peak_depth=max(share.peak_depth for share in shares),
            propagations=sum(share.propagations for share in shares),
            seconds=max(share.seconds for share in shares),
            cut=any(share.cut for share in shares),
            dual_bound=tightest.dual_bound,
            dual_bound_by=tightest.dual_bound_by,
            compiling=any(share.compiling for share in shares),
            details={name: value for share in shares for name, value in share.details.items()},
        )

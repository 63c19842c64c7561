"""What every engine offers."""

from collections.abc import Callable, Generator
from dataclasses import dataclass, field, replace
from threading import Event
from typing import TYPE_CHECKING, NamedTuple, Protocol

from turbo_py.backends.incumbent import Rival
from turbo_py.backends.subproblem import Part
from turbo_py.base.columns import INFINITY, Ints
from turbo_py.compile.strategy import Strategy
from turbo_py.network.network import Network

if TYPE_CHECKING:
    from turbo_py.backends.facts import Facts

NO_NODE_LIMIT = 2**64 - 1
MAX_BUFFER_VALUES = 1_000_000


def buffer_rows(batch: int, width: int) -> int:
    """How many solutions of so many values an engine's buffer holds."""
    return max(min(batch, MAX_BUFFER_VALUES // max(width, 1)), 1)


class Batch(NamedTuple):
    #: A row for each solution.
    solutions: Ints
    #: Who found them, for the log.
    worker: str


Batches = Generator[Batch, None, None]


@dataclass(frozen=True)
class Limits:
    nodes: int = NO_NODE_LIMIT
    #: The most solutions worth collecting before handing them over.
    batch: int = 4096
    #: Once set, the engine ends after its current slice.
    stop: Event = field(default_factory=Event)
    #: The best solution that any engine has handed over. Only better ones are wanted.
    rival: Rival | None = None
    #: Solutions must hold every variable, as a rival's must for a free search on the CPU.
    whole: bool = False
    #: Only for a depth-first strategy.
    part: Part | None = None
    #: The nodes are only the budget of one of several searches, and no limit of the user's.
    budgeted: bool = False
    #: The search is one of several, so its relaxation does not wait to see whether it is needed.
    eager: bool = False
    #: Hears what the CPU shows at its root, over the network's variables.
    deduced: Callable[["Facts"], None] | None = None
    #: Gives the GPU all of that so far.
    known: Callable[[], "Facts"] | None = None


@dataclass
class Progress:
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
    #: A solution and a ray show that the objective has no bound.
    unbounded: bool = False
    #: The network, with the lacking bounds that have been found since.
    inferred: Network | None = None
    #: In no solution is the objective view greater.
    dual_bound: int = INFINITY
    #: Who showed that, for the log.
    dual_bound_by: str = ""
    #: The search has not begun, because a kernel is not in the cache.
    compiling: bool = False
    #: Statistics that only this engine has.
    details: dict[str, int | float] = field(default_factory=dict)

    def after(self, earlier: "Progress") -> "Progress":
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
    def total(shares: list["Progress"]) -> "Progress":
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
        )


class Engine(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def progress(self) -> Progress: ...

    def can_restart(self, network: Network, strategy: Strategy) -> bool:
        """Whether it would follow the strategy's restarts and hints."""
        ...

    def solve(self, network: Network, strategy: Strategy, limits: Limits) -> Batches:
        """Yields batches of solutions, each a row of the observed variables' values.

        When optimising, workers race, so a solution may be worse than an earlier one.
        """
        ...

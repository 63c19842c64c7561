"""What the subsolvers of one search have in common: solutions, bounds, clauses, cuts, and when to
stop."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from threading import Event, Lock

from turbo_py.backends.cpu.state import NativeState
from turbo_py.backends.results import NO_NODE_LIMIT, Progress
from turbo_py.backends.shared_constraints import SharedConstraints
from turbo_py.backends.subproblem import Subproblem
from turbo_py.base.columns import INFINITY, Ints
from turbo_py.compile.strategy import Strategy
from turbo_py.network.inequality import Inequality
from turbo_py.network.network import Network
from turbo_py.portfolio.repeats import Repeats
from turbo_py.portfolio.threads import EventOr


@dataclass(frozen=True, eq=False, repr=False)
class Limits:
    """How far one search goes."""

    nodes: int = NO_NODE_LIMIT
    #: The most solutions worth collecting before handing them over.
    batch: int = 4096
    #: Once it is set, each subsolver ends after its current slice.
    stop: Event = field(default_factory=Event)
    #: Search only this. The strategy is then depth first.
    subproblem: Subproblem | None = None
    #: The nodes are only the budget of one of several searches, and no limit of the user's.
    budgeted: bool = False
    #: The search is short, so its subsolvers do not wait to see whether they are needed.
    eager: bool = False


class SharedState:
    """Any thread may call it. Values are those of the objective view, so more is better.

    A solution gets here only once it has been handed over. So whatever a subsolver concludes from
    the incumbent rests on no solution that could be lost.
    """

    def __init__(self, network: Network, strategy: Strategy, limits: Limits) -> None:
        self.network, self.strategy, self.limits = network, strategy, limits
        #: The limits' own, or else set because the search is over.
        self.stop = EventOr(limits.stop.is_set)
        #: Whether a proof is known that needs nothing more from any thread.
        self.is_concluded = False
        #: The best solution. It has at least the network's observed variables.
        self.incumbent: Ints | None = None
        self.value = -INFINITY
        #: That of the first solution, and how many solutions have been better than all before,
        #: other than a local search's.
        self.first_value, self.improvements = -INFINITY, 0
        #: Whether a local search has found the incumbent.
        self.found_by_walker = False
        #: No solution has a greater value.
        self.dual_bound = network.highest(strategy.objective) if strategy.objective else INFINITY
        self._dual_bound_by = ""
        #: Set when an enumeration starts over.
        self.repeats: Repeats | None = None
        #: The other half, which the CPU's workers use without the GIL.
        self.native: NativeState | None = None
        self._lock = Lock()
        self._sources: list[Callable[[], Progress]] = []
        self._constraints, self._waiting = SharedConstraints(), list[SharedConstraints]()

    def attach(self, native: NativeState) -> None:
        with self._lock:
            self.native = native
            if self.incumbent is not None and self.strategy.objective:
                native.improve(self.value)

    def news(self, solutions: Ints) -> Ints:
        """Those that are worth handing over."""
        if objective := self.strategy.objective:
            is_better = len(solutions) and objective.values(solutions).max() > self.value
            return solutions if is_better else solutions[:0]
        return solutions if self.repeats is None else self.repeats.fresh(solutions)

    def offer(self, solutions: Ints, *, is_local: bool = False) -> int:
        """Takes some that have been handed over. Returns by how much the incumbent is now better; 1
        for the first."""
        objective = self.strategy.objective
        best = objective.best(solutions) if objective else solutions[-1]
        value = objective.value(best) if objective else 0
        with self._lock:
            gain = 1 if self.incumbent is None else max(value - self.value, 0)
            if gain and objective:
                if self.incumbent is None:
                    self.first_value = objective.value(solutions[0])
                if not is_local:
                    self.improvements += int((objective.values(solutions) > self.value).sum())
                if native := self.native:
                    native.improve(value)
            if gain:
                # In this order: a reader that sees a value finds a solution that is as good.
                self.incumbent = best.copy()
                self.value, self.found_by_walker = value, is_local
        return gain

    def extend_incumbent(self, incumbent: Ints, whole: Ints) -> None:
        """Puts the same solution, with more variables, in its place, unless a better one is
        there."""
        with self._lock:
            if self.incumbent is incumbent:
                self.incumbent = whole

    def tighten(self, dual_bound: int, by: str) -> bool:
        """Returns whether that is lower than the dual bound so far."""
        with self._lock:
            if is_lower := dual_bound < self.dual_bound:
                self._dual_bound_by, self.dual_bound = by, dual_bound
        return is_lower

    def share(self, inequalities: Sequence[Inequality], *, with_gpu: bool = True) -> None:
        if native := self.native:
            for each in inequalities:
                native.share(each)
        if inequalities and with_gpu:
            cutoff = max(each.cutoff for each in inequalities)
            self._collect(SharedConstraints(cuts=tuple(inequalities), cutoff=cutoff))

    def constraints(self) -> SharedConstraints:
        """What the CPU has shown. It is the same object until there is news."""
        native = self.native
        self._collect(native.export() if native else None)
        return self._constraints

    def _collect(self, news: SharedConstraints | None) -> None:
        """Workers hear of each other's solutions at once. What they conclude waits here until the
        solution that it rests on has been handed over."""
        with self._lock:
            cutoff = self.value + 1 if self.strategy.objective else INFINITY
            waiting = [*self._waiting, news] if news else self._waiting
            for each in waiting:
                if each.cutoff <= cutoff:
                    self._constraints = self._constraints.joined(each)
            self._waiting = [each for each in waiting if each.cutoff > cutoff]

    def conclude(self) -> None:
        """The caller's progress shows a proof, which rests only on solutions that are handed
        over."""
        self.is_concluded = True
        self.stop.set()

    def add_progress(self, source: Callable[[], Progress]) -> None:
        """That of one search of the whole problem."""
        self._sources.append(source)

    @property
    def progress(self) -> Progress:
        """The search is exhausted if any source is, though solutions may still be on their way."""
        own = Progress(dual_bound=self.dual_bound, dual_bound_by=self._dual_bound_by)
        shares = [source() for source in self._sources]
        total = Progress.total([own, *shares])
        total.exhausted = any(share.exhausted for share in shares)
        total.cut &= not any(share.is_proof for share in shares)
        return total

    def close(self) -> None:
        """Lets go of the subsolvers and their memory. The progress stays as it is."""
        final = self.progress
        self._sources, self.native = [lambda: final], None

    @property
    def nodes_left(self) -> int:
        if self.limits.nodes == NO_NODE_LIMIT:
            return NO_NODE_LIMIT
        return max(self.limits.nodes - self.progress.nodes, 0)

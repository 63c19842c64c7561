"""A restart search that the LP steers from node to node.

The worker takes the LP's dual inequality as one more constraint. So bounds, reduced-cost fixing,
conflicts and learned clauses all come from the worker, whatever the simplex got wrong.
"""

from collections.abc import Generator

from turbo_py.backends.cpu.tasks import (
    Assume,
    Propagate,
    Resume,
    Task,
)
from turbo_py.backends.cpu.worker import Worker
from turbo_py.base.columns import INFINITY
from turbo_py.base.parameters import parameters
from turbo_py.lp.lp import Lp, Solved
from turbo_py.lp.simplex import Verdict
from turbo_py.network.inequality import Inequality
from turbo_py.network.literals import NO_LITERALS, Literals
from turbo_py.portfolio.script import Tasks
from turbo_py.portfolio.subsolver import Subsolver
from turbo_py.portfolio.workers import Result

#: Extra separation rounds at an integral LP point. Capped, because a row violated only by clamping
#: would be added for ever.
INTEGRAL_PASSES = 100


class Steering:
    def __init__(self, lp: Lp, worker: Worker, payer: Subsolver, last: Result) -> None:
        """The LP's ticks go on the payer's account."""
        self.lp, self.worker, self._payer = lp, worker, payer
        #: That of the worker's last task.
        self.last = last
        #: The one that the worker has demanded. All rows hold in the solutions that reach it.
        self.cutoff = -INFINITY
        #: The ticks of all its tasks.
        self.spent = 0
        self._assumes = False

    @property
    def is_current(self) -> bool:
        """Whether the worker has heard of no better solution since it was last at the root."""
        return self.cutoff == self.worker.report["cutoff"]

    def make(self, task: Task) -> Tasks:
        self._payer.ticks += self.lp.take_ticks()
        self.last = yield task
        self.spent += self.last.spent.ticks

    def restart(self, *, always: bool = False) -> Tasks:
        """Goes to the root, and takes up the shared cutoff and bounds. `always` has it propagate
        even if it stands there."""
        while always or not self.is_current or self.worker.report["depth"] or self._assumes:
            self.cutoff, self._assumes, always = self.worker.report["cutoff"], False, False
            yield from self.make(Propagate())
        self.lp.settle(self.worker.store)

    def assume(self, literals: Literals) -> Tasks:
        """They are the worker's first decisions, until it restarts or has refuted them."""
        self._assumes = True
        yield from self.make(Assume(literals, conflicts=0))
        yield from self.resume(None)

    def resume(
        self, dual: Inequality | None, conflicts: int = 0, literals: Literals = NO_LITERALS
    ) -> Tasks:
        """Gives the worker the dual inequality, and lets it go on."""
        duals = [] if dual is None else [dual._replace(cutoff=self.cutoff)]
        yield from self.make(Resume(duals, literals, conflicts))

    def solve(self, passes: int) -> Generator[Task | None, Result, Solved]:
        """At the worker's node, so many times more with rows that are violated. Other
        subsolvers have their turns while it takes long."""
        lp, box = self.lp, self.lp.columns.within(self.worker.store)
        while True:
            solved = lp.solve(box)
            if self.is_open(solved):
                passes -= 1
                enough = passes < (0 if solved.fractional.size else -INTEGRAL_PASSES)
                if enough or not lp.add_violated(solved.point):
                    return solved
            elif solved.verdict is not Verdict.UNFINISHED:
                return solved
            if lp.ticks > parameters.turn_ticks:
                yield from self.resume(None)

    def is_open(self, solved: Solved) -> bool:
        """Whether the node has a relaxed optimum that reaches the cutoff."""
        return solved.verdict is Verdict.OPTIMAL and solved.value > self.cutoff - 1e-4

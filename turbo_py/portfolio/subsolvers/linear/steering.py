"""A restart search that the relaxation steers from node to node.

The engine takes the relaxation's dual inequality as one more inequality. So bounds, reduced-cost
fixing, conflicts and learned clauses all come from the engine, whatever the simplex got wrong.
"""

from collections.abc import Generator

from turbo_py.backends.cpu.tasks import Attempt, Result, Role
from turbo_py.base.columns import INFINITY, Ints, ints
from turbo_py.lp.lp import Lp, Solved
from turbo_py.lp.simplex import Verdict
from turbo_py.network.inequality import Inequality
from turbo_py.portfolio.scripted import Attempts
from turbo_py.portfolio.tactics import TURN_TICKS

#: An integral point gets so many more. A row that only its clamping violates would come for ever.
INTEGRAL_PASSES = 100

_NO_LITERALS = ints([]), ints([])


class Steering:
    def __init__(self, lp: Lp, node: Result) -> None:
        self.lp = lp
        #: Where the restart search stands.
        self.node = node
        #: The one that the restart search has demanded. All rows hold in the solutions that reach
        #: it.
        self.cutoff = -INFINITY
        #: The effort of all its attempts.
        self.spent = 0
        self._assumes = False

    def make(self, attempt: Attempt) -> Attempts:
        self.node = yield attempt
        self.spent += self.node.ticks

    def restart(self, shared: list[Inequality] | None = None) -> Attempts:
        """Goes to the root, and takes up the shared cutoff and bounds."""
        while (
            shared is not None
            or self.cutoff != self.node.cutoff
            or self.node.depth
            or self._assumes
        ):
            self.cutoff, self._assumes = self.node.cutoff, False
            yield from self.make(Attempt(Role.LP, 0, shared=shared or ()))
            shared = None
        self.lp.settle(self.node.store)

    def assume(self, literals: tuple[Ints, Ints]) -> Attempts:
        """They are the restart search's first decisions, until it restarts or has refuted them."""
        self._assumes = True
        yield from self.make(Attempt(Role.LP, 0, *literals))
        yield from self.resume(None)

    def resume(
        self,
        dual: Inequality | None,
        conflicts: int = 0,
        literals: tuple[Ints, Ints] = _NO_LITERALS,
    ) -> Attempts:
        """Gives the restart search the dual inequality, and lets it go on."""
        duals = [] if dual is None else [dual._replace(cutoff=self.cutoff)]
        attempt = Attempt(Role.LP, conflicts, *literals, large_steps=False, resumes=True)
        yield from self.make(attempt._replace(inequalities=duals))

    def solve(self, passes: int) -> Generator[Attempt, Result, Solved]:
        """At the restart search's node, so many times more with rows that are violated. Other
        tactics have their turns while it takes long."""
        lp, box = self.lp, self.lp.columns.within(self.node.store)
        while True:
            solved = lp.solve(box)
            if self.is_open(solved):
                passes -= 1
                enough = passes < (0 if solved.fractional.size else -INTEGRAL_PASSES)
                if enough or not lp.add_violated(solved.point):
                    return solved
            elif solved.verdict is not Verdict.UNFINISHED:
                return solved
            if lp.ticks > TURN_TICKS:
                yield from self.resume(None)

    def is_open(self, solved: Solved) -> bool:
        """Whether the node has a relaxed optimum that reaches the cutoff."""
        return solved.verdict is Verdict.OPTIMAL and solved.value > self.cutoff - 1e-4

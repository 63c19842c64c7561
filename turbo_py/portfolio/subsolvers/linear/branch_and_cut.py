"""Branch and cut: the root, a dive, neighbourhoods and a tree, in turn; and the effort for that."""

from collections.abc import Callable
from random import Random

from turbo_py.backends.cpu.compiled import CompiledModel
from turbo_py.backends.cpu.tasks import Attempt, Role
from turbo_py.backends.facts import Facts
from turbo_py.backends.incumbent import Incumbent
from turbo_py.compile.linear import relax
from turbo_py.constraints.targets.expander import EmptyDomain
from turbo_py.lp.lp import Lp
from turbo_py.portfolio.scripted import Attempts
from turbo_py.portfolio.subsolvers.linear.deductions import Deductions
from turbo_py.portfolio.subsolvers.linear.rins import Rins
from turbo_py.portfolio.subsolvers.linear.root import Root
from turbo_py.portfolio.subsolvers.linear.steering import Steering
from turbo_py.portfolio.subsolvers.linear.tree import Tree

#: The nodes of the first tree. Each later one has twice as many, up to a limit.
FIRST_NODES, MAX_NODES = 500, 20_000
#: The program is simplified once the root has fixed this share of its columns.
FIXED_SHARE = 0.15
#: Other workers get the dual inequality and the cuts only from a relaxation of this quality.
SHARED_QUALITY = 0.5
#: The range of its boost. It is halved after so many ticks without success, if the relaxation
#: closes nothing of the gap; and after up to fifty times as much if it closes more.
LEAST_BOOST, MOST_BOOST, PATIENCE = 0.03, 16, 4_000_000
#: The same until the root is solved.
FIRST_BOOST, FIRST_PATIENCE = 4, 1_000_000
#: The least until it has tried cuts, which may make much of a root that closes nothing.
UNCUT_BOOST, UNCUT_PATIENCE = 0.5, 20_000_000
#: Up to so much is added to that for a root that closes some of the gap.
PROMISE = 18


class BranchAndCut:
    """Under a model's own search, it stays at the root, and only bounds the other workers."""

    def __init__(
        self,
        compiled: CompiledModel,
        incumbent: Incumbent,
        random: Random,
        deduced: Callable[[Facts], None] | None,
        *,
        free: bool,
    ) -> None:
        assert compiled.lowered is not None
        self._network, self._lowered = compiled.network, compiled.lowered
        self._objective, self._free = compiled.strategy.objective, free
        self._incumbent, self._random = incumbent, random
        self._decisions = compiled.strategy.decisions
        self._seeks_neighbours = "rins" not in compiled.without
        self._deductions = Deductions(self._lowered, deduced)
        self._search: tuple[Steering, Root, Tree] | None = None
        self._ticks = 0
        # The best solution's value when a model's own search last got all that there was to get.
        self._served: int | None = None

    def take_ticks(self) -> int:
        ticks, self._ticks = self._ticks, 0
        return ticks + (self._search[0].lp.take_ticks() if self._search else 0)

    def boost(self, idle: int) -> float:
        """It rises steeply as the relaxation nears the best solution, if it also prunes."""
        if self._search is None or self._search[1].optimum is None:
            return LEAST_BOOST + FIRST_BOOST / (1 + idle / FIRST_PATIENCE)
        pruning, quality = self._search[2].pruning, self._quality(self._search[1])
        if not self._free:
            wanted = quality * (self._served != self._incumbent.value)
        elif self._incumbent.solution is None:
            wanted = pruning**2 * (FIRST_BOOST if self._objective >= 0 else 0.5)
        else:
            wanted = MOST_BOOST * quality**6 * min(2 * pruning, 1) ** 2
        wanted /= 1 + idle * (1.02 - quality) / PATIENCE
        if self._free and not self._search[1].has_tried_cuts:
            hope = UNCUT_BOOST + PROMISE * quality**6
            wanted = max(wanted, hope / (1 + idle / UNCUT_PATIENCE))
        return LEAST_BOOST + wanted

    def _quality(self, root: Root) -> float:
        """How much of the gap the relaxation closes: from propagation's bound, and from zero."""
        if root.optimum is None or self._incumbent.solution is None:
            return 0
        best, value = self._incumbent.value, root.optimum.value
        whole = min(self._propagated - best, max(abs(best), abs(value)))
        return min(max(1 - (value - best) / max(whole, 1), 0), 1)

    def attempts(self) -> Attempts:
        # Before it hears of the others' bounds.
        node = yield Attempt(Role.LP, 0, improves=False)
        self._propagated = -int(node.store[self._objective ^ 1])
        node = yield Attempt(Role.LP, 0)
        store = node.store.astype("int64")
        try:
            program = relax(self._network, store, self._lowered.indicators, self._objective)
        except EmptyDomain:
            return
        self._ticks += 100_000 + 10 * self._lowered.size + 10 * program.rows.size
        if not len(program.rows):
            return
        steering = Steering(Lp(program), node)
        root, tree = Root(steering, self._random, branches=self._free), Tree(steering, self._random)
        rins = Rins(steering, tree, self._incumbent, self._decisions, self._random)
        self._search, nodes = (steering, root, tree), 0
        while True:
            yield from self._at_root(steering, root, tree)
            if self._free:
                yield from tree.dive()
                if self._seeks_neighbours:
                    yield from rins.search()
                yield from tree.search(nodes, root.pause)
            elif nodes:
                self._served = self._incumbent.value
            nodes = min(max(2 * nodes, FIRST_NODES), MAX_NODES)

    def _at_root(self, steering: Steering, root: Root, tree: Tree) -> Attempts:
        yield from steering.restart([])
        if steering.lp.fixed_share > FIXED_SHARE:
            self._ticks += steering.lp.take_ticks()
            steering.lp, kept = steering.lp.simplified()
            tree.keep(kept)
        yield from root.visit()
        yield from steering.restart()
        derived = root.derived if self._quality(root) > SHARED_QUALITY else []
        yield from steering.restart(
            self._deductions.news(steering.node.store, steering.cutoff, derived)
        )

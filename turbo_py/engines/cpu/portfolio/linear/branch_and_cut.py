"""Branch and cut: rounds of cuts at the root, then a dive and a tree search, again and again."""

from collections.abc import Callable
from itertools import count
from math import exp
from random import Random

from turbo_py.columns import INFINITY
from turbo_py.engines.cpu.attempt import Attempt, Role
from turbo_py.engines.cpu.portfolio.linear.deductions import Deductions
from turbo_py.engines.cpu.portfolio.linear.rounding import RelaxedPoint
from turbo_py.engines.cpu.portfolio.linear.steering import Steering
from turbo_py.engines.cpu.portfolio.linear.tree import Tree
from turbo_py.engines.cpu.portfolio.scripted import Attempts
from turbo_py.engines.cpu.prepared import Prepared
from turbo_py.engines.incumbent import Incumbent
from turbo_py.relaxation.build import relax
from turbo_py.relaxation.cuts import find_cuts
from turbo_py.relaxation.lp import Lp, Solved
from turbo_py.wide.expander import EmptyDomain
from turbo_py.wide.inequality import Inequality

#: The most rounds of cuts between two trees. They end once so many have not been worth their cost.
ROUNDS, STALLED_ROUNDS = 30, 2
#: Closing a share g of the gap is taken to shrink the tree by a factor of exp(this * g).
TREE_EXPONENT = 10
#: The nodes before the first restart, and their growth.
FIRST_NODES, NODE_GROWTH, MAX_NODES = 500, 2, 20_000
#: The program is simplified once the root has fixed this share of its columns.
FIXED_SHARE = 0.15
#: How often the root is solved again with more rows before it is cut.
PASSES = 100
#: The range of its zeal; and the effort without success after which that is halved,
#: if the relaxation closes nothing of the gap.
LEAST_ZEAL, MOST_ZEAL, PATIENCE = 0.03, 16, 4_000_000
#: The same until the root is solved.
FIRST_ZEAL, FIRST_PATIENCE = 4, 1_000_000


class BranchAndCut:
    def __init__(
        self,
        prepared: Prepared,
        incumbent: Incumbent,
        point: RelaxedPoint,
        random: Random,
        deduced: Callable[[Inequality], None] | None,
    ) -> None:
        """Under a model's own search, it stays at the root, and only bounds the other workers."""
        assert prepared.lowered is not None
        self._network, self._lowered, self._strategy = prepared.network, prepared.lowered, prepared.strategy
        self._incumbent, self._point, self._random = incumbent, point, random
        self._deductions = Deductions(self._lowered, deduced)
        self._steering: Steering | None = None
        self._tree: Tree | None = None
        #: That of the relaxed optimum at the root, once there is one.
        self._value: float | None = None
        self._effort = 0
        #: After cuts that did not pay, so many restarts go without.
        self._rest = 0

    def take_effort(self) -> int:
        effort, self._effort = self._effort, 0
        return effort + (self._steering.lp.take_effort() if self._steering else 0)

    def zeal(self, idle: int) -> float:
        """It rises steeply as the relaxation nears the best solution, if it also prunes."""
        pruning, quality = self._tree.pruning if self._tree else 0.5, self._quality()
        if self._value is None:
            wanted = FIRST_ZEAL / (1 + idle / FIRST_PATIENCE)
        elif self._strategy.objective < 0:
            wanted = pruning**2 / 2
        elif self._incumbent.solution is None:
            wanted = FIRST_ZEAL * pruning**2
        else:
            wanted = MOST_ZEAL * quality**4 * min(2 * pruning, 1) ** 2
        return LEAST_ZEAL + wanted / (1 + idle * (1.02 - quality) / PATIENCE)

    def _quality(self) -> float:
        """How much of the gap the relaxation closes: from the declared bound, and from zero."""
        if self._value is None or self._incumbent.solution is None:
            return 0
        best, declared = self._incumbent.value, -int(self._lowered.store[self._strategy.objective ^ 1])
        whole = min(declared - best, max(abs(best), abs(self._value)))
        return min(max(1 - (self._value - best) / max(whole, 1), 0), 1)

    def attempts(self) -> Attempts:
        root = yield Attempt(Role.RELAXED, 0)
        store, objective = root.store.astype("int64"), self._strategy.objective
        try:
            program = relax(self._network, store, self._lowered.indicators, objective)
        except EmptyDomain:
            return
        self._effort += 100_000 + 10 * self._lowered.size + 10 * program.rows.size
        if not len(program.rows):
            return
        steering = self._steering = Steering(Lp(program), root)
        tree = self._tree = Tree(steering, self._random)
        for restart in count(-1):
            resting = restart < 0 or restart & self._rest
            yield from self._cut_root(steering, tree, 0 if resting else ROUNDS)
            if self._strategy.free:
                yield from tree.search(len(steering.lp.columns), diving=True)
                if restart >= 0 and steering.node.goal == steering.goal:
                    yield from tree.search(min(FIRST_NODES * NODE_GROWTH ** min(restart, 20), MAX_NODES))
            elif objective < 0 and restart >= 0:
                return

    def _cut_root(self, steering: Steering, tree: Tree, rounds: int) -> Attempts:
        yield from steering.restart([])
        if steering.lp.fixed_share > FIXED_SHARE:
            self._effort += steering.lp.take_effort()
            steering.lp, kept = steering.lp.simplified()
            tree.costs.keep(kept)
        lp, history, first_round = steering.lp, [], steering.lp.rounds
        for rounds_left in reversed(range(rounds + 1)):
            solved = yield from steering.solve(PASSES)
            proof, binding = lp.proof(solved), lp.binding_cuts(solved)
            trace("root", len(history), solved.verdict.name, round(solved.value, 2), steering.goal, len(lp.rows), lp.rows.size, len(lp.columns), solved.fractional.size, round(self.zeal(0), 2), round(tree.pruning, 2))
            cutting = steering.is_open(solved)
            if cutting:
                self._value = solved.value
                self._point.note(lp.columns, solved.point, self._strategy.objective)
                history.append((solved.value, lp.node_effort(solved)))
                cutting = bool(rounds_left and solved.fractional.size and self._pays(history[-1 - STALLED_ROUNDS :], 1.1))
            yield from steering.resume(proof)
            if not (cutting and self._add_cuts(lp, solved)):
                break
            yield from steering.restart()
        if steering.is_open(solved):
            lp.retire_slack(solved, patience=1)
            if len(history) > STALLED_ROUNDS and not self._pays(history, 1):
                lp.drop_cuts(since=first_round)
                self._rest = 2 * self._rest + 1
        strong = self._quality() > 0.5
        yield from steering.restart()
        news = self._deductions.news(steering.node.store, steering.goal, [proof, *binding] * strong)
        yield from steering.restart(news)

    def _add_cuts(self, lp: Lp, solved: Solved) -> bool:
        cuts = find_cuts(lp, solved, self._random)
        if len(cuts):
            lp.retire_slack(solved)
            lp.add_cuts(cuts)
        return len(cuts) > 0

    def _pays(self, history: list[tuple[float, int]], margin: float) -> bool:
        """Whether the last root, given the value and the effort of a node, beats the first."""
        if len(history) <= STALLED_ROUNDS:
            return True
        (before, cheap), (after, dear) = history[0], history[-1]
        gap = min(before - self._incumbent.value, abs(before) + 1)
        return exp(TREE_EXPONENT * min((before - after) / max(gap, 1), 1)) > margin * max(dear / cheap, 1)


import os, sys, time
T0 = time.time()
def trace(*a):
    if os.environ.get("TR"): print(f"{time.time()-T0:.3f}", *a, file=sys.stderr)

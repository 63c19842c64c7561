"""Branch and cut: the root, a dive, neighbourhoods and a tree, in turn; and the ticks for that."""

from __future__ import annotations

from enum import Enum, auto
from math import inf
from random import Random
from typing import TYPE_CHECKING

from turbo_py.backends.cpu.compiled import CompiledModel
from turbo_py.backends.cpu.tasks import Propagate
from turbo_py.backends.cpu.worker import Worker, WorkerKind
from turbo_py.base.parameters import parameters
from turbo_py.constraints.kind import has_reals
from turbo_py.constraints.targets.expander import EmptyDomain
from turbo_py.portfolio.script import Script, Tasks
from turbo_py.portfolio.workers import Workers

if TYPE_CHECKING:
    from turbo_py.compile.linear.program import LinearProgram
    from turbo_py.portfolio.subsolvers.linear.root import Root
    from turbo_py.portfolio.subsolvers.linear.steering import Steering
    from turbo_py.portfolio.subsolvers.linear.tree import Tree


class Reach(Enum):
    #: It stays at the root, and only bounds the other workers.
    ROOT = auto()
    #: It also searches in the model's order, and prunes at each node. Where that order is static,
    #: it meets the solutions that the model's own search would.
    IN_ORDER = auto()
    #: It dives, and branches as the relaxation suggests.
    FREE = auto()


class BranchAndCut(Script):
    name = "lp"

    def __init__(
        self,
        weight: float,
        workers: Workers,
        random: Random,
        reach: Reach,
        *,
        leader: BranchAndCut | None = None,
    ) -> None:
        """One with a `leader` waits until that has solved its root. It then takes the same program,
        and keeps all cuts, whatever they cost at each node."""
        self._objective, self._random = workers.compiled.strategy.objective, random
        self._reach, self._leader = reach, leader
        free = self._is_free
        delay = workers.usual_delay * (1 if self._objective else parameters.lp_satisfying_delay)
        delay += 0 if free else parameters.lp_fixed_search_delay
        super().__init__(weight, workers, 0 if has_reals(workers.compiled.network) else delay)
        self._least_boost = _boost_for_reals(workers.compiled) * free
        #: Its first linear program. Other threads may read it.
        self.program: LinearProgram | None = None
        self._root: Root | None = None
        self._tree: Tree | None = None
        # The incumbent's value when a model's own search last got all that there was to get.
        self._served: int | None = None

    @property
    def _is_free(self) -> bool:
        return self._reach is Reach.FREE

    @property
    def has_optimum(self) -> bool:
        return bool(self._root and self._root.optimum)

    @property
    def delay(self) -> float:
        return inf if self._leader and not self._leader.has_optimum else super().delay

    def boost_after(self, idle: int) -> float:
        return max(self._earned_boost(idle), self._least_boost)

    def _earned_boost(self, idle: int) -> float:
        """It rises steeply as the LP's bound nears the incumbent, if the LP also prunes."""
        root, tree = self._root, self._tree
        if not (root and tree and root.optimum):
            return parameters.lp_least_boost + parameters.lp_first_boost / (
                1 + idle / parameters.lp_first_patience
            )
        quality = self._quality(root)
        if self._reach is Reach.ROOT:
            wanted = 0.0
        elif self._shared.incumbent is None:
            wanted = tree.pruning**2 * (parameters.lp_first_boost if self._objective else 0.5)
        else:
            wanted = parameters.lp_max_boost * quality**6 * min(2 * tree.pruning, 1) ** 2
        if not self._is_free:
            wanted += quality * (self._served != self._shared.value)
        wanted /= 1 + idle * (1.02 - quality) / parameters.lp_patience
        if self._is_free and not root.has_tried_cuts:
            hope = parameters.lp_uncut_boost + parameters.lp_uncut_promise * quality**6
            wanted = max(wanted, hope / (1 + idle / parameters.lp_uncut_patience))
        least = parameters.lp_pruning_boost * tree.pruning**2 * self._is_free
        return parameters.lp_least_boost + max(wanted, least)

    def _quality(self, root: Root) -> float:
        """How much of the gap the LP closes: from propagation's bound, and from zero."""
        if root.optimum is None or self._shared.incumbent is None:
            return 0
        best, value = self._shared.value, root.optimum.value
        whole = min(self._propagated - best, max(abs(best), abs(value)))
        return min(max(1 - (value - best) / max(whole, 1), 0), 1)

    def tasks(self) -> Tasks:
        from turbo_py.lp.lp import Lp
        from turbo_py.lp.mixed import MixedLp
        from turbo_py.portfolio.subsolvers.linear.steering import Steering

        worker = self._worker = self._workers.new(WorkerKind.LP)
        # Before it hears of the others' bounds.
        yield Propagate(improves=False)
        self._propagated = self._objective.highest(worker.store) if self._objective else 0
        result = yield Propagate()
        # The leader's rows rest on a cutoff, which this worker takes up at each restart.
        program = self.program = (self._leader and self._leader.program) or self._relaxed(worker)
        if program and len(program.rows):
            yield from self._search(
                Steering((MixedLp if program.reals else Lp)(program), worker, self, result)
            )

    def _relaxed(self, worker: Worker) -> LinearProgram | None:
        """None if the rows show that no better solution is left."""
        from turbo_py.compile.linear import relax

        network, lowered = self._compiled.network, self._compiled.lowered
        try:
            program = relax(
                network, worker.store.astype("int64"), lowered.indicators, self._objective
            )
        except EmptyDomain:
            return None
        self.ticks += 100_000 + 10 * lowered.size + 10 * program.rows.size
        return program

    def _search(self, steering: Steering) -> Tasks:
        from turbo_py.portfolio.subsolvers.linear.deductions import Deductions
        from turbo_py.portfolio.subsolvers.linear.rins import Rins
        from turbo_py.portfolio.subsolvers.linear.root import Root
        from turbo_py.portfolio.subsolvers.linear.tree import Tree

        root = self._root = Root(
            steering,
            self._random,
            branches=self._reach is not Reach.ROOT,
            strong=self._leader is not None,
        )
        tree = self._tree = Tree(steering, self._random, in_order=not self._is_free)
        rins = Rins(steering, tree, self._workers, self._random)
        deductions, nodes = Deductions(self._shared, self._compiled.lowered), 0
        while True:
            yield from self._visit_root(steering, root, tree)
            derived = root.derived if self._quality(root) > parameters.lp_shared_quality else []
            deductions.share(steering.worker.store, steering.cutoff, derived)
            yield from steering.restart(always=True)
            if self._is_free:
                yield from tree.dive()
                if "rins" not in self._compiled.without:
                    yield from rins.search()
            elif nodes:
                self._served = self._shared.value
            if self._reach is not Reach.ROOT:
                yield from tree.search(nodes, root.pause)
            nodes = min(max(2 * nodes, parameters.lp_first_nodes), parameters.lp_max_nodes)

    def _visit_root(self, steering: Steering, root: Root, tree: Tree) -> Tasks:
        yield from steering.restart(always=True)
        if steering.lp.fixed_share > parameters.lp_fixed_share:
            self.ticks += steering.lp.take_ticks()
            steering.lp, kept = steering.lp.simplified()
            tree.keep(kept)
        yield from root.visit()
        yield from steering.restart()


def _boost_for_reals(compiled: CompiledModel) -> float:
    """The other searches see little of the rows over continuous variables. So it follows the share
    of the model that those are."""
    if not has_reals(compiled.network):
        return 0
    from turbo_py.constraints.linear.continuous import ContinuousPart

    part = compiled.network.table(ContinuousPart)
    assert part
    terms = len(part.program.rows.coefficients)
    share = terms / (terms + compiled.lowered.size + 1)
    return parameters.mixed_least_lp_boost + parameters.mixed_lp_boost * share**2

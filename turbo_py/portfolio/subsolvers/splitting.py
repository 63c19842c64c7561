"""One tree for several restart searches, so that they share a proof and do not repeat it.

The tree only says where to search. A refuted leaf becomes a shared clause, and its parent is
searched again once both children are closed. So the last step is a worker's own refutation of the
root, and no claim rests on this module.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from threading import Lock

import numpy as np

from turbo_py.backends.cpu.tasks import Assume
from turbo_py.backends.cpu.worker import Outcome, WorkerKind
from turbo_py.backends.results import Batches
from turbo_py.base.columns import ints
from turbo_py.base.parameters import parameters
from turbo_py.network.literals import Literals
from turbo_py.portfolio.subsolver import Subsolver
from turbo_py.portfolio.subsolvers.glue import GlueEstimate
from turbo_py.portfolio.workers import Workers

#: A view, and the bound that it reaches.
Literal = tuple[int, int]


@dataclass(eq=False)
class Node:
    #: The literals that lead to it.
    path: tuple[Literal, ...] = ()
    parent: Node | None = field(default=None, repr=False)
    #: Those that are still open.
    children: list[Node] = field(default_factory=list)
    #: On which a leaf is split, when a second searcher needs it.
    proposal: Literal | None = None

    def split(self) -> None:
        assert self.proposal
        view, bound = self.proposal
        sides = (view, bound), (view ^ 1, 1 - bound)
        self.children, self.proposal = [Node((*self.path, side), self) for side in sides], None


class SharedTree:
    """Any thread may call it. It has about as many open leaves as searchers."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._leaves: dict[Node, set[object]] = {Node(): set()}

    def leaf_for(self, searcher: object) -> Node:
        """The one that it has, while that is open; or else a part of one nearest the root."""
        with self._lock:
            leaves = self._leaves
            own = next((leaf for leaf, searchers in leaves.items() if searcher in searchers), None)
            if own and len(leaves[own]) == 1:
                return own
            if own:
                leaves[own].remove(searcher)
            leaf = min(leaves, key=lambda each: (len(leaves[each]), len(each.path)))
            if leaves[leaf] and leaf.proposal:
                leaf.split()
                kept, taken = leaf.children
                leaves[kept], leaves[taken] = leaves.pop(leaf), set()
                leaf = taken
            leaves[leaf].add(searcher)
            return leaf

    def close(self, leaf: Node, depth: int) -> None:
        """The first `depth` literals of its path are refuted."""
        with self._lock:
            node = leaf
            while len(node.path) > depth and node.parent:
                node = node.parent
            below = [each for each in self._leaves if _is_below(each, node)]
            if not (below and node.parent):
                return
            for each in below:
                del self._leaves[each]
            node.parent.children.remove(node)
            if not node.parent.children:
                self._leaves[node.parent] = set()


def _is_below(node: Node | None, ancestor: Node) -> bool:
    while node and node is not ancestor:
        node = node.parent
    return node is ancestor


class Splitting(Subsolver):
    """Branches by activity, within a leaf of its own."""

    name = "split"

    def __init__(
        self, weight: float, workers: Workers, tree: SharedTree, glue: GlueEstimate | None
    ) -> None:
        super().__init__(weight)
        self._workers, self._tree, self._glue = workers, tree, glue
        self._conflicts = 0

    @property
    def boost(self) -> float:
        """Where a proof seems near, the thread's other subsolvers give way to it."""
        return self._glue.boost**2 if self._glue else 1

    def turn(self) -> Batches:
        workers, leaf = self._workers, self._tree.leaf_for(self)
        views, bounds = ints(leaf.path).reshape(-1, 2).T
        core = np.zeros(len(views), dtype=bool)
        least, grown = parameters.split_conflicts, int(parameters.split_share * self._conflicts)
        task = Assume(
            Literals(views, bounds),
            min(max(grown, least), 4 * least),
            core=core,
            guide=workers.guide(),
            shares_core=True,
        )
        result = yield from workers.run(self, task)
        self._conflicts += result.spent.failures
        report = workers.common(WorkerKind.RESTART).report
        if result.outcome is Outcome.REFUTED:
            self._tree.close(leaf, depth=int(np.flatnonzero(core)[-1]) + 1)
        elif report["split_view"] >= 0:
            leaf.proposal = report["split_view"], report["split_bound"]
        if self._glue:
            self._glue.note(result.spent, by_activity=True)

"""The relaxation at the root: rounds of cuts, for as long as they are worth their cost."""

from math import exp, inf
from random import Random
from typing import NamedTuple

from turbo_py.base.parameters import parameters
from turbo_py.lp.cuts import find_cuts, find_mixed_cuts
from turbo_py.lp.lp import Solved
from turbo_py.lp.mixed import MixedLp
from turbo_py.network.inequality import Inequality
from turbo_py.portfolio.script import Tasks
from turbo_py.portfolio.subsolvers.linear.probing import Probes
from turbo_py.portfolio.subsolvers.linear.steering import Steering


class _Round(NamedTuple):
    value: float
    node_ticks: int


class Root:
    def __init__(
        self, steering: Steering, random: Random, *, branches: bool, strong: bool = False
    ) -> None:
        """`branches` says whether a tree search follows each visit. A `strong` one cuts from the
        first visit, at full length, and however much that slows a node."""
        self._steering, self._random, self._branches = steering, random, branches
        self._is_strong, self._is_eager = strong, strong or isinstance(steering.lp, MixedLp)
        #: The ticks that the tree search may take before the next visit.
        self.pause = inf
        # Until the worker has spent so much, cuts have had their share.
        self._due = 0
        #: The latest relaxed optimum, if there was one.
        self.optimum: Solved | None = None
        #: Its dual inequality, and then the short cuts that it rests on.
        self.derived: list[Inequality] = []
        self.has_tried_cuts = False
        # After cuts that did not pay, ever more visits go without. So does the first, unless the
        # other searches are blind to much of the model.
        self._rest, self._rest_left = 0, int(not self._is_eager)

    def visit(self) -> Tasks:
        steering, lp = self._steering, self._steering.lp
        rounds, start, self.pause = self._allowance(), steering.spent, inf
        earlier_rounds, history, probes = lp.rounds, [], None
        while True:
            yield from steering.restart()
            solved = yield from steering.solve(parameters.cut_passes)
            self.derived = [lp.dual_inequality(solved)]
            yield from steering.resume(self.derived[0])
            if not steering.is_open(solved):
                return
            self.optimum = solved
            history.append(_Round(solved.value, lp.node_ticks(solved)))
            stalled = (
                self._worth(history[-1 - parameters.cut_stalled_rounds :]) < parameters.cut_margin
            )
            if len(history) > rounds or stalled:
                break
            if isinstance(lp, MixedLp):
                cuts = find_mixed_cuts(lp, solved, self._random)
            else:
                probes = probes or Probes(steering)
                # That may raise the worker's cutoff. The cuts hold only once `restart` has
                # taken it up.
                yield from probes.extend(solved.point)
                cuts = find_cuts(lp, solved, probes.implications, self._random)
            if not len(cuts):
                break
            lp.retire_slack(solved, parameters.lp_max_idle_rounds)
            lp.add_cuts(cuts)
        self.derived += lp.binding_cuts(solved, parameters.cut_max_shared_terms)
        self.has_tried_cuts |= rounds > 0
        # A round that has found no cut has not been paid for yet.
        end = steering.spent + lp.ticks
        ticks, interrupted = end - start, 0 < rounds < len(history) and not stalled
        if interrupted:
            self.pause = parameters.cut_pause * ticks
        elif rounds and self._branches:
            self._due = end + parameters.cut_respite * ticks
        lp.retire_slack(solved, patience=1)
        if self._worth(history) < 1:
            lp.drop_cuts(since=earlier_rounds)
            self._rest_left = self._rest = 2 * self._rest + 1

    def _allowance(self) -> int:
        """The most rounds of cuts at this visit."""
        if self._steering.spent < self._due:
            return 0
        if self._rest_left:
            self._rest_left -= 1
            return 0
        is_brief = self._branches and not self._is_eager
        return parameters.cut_rounds_before_branching if is_brief else parameters.cut_rounds

    def _worth(self, history: list[_Round]) -> float:
        """How many times faster the tree search should be after the last than after the first."""
        if len(history) <= parameters.cut_stalled_rounds:
            return parameters.cut_margin
        before, after = history[0], history[-1]
        gap = min(before.value - self._steering.cutoff, abs(before.value)) + 1
        closed = min((before.value - after.value) / max(gap, 1), 1)
        slowdown = 1 if self._is_strong else max(after.node_ticks / before.node_ticks, 1)
        return exp(parameters.cut_tree_exponent * closed) / slowdown

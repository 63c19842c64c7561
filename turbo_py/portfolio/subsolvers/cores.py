"""Core-guided search: OLL (Morgado, Dodaro and Marques-Silva, 2014) over integers (Gange, Berg,
Demirović and Stuckey, 2020).

It assumes that each term of the cost is as low as it can be. The terms of a refutation, a core,
cannot all be: their sum becomes a new variable, which is at least 1 above that, and a new term.
"""

from bisect import bisect_left
from collections.abc import Generator

import numpy as np

from turbo_py.backends.cpu.tasks import (
    Assume,
    Propagate,
    Task,
)
from turbo_py.backends.cpu.worker import Outcome, WorkerKind
from turbo_py.base.columns import INFINITY, Ints, ints
from turbo_py.base.parameters import parameters
from turbo_py.base.views import values_of
from turbo_py.compile.cpu.objective import objective_terms
from turbo_py.network.inequality import MAX_EXACT, Inequality
from turbo_py.network.literals import Literals
from turbo_py.portfolio.script import Script, Tasks
from turbo_py.portfolio.workers import Result, Workers

#: Each variable that it defines is at most this.
MAX_SPARE_VALUE = 2**29

Refuting = Generator[Task | None, Result, Ints | None]


class CoreGuided(Script):
    """The objective view is at most `_limit`, less the sum of `_weights` * `_views`."""

    name = "cores"

    def __init__(self, weight: float, workers: Workers) -> None:
        super().__init__(weight, workers, workers.usual_delay * parameters.cores_delay)
        self._first_spare = self._compiled.lowered.variable_count
        self._spares, self._spent, self._exhaustion = 0, 0, parameters.task_conflicts
        # Until the incumbent can fix a term, it would only make each question harder.
        self._hardens = False
        # The ticks so far, and its own bound then.
        self._history: list[tuple[int, int]] = []

    def tasks(self) -> Tasks:
        lowered, strategy = self._compiled.lowered, self._compiled.strategy
        assert strategy.objective
        self._objective = strategy.objective.number
        self._views, self._weights, self._limit = objective_terms(
            lowered, strategy.objective, strategy.decisions, tight=True
        )
        self.ticks += 50_000 + 10 * lowered.size
        if len(self._views) < 2:
            return
        problem = self._compiled.with_spares(parameters.cores_variables, MAX_SPARE_VALUE)
        self._worker = self._own = self._workers.new(WorkerKind.RESTART, problem)
        yield from self._at_root()
        least, conflicts, waiting = int(self._weights.max(initial=0)), parameters.task_conflicts, 0
        while self._spares < parameters.cores_variables and self._is_exact():
            # The sum itself bounds the objective, and hardens each term that costs over the gap.
            yield from self._at_root(self._bound())
            root, weights = self._root, self._weights
            free = (root[self._views] < -root[self._views ^ 1]) & (weights > 0)
            # New terms wait until the others hold together, so that cores are disjoint.
            assumed = np.flatnonzero((free & (weights >= least))[: len(free) - waiting])
            assumed = assumed[np.argsort(-weights[assumed], kind="stable")]
            if (core := (yield from self._refute(assumed, conflicts))) is not None:
                core = yield from self._minimised(core)
                if len(core) > 1:
                    if not (definitions := self._relax(core)):
                        return
                    yield from self._at_root(*definitions)
                    core, waiting = ints([len(self._views) - 1]), waiting + 1
                yield from self._exhaust(core)
            elif waiting:
                waiting = 0
            elif (lighter := weights[free & (weights < least)]).size:
                least = min(int(lighter.max()), max(int(least * parameters.cores_stratum_ratio), 1))
            else:
                conflicts = min(conflicts * 5 // 4, parameters.cores_max_conflicts)
                # A solution with each term at its bound shows that the terms do not tell all.
                self._hardens |= self._last.solution is not None

    def boost_after(self, idle: int) -> float:
        """It follows the share of the gap that the second half of its ticks has closed, and is
        greater the nearer its bound is to the best one."""
        if not self._history:
            return 1
        own = self._history[-1][1]
        _, earlier = self._history[max(bisect_left(self._history, (self._spent // 2,)) - 1, 0)]
        gap = min(own - self._shared.value, abs(own) + 1)
        lead = 1 - min(max(own - self._shared.dual_bound, 0) / max(gap, 1), 1)
        share = (earlier - own) / max(gap, 1) * (1 + parameters.cores_leading_boost * lead**3)
        return min(
            max(
                share, parameters.cores_least_boost, 1 - self._spent / parameters.cores_trial_ticks
            ),
            parameters.cores_max_boost,
        )

    def _is_exact(self) -> bool:
        views = np.append(self._views, self._objective)
        sizes = np.maximum(-self._root[views], -self._root[views ^ 1]) * 1.0
        return np.append(self._weights, 1) @ sizes + abs(self._limit) < MAX_EXACT / 4

    def _bound(self) -> Inequality:
        used = self._weights > 0
        views = np.append(self._views[used], self._objective)
        weights = np.append(self._weights[used], 1)
        return Inequality.over(views, weights, self._limit, self._root)

    def _make(self, task: Task) -> Tasks:
        self.ticks += len(self._views) // 2 + self._first_spare // 20
        self._last = yield task
        self._spent += self._last.spent.ticks

    def _at_root(self, *inequalities: Inequality) -> Tasks:
        cutoff = self._own.report["cutoff"] if self._hardens else -INFINITY
        guarded = [each._replace(cutoff=cutoff) for each in inequalities]
        yield from self._make(Propagate(guarded, improves=self._hardens))
        self._root = self._own.store.astype(np.int64)
        own = self._limit - int(self._weights @ self._root[self._views])
        self._history.append((self._spent, own))
        self._hardens |= own - self._shared.value <= int(self._weights.max())

    def _refute(self, terms: Ints, conflicts: int, excess: int = 0) -> Refuting:
        """A core among the terms, if it finds one. Each may exceed its bound by so much."""
        views, blamed = self._views[terms], np.zeros(len(terms), dtype=bool)
        literals, run = Literals(views ^ 1, -self._root[views] - excess), parameters.task_conflicts
        task = Assume(literals, run, core=blamed, improves=self._hardens)
        # Once it hardens, a task may go on from its own solution, which lacks the spares.
        if not self._hardens and (best := self._workers.guide()) is not None:
            task = task._replace(guide=np.pad(best, (0, self._spares)))
        while conflicts > 0:
            yield from self._make(task._replace(conflicts=min(conflicts, run)))
            if self._last.outcome is not Outcome.OUT_OF_CONFLICTS:
                break
            conflicts, run = conflicts - run, min(2 * run, parameters.cores_longest_run)
        return terms[blamed] if blamed.any() else None

    def _exhaust(self, term: Ints) -> Tasks:
        """Raises a term's bound in steps that double, and then halve."""
        view, step, growth = int(self._views[term[0]]), 1, 2.0
        while step >= 1 and step < -self._root[view ^ 1] - self._root[view]:
            if (yield from self._refute(term, self._exhaustion, step - 1)) is None:
                growth = 0.5
                if self._last.solution is None:
                    self._exhaustion = max(
                        self._exhaustion * 7 // 8, parameters.cores_least_conflicts
                    )
            else:
                self._exhaustion = min(self._exhaustion * 3 // 2, parameters.cores_max_conflicts)
                yield from self._at_root()
            step = int(step * growth)

    def _minimised(self, core: Ints) -> Generator[Task | None, Result, Ints]:
        if len(core) > 2:
            smaller = yield from self._refute(core[::-1], parameters.cores_trial_conflicts)
            core = core if smaller is None else smaller
        for term in core.tolist() if 2 < len(core) <= parameters.cores_max_minimised else ():
            if term in core and len(core) > 2:
                smaller = yield from self._refute(
                    core[core != term], parameters.cores_trial_conflicts
                )
                core = core if smaller is None else smaller
        return core

    def _relax(self, core: Ints) -> list[Inequality]:
        """Defines the next spare variable as the core's excess, and moves weight on to it."""
        store = self._root
        views, spare = self._views[core], 2 * (self._first_spare + self._spares)
        least, ones = int(store[views].sum()), np.ones(len(core) + 1, dtype=np.int64)
        if -float(store[views ^ 1].sum()) - least > MAX_SPARE_VALUE:
            return []
        if (known := self._own.problem.known) is not None:
            known[spare // 2] = values_of(views, known).sum() - least
        self._spares += 1
        weight = int(self._weights[core].min())
        self._weights[core] -= weight
        self._views, self._weights = np.append(self._views, spare), np.append(self._weights, weight)
        self._limit -= weight * least
        both = np.append(views, spare ^ 1)
        rows = (both, ones, least), (both ^ 1, ones, -least), (ints([spare ^ 1]), ones[:1], -1)
        return [Inequality.over(x, a, limit, store)._replace(lasting=True) for x, a, limit in rows]

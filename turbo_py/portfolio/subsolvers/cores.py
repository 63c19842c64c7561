"""Core-guided search: OLL (Morgado, Dodaro and Marques-Silva, 2014) over integers (Gange, Berg,
Demirović and Stuckey, 2020).

It assumes that each term of the cost is as low as it can be. The terms of a refutation, a core,
cannot all be: their sum becomes a new variable, which is at least 1 above that, and a new term.
"""

from bisect import bisect_left
from collections.abc import Generator

import numpy as np

from turbo_py.backends.cpu.compiled import MAX_SPARE_VALUE, SPARE_VARIABLES, CompiledModel
from turbo_py.backends.cpu.tasks import Attempt, Outcome, Result, Role
from turbo_py.backends.incumbent import Incumbent
from turbo_py.base.columns import INFINITY, Ints, ints
from turbo_py.compile.strategy import values_of
from turbo_py.network.inequality import Inequality
from turbo_py.network.rows import MAX_EXACT
from turbo_py.portfolio.objective import objective_terms
from turbo_py.portfolio.scripted import Attempts
from turbo_py.portfolio.tactics import UNIT

#: A stratum has the terms whose weight is at least this share of the last one's least.
STRATUM_RATIO = 0.5
#: Each term is dropped on trial from a core up to this size, with so many conflicts.
MAX_MINIMISED, TRIAL_CONFLICTS = 20, 30
#: A new term alone is asked to be low, with more conflicts the more that raises its bound.
LEAST_CONFLICTS = 10
#: The most conflicts for one question.
MAX_CONFLICTS = 1000
#: It has its usual weight for about so many ticks, whatever it achieves.
TRIAL_TICKS = 500_000
#: The range of its boost, and about the factor on that while its bound is the best.
LEAST_BOOST, MOST_BOOST, LEADING = 0.25, 25, 30

Refuting = Generator[Attempt, Result, Ints | None]


class CoreGuided:
    """The objective view is at most `_limit`, less the sum of `_weights` * `_views`."""

    def __init__(self, compiled: CompiledModel, incumbent: Incumbent) -> None:
        assert compiled.lowered is not None
        self._objective, self._incumbent = compiled.strategy.objective, incumbent
        self._views, self._weights, self._limit = objective_terms(
            compiled.lowered, self._objective, compiled.strategy.decisions, tight=True
        )
        self._compiled, self._first_spare = compiled, compiled.lowered.variable_count
        self._spares, self._spent, self._exhaustion = 0, 0, UNIT
        self._setup = 50_000 + 10 * compiled.lowered.size
        # Until the best solution can fix a term, it would only make each question harder.
        self._hardens = False
        # The effort so far, and its own bound then.
        self._history: list[tuple[int, int]] = []

    def take_ticks(self) -> int:
        setup, self._setup = self._setup, 0
        return setup + len(self._views) // 2 + self._first_spare // 20

    def attempts(self) -> Attempts:
        if len(self._views) < 2:
            yield Attempt(Role.RESTART, 0)
            return
        yield from self._at_root()
        least, conflicts, waiting = int(self._weights.max(initial=0)), UNIT, 0
        while self._spares < SPARE_VARIABLES and self._is_exact():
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
                least = min(int(lighter.max()), max(int(least * STRATUM_RATIO), 1))
            else:
                conflicts = min(conflicts * 5 // 4, MAX_CONFLICTS)
                # A solution with each term at its bound shows that the terms do not tell all.
                self._hardens |= self._last.solution is not None

    def boost(self, idle: int) -> float:
        """It follows the share of the gap that the second half of its effort has closed, and is
        greater the nearer its bound is to the best one."""
        if not self._history:
            return 1
        own = self._history[-1][1]
        _, earlier = self._history[max(bisect_left(self._history, (self._spent // 2,)) - 1, 0)]
        gap = min(own - self._incumbent.value, abs(own) + 1)
        lead = 1 - min(max(own - self._incumbent.dual_bound, 0) / max(gap, 1), 1)
        share = (earlier - own) / max(gap, 1) * (1 + LEADING * lead**3)
        return min(max(share, LEAST_BOOST, 1 - self._spent / TRIAL_TICKS), MOST_BOOST)

    def _is_exact(self) -> bool:
        views = np.append(self._views, self._objective)
        sizes = np.maximum(-self._root[views], -self._root[views ^ 1]) * 1.0
        return np.append(self._weights, 1) @ sizes + abs(self._limit) < MAX_EXACT / 4

    def _bound(self) -> Inequality:
        used = self._weights > 0
        views = np.append(self._views[used], self._objective)
        weights = np.append(self._weights[used], 1)
        return Inequality.over(views, weights, self._limit, self._root)

    def _make(self, attempt: Attempt) -> Attempts:
        self._last = yield attempt._replace(improves=self._hardens)
        self._spent += self._last.ticks

    def _at_root(self, *inequalities: Inequality) -> Attempts:
        cutoff = self._last.cutoff if self._hardens else -INFINITY
        guarded = [each._replace(cutoff=cutoff) for each in inequalities]
        yield from self._make(Attempt(Role.CORES, 0, inequalities=guarded))
        self._root = self._last.store.astype(np.int64)
        own = self._limit - int(self._weights @ self._root[self._views])
        self._history.append((self._spent, own))
        self._hardens |= own - self._incumbent.value <= int(self._weights.max())

    def _refute(self, terms: Ints, conflicts: int, excess: int = 0) -> Refuting:
        """A core among the terms, if it finds one. Each may exceed its bound by so much."""
        views, blamed = self._views[terms], np.zeros(len(terms), dtype=bool)
        literals = views ^ 1, -self._root[views] - excess
        attempt = Attempt(
            Role.CORES, min(conflicts, UNIT), *literals, large_steps=False, core=blamed
        )
        # Once it hardens, an attempt may go on from its own solution, which lacks the spares.
        if not self._hardens and (best := self._incumbent.solution) is not None:
            attempt = attempt._replace(guide=np.pad(best, (0, self._spares)))
        for _ in range(max(conflicts // UNIT, 1)):
            yield from self._make(attempt)
            if self._last.outcome is not Outcome.OUT_OF_CONFLICTS:
                break
        return terms[blamed] if blamed.any() else None

    def _exhaust(self, term: Ints) -> Attempts:
        """Raises a term's bound in steps that double, and then halve."""
        view, step, growth = int(self._views[term[0]]), 1, 2.0
        while step >= 1 and step < -self._root[view ^ 1] - self._root[view]:
            if (yield from self._refute(term, self._exhaustion, step - 1)) is None:
                growth = 0.5
                if self._last.solution is None:
                    self._exhaustion = max(self._exhaustion * 7 // 8, LEAST_CONFLICTS)
            else:
                self._exhaustion = min(self._exhaustion * 3 // 2, MAX_CONFLICTS)
                yield from self._at_root()
            step = int(step * growth)

    def _minimised(self, core: Ints) -> Generator[Attempt, Result, Ints]:
        if len(core) > 2:
            smaller = yield from self._refute(core[::-1], TRIAL_CONFLICTS)
            core = core if smaller is None else smaller
        for term in core.tolist() if 2 < len(core) <= MAX_MINIMISED else ():
            if term in core and len(core) > 2:
                smaller = yield from self._refute(core[core != term], TRIAL_CONFLICTS)
                core = core if smaller is None else smaller
        return core

    def _relax(self, core: Ints) -> list[Inequality]:
        """Defines the next spare variable as the core's excess, and moves weight on to it."""
        store = self._root
        views, spare = self._views[core], 2 * (self._first_spare + self._spares)
        least, ones = int(store[views].sum()), np.ones(len(core) + 1, dtype=np.int64)
        if -float(store[views ^ 1].sum()) - least > MAX_SPARE_VALUE:
            return []
        if (known := self._compiled.problem(Role.CORES).known) is not None:
            known[spare // 2] = values_of(views, known).sum() - least
        self._spares += 1
        weight = int(self._weights[core].min())
        self._weights[core] -= weight
        self._views, self._weights = np.append(self._views, spare), np.append(self._weights, weight)
        self._limit -= weight * least
        both = np.append(views, spare ^ 1)
        rows = (both, ones, least), (both ^ 1, ones, -least), (ints([spare ^ 1]), ones[:1], -1)
        return [Inequality.over(x, a, limit, store)._replace(lasting=True) for x, a, limit in rows]

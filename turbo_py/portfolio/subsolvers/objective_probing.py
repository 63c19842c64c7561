"""Larger steps on the objective, for a fixed search that improves it by small ones.

The steps follow the same order. So where that is static, the last solution is the same with them
and without: the first of the best.
"""

from collections.abc import Callable
from contextlib import ExitStack, suppress

from turbo_py.backends.cpu.tasks import Branching, Restart
from turbo_py.backends.results import Batches
from turbo_py.base.columns import INFINITY
from turbo_py.base.parameters import parameters
from turbo_py.portfolio.portfolio import Starter
from turbo_py.portfolio.shared_state import SharedState
from turbo_py.portfolio.subsolver import AT_ONCE, Subsolver
from turbo_py.portfolio.workers import Workers


class ObjectiveProbing(Subsolver):
    """The fixed search keeps its place meanwhile, and goes on under the new cutoff."""

    name = "objective probing"

    def __init__(
        self,
        shared: SharedState,
        workers: Callable[[ExitStack], Workers],
        start: Starter,
        shown: bool,
    ) -> None:
        """`start` makes a search on the CPU. With `shown`, the user sees each solution."""
        super().__init__(AT_ONCE)
        self._shared, self._workers, self._start = shared, workers, start
        self._has_tried_shortcut = False
        self._streak = parameters.slow_shown_streak if shown else parameters.slow_streak
        # When the streak began.
        self._value, self._improvements = -INFINITY, 0
        # Those of the search until it last made good headway.
        self._sound_nodes = 0

    @property
    def is_ready(self) -> bool:
        """It judges each streak of solutions once. That must have taken most of the nodes, or the
        time goes elsewhere."""
        shared = self._shared
        if shared.incumbent is None:
            self._sound_nodes = shared.progress.nodes
        if (count := shared.improvements - self._improvements) < self._streak:
            return False
        gain_of_streak = (
            (shared.value - max(self._value, shared.first_value)) * self._streak / count
        )
        gap, nodes = shared.dual_bound - shared.value, shared.progress.nodes
        self._begin_streak()
        if gap <= parameters.slow_streaks_left * gain_of_streak:
            self._sound_nodes = nodes
            return False
        return nodes >= 2 * self._sound_nodes

    def turn(self) -> Batches:
        if not self._has_tried_shortcut:
            from turbo_py.portfolio.subsolvers.shortcut import OutOfNodes, Shortcut

            with suppress(OutOfNodes):
                yield from Shortcut(self._shared, self._start).finish()
            self._has_tried_shortcut = True
        conflicts = parameters.slow_probing_conflicts + self._shared.progress.failures
        task = Restart(conflicts, Branching.FIXED, self._shared.strategy.seed)
        with ExitStack() as resources:
            workers = self._workers(resources)
            while (yield from workers.run(self, task)).solution is not None:
                pass
        self._streak *= 2
        self._begin_streak()

    def _begin_streak(self) -> None:
        self._value, self._improvements = self._shared.value, self._shared.improvements

"""The tree search on the GPU. Each turn hands over the solutions of one slice of the kernel."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import closing
from typing import TYPE_CHECKING, TypeAlias

from turbo_py.backends.cuda.cache import POLL_SECONDS, await_image
from turbo_py.backends.cuda.card import Card
from turbo_py.backends.cuda.compiler import Variant
from turbo_py.backends.results import NO_NODE_LIMIT, Batch, Batches, Progress
from turbo_py.backends.shared_constraints import SharedConstraints
from turbo_py.base.columns import INFINITY, Ints
from turbo_py.base.errors import DeviceError, EngineUnavailableError
from turbo_py.base.parameters import parameters
from turbo_py.base.settings import Settings
from turbo_py.compile.ternary import Tcn
from turbo_py.portfolio.cards import Cards
from turbo_py.portfolio.repeats import Repeats
from turbo_py.portfolio.shared_state import SharedState
from turbo_py.portfolio.subsolver import SearchOver, Subsolver

if TYPE_CHECKING:
    from turbo_py.backends.cuda.multi_grid import MultiGrid
    from turbo_py.backends.cuda.search import DeviceSearch
    from turbo_py.backends.cuda.tuner import Tuner

#: For each card, and each width of the store in bits.
Tuners: TypeAlias = "dict[tuple[Card, int], Tuner]"


class GpuSearch(Subsolver):
    name = "gpu"

    def __init__(
        self,
        shared: SharedState,
        cards: Cards,
        settings: Settings,
        tcn: Callable[[], Tcn],
        tuners: Tuners,
        *,
        nodes: int,
        joins: bool,
    ) -> None:
        """One that `joins` the CPU starts lazily, and takes up what the CPU shows."""
        super().__init__()
        self._shared, self._cards, self._settings = shared, cards, settings
        self._tcn, self._tuners, self._nodes, self._joins = tcn, tuners, nodes, joins
        self._batches = self._search()
        self._device: DeviceSearch | None = None
        self._is_refuted = False
        self._joins_at = time.monotonic() + parameters.cpu_head_start_seconds
        # What the blocks have been told, and when they may next be.
        self._value, self._constraints, self._due = -INFINITY, SharedConstraints(), 0.0
        # In an enumeration: the keys of its solutions, while they fit, and their size.
        self._keys, self._size = list[Ints](), 0
        shared.add_progress(self._progress)

    def turn(self) -> Batches:
        try:
            batch = next(self._batches, None)
        except EngineUnavailableError as error:
            self._give_up(error)
            batch = None
        if batch is None:
            if self._progress().is_proof:
                self._shared.conclude()
            raise SearchOver
        yield batch

    def close(self) -> None:
        self._batches.close()

    def _progress(self) -> Progress:
        if self._device is None:
            return Progress(exhausted=self._is_refuted)
        return self._device.progress(shows_compiling=not self._joins)

    def _search(self) -> Batches:
        shared, settings = self._shared, self._settings
        if self._joins:
            self._wait_for_its_turn()
        if shared.stop.is_set() or not (cards := self._cards.usable()):
            return
        if (tcn := self._tcn()).network.failed:
            self._is_refuted = True
            return
        from turbo_py.backends.cuda.program import Tuning
        from turbo_py.backends.cuda.search import DeviceSearch

        without = {*settings.cuda_without, *(["neighbourhoods"] if settings.no_learning else [])}
        tuning = Tuning(settings.blocks, settings.block_warps, frozenset(without))
        self._device = DeviceSearch(cards, tuning, self._tuners, shared.stop)
        batches = self._device.solve(
            tcn.network,
            tcn.strategy,
            nodes_left=self._nodes_left,
            batch=shared.limits.batch,
            subproblem=shared.limits.subproblem,
            before_slice=self._inform,
        )
        with closing(batches):
            for solutions, finder in batches:
                solutions = tcn.restore(solutions)
                yield Batch(solutions, finder)
                self._remember(solutions)

    def _nodes_left(self) -> int:
        if self._nodes == NO_NODE_LIMIT:
            return NO_NODE_LIMIT
        # Beside the CPU, its nodes are its own. Alone, it shares them with objective probing.
        spent = self._progress() if self._joins else self._shared.progress
        return self._nodes - spent.nodes

    def _wait_for_its_turn(self) -> None:
        """Until the CPU has had its head start, and a kernel is compiled."""
        stop, end = self._shared.stop, self._joins_at
        while (time.monotonic() < end or self._cards.usable(0) is None) and not stop.is_set():
            stop.wait(POLL_SECONDS)
        for card in self._cards.usable(0) or ():
            await_image(Variant(self._shared.network.bits, store_is_shared=True), card.target, stop)

    def _inform(self, grids: MultiGrid) -> None:
        shared, tcn = self._shared, self._tcn()
        # In this order: the incumbent is then at least as good.
        value, incumbent = shared.value, shared.incumbent
        if shared.strategy.objective and incumbent is not None and value > self._value:
            self._value = value
            grids.improve(tcn.guide(incumbent), value)
        if self._joins and (now := time.monotonic()) >= self._due:
            self._due = now + parameters.gpu_import_seconds
            if (constraints := shared.constraints()) is not self._constraints:
                self._constraints = constraints
                grids.inform(constraints.renamed(tcn.restore.names))

    def _remember(self, solutions: Ints) -> None:
        """So that the CPU can finish an enumeration without repeats."""
        if self._shared.strategy.enumerates and self._settings.engine != "cuda":
            keys = self._shared.strategy.keys(solutions)
            self._size += len(keys) * max(keys.shape[1], 1)
            if self._size <= parameters.gpu_remembered_values:
                self._keys.append(keys)

    def _give_up(self, error: EngineUnavailableError) -> None:
        if self._size > parameters.gpu_remembered_values:
            raise DeviceError(
                f"{error}, after too many solutions to go on without repeats"
            ) from None
        self._cards.give_up(error)
        if self._keys:
            self._shared.repeats = repeats = Repeats(self._shared.strategy.keys)
            for keys in self._keys:
                repeats.note(keys)

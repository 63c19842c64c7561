"""The tree search on the GPU. A turn ends with a slice of the kernel that finds solutions, or else
after a full slice's time."""

from __future__ import annotations

import time
from collections.abc import Callable, Generator
from contextlib import closing
from typing import TYPE_CHECKING, TypeAlias

from turbo_py.backends.cuda.cache import await_image
from turbo_py.backends.cuda.card import Card
from turbo_py.backends.cuda.compiler import Variant
from turbo_py.backends.results import NO_NODE_LIMIT, Batch, Batches, Progress
from turbo_py.backends.shared_constraints import SharedConstraints
from turbo_py.base.columns import INFINITY, Ints
from turbo_py.base.errors import DeviceError, EngineUnavailableError, Logger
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
    from turbo_py.portfolio.subsolvers.gpu_walking import GpuWalking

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
        log: Logger,
        *,
        nodes: int,
        joins_at: float | None,
        walking: GpuWalking | None,
    ) -> None:
        """Beside the CPU, it joins at a time of the monotonic clock, and takes up what the CPU
        shows. It shares the cards with the walkers."""
        super().__init__()
        self._shared, self._cards, self._settings, self._log = shared, cards, settings, log
        self._tcn, self._tuners, self._nodes = tcn, tuners, nodes
        self._joins_at, self._joins, self._walking = joins_at, joins_at is not None, walking
        self._slices = self._search()
        self._device: DeviceSearch | None = None
        self._is_refuted = self._is_too_large = False
        # What the blocks have been told, and when they may next be.
        self._value, self._constraints, self._due = -INFINITY, SharedConstraints(), 0.0
        # In an enumeration: the keys of its solutions, while they fit, and their size.
        self._keys, self._size = list[Ints](), 0
        shared.add_progress(self._progress)

    @property
    def is_ready(self) -> bool:
        return not (self._is_too_large and self._walking and self._walking.is_ready)

    @property
    def delay(self) -> float:
        if self._walking and self._walking.leads:
            return parameters.gpu_walker_lead_seconds * parameters.gpu_ticks_per_second
        return 0

    def turn(self) -> Batches:
        end = self.ticks + parameters.gpu_slice_seconds * parameters.gpu_ticks_per_second
        try:
            for batches in self._slices:
                yield from batches
                is_over = self._device and self._device.is_over
                if not self.is_ready or (not is_over and (batches or self.ticks >= end)):
                    return
        except EngineUnavailableError as error:
            self._give_up(error)
        if self._progress().is_proof:
            self._shared.conclude()
        raise SearchOver

    def close(self) -> None:
        self._slices.close()

    def _progress(self) -> Progress:
        if self._device is None:
            return Progress(exhausted=self._is_refuted)
        return self._device.progress(shows_compiling=not self._joins)

    def _search(self) -> Generator[list[Batch], None, None]:
        """Yields the solutions of each slice."""
        shared, settings = self._shared, self._settings
        cards = self._cards.await_turn(self._joins_at, shared.stop)
        for card in cards if self._joins else ():
            await_image(
                Variant(shared.network.bits, store_is_shared=True), card.target, shared.stop
            )
        if shared.stop.is_set() or not cards:
            return
        try:
            tcn = self._tcn()
        except EngineUnavailableError as error:
            # That is a failure only once the walkers have given up too. They count no nodes.
            self._is_too_large = self._nodes == NO_NODE_LIMIT
            if not self.is_ready:
                self._log(f"tree search on the GPU: none, since it {error}")
                yield []
            raise
        if tcn.network.failed:
            self._is_refuted = True
            return
        from turbo_py.backends.cuda.program import Tuning
        from turbo_py.backends.cuda.search import DeviceSearch

        without = {*settings.cuda_without, *(["neighbourhoods"] if settings.no_learning else [])}
        tuning = Tuning(settings.blocks, settings.block_warps, frozenset(without))
        self._device = DeviceSearch(cards, tuning, self._tuners, shared.stop)
        slices = self._device.solve(
            tcn.network,
            tcn.strategy,
            nodes_left=self._nodes_left,
            batch=shared.limits.batch,
            subproblem=shared.limits.subproblem,
            before_slice=self._inform,
        )
        with closing(slices):
            for found in slices:
                self.ticks = int(self._device.card_seconds * parameters.gpu_ticks_per_second)
                batches = [Batch(tcn.restore(solutions), finder) for solutions, finder in found]
                yield batches
                for batch in batches:
                    self._remember(batch.solutions)

    def _nodes_left(self) -> int:
        if self._nodes == NO_NODE_LIMIT:
            return NO_NODE_LIMIT
        # Beside the CPU, its nodes are its own. Alone, it shares them with objective probing.
        spent = self._progress() if self._joins else self._shared.progress
        return self._nodes - spent.nodes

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

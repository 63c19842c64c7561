"""The local search on the GPU. It is never trusted: a worker on the CPU confirms each solution."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from turbo_py.backends.cpu.compiled import CompiledModel
from turbo_py.backends.cuda.cache import await_image
from turbo_py.backends.cuda.card import Card
from turbo_py.backends.cuda.compiler import WALK
from turbo_py.backends.results import Batch, Batches, Progress
from turbo_py.base.columns import INFINITY
from turbo_py.base.errors import EngineUnavailableError, Logger
from turbo_py.base.parameters import parameters
from turbo_py.base.seeds import spawn
from turbo_py.base.settings import Settings
from turbo_py.portfolio.cards import Cards
from turbo_py.portfolio.shared_state import SharedState
from turbo_py.portfolio.subsolver import SearchOver, Subsolver
from turbo_py.portfolio.subsolvers.local.confirmation import Confirmer
from turbo_py.portfolio.subsolvers.local.models import LocalModels, is_mostly_sequences

if TYPE_CHECKING:
    from turbo_py.portfolio.subsolvers.local.fleet import Fleet


class GpuWalking(Subsolver):
    """A slice of its walkers runs on while the thread confirms and prints a solution."""

    name, is_local = "walkers", True

    def __init__(
        self,
        shared: SharedState,
        cards: Cards,
        settings: Settings,
        models: LocalModels,
        compiled: Callable[[], CompiledModel],
        log: Logger,
        *,
        joins_at: float | None,
    ) -> None:
        """Beside the CPU, it joins at a time of the monotonic clock."""
        super().__init__()
        self._shared, self._cards, self._settings, self._log = shared, cards, settings, log
        self._models, self._joins_at = models, joins_at
        #: Whether it takes the first turns, since the tree search would long find nothing.
        self.leads = is_mostly_sequences(shared.network)
        #: For each model that it has yet to try: whether that has the symmetries broken.
        self._untried = [False, True]
        self._fleet: Fleet | None = None
        self._confirmer = Confirmer(compiled)
        self._is_compiling = False
        self._walkers = self._moves = self._improvements = 0
        self._improved_at = 0
        shared.add_progress(self._progress)

    @property
    def is_ready(self) -> bool:
        return bool(self._fleet or self._untried)

    @property
    def delay(self) -> float:
        seconds = 0 if self.leads else parameters.gpu_walker_delay_seconds
        return seconds * parameters.gpu_ticks_per_second

    @property
    def boost(self) -> float:
        """Its gains come at the ends of ever longer runs, so its patience grows."""
        patience = parameters.gpu_walker_patience_seconds * parameters.gpu_ticks_per_second
        idle = (self.ticks - self._improved_at) / (patience + self._improved_at)
        return max(parameters.gpu_walker_weight / (1 + idle**2), parameters.gpu_walker_least_weight)

    def turn(self) -> Batches:
        try:
            if fleet := self._fleet or self._launch():
                self._walk(fleet)
        except EngineUnavailableError as error:
            yield from self._hand_over()
            self._cards.give_up(error)
            raise SearchOver from None
        yield from self._hand_over()
        if self._shared.stop.is_set():
            raise SearchOver

    def close(self) -> None:
        self._retire()
        self._confirmer.close()

    def _retire(self) -> None:
        if self._fleet:
            self._fleet.close()
            self._fleet = None

    def _progress(self) -> Progress:
        details: dict[str, int | float] = {
            "deviceWalkers": self._walkers,
            "deviceMoves": self._moves,
            "deviceImprovements": self._improvements,
        }
        return Progress(compiling=self._is_compiling and self._joins_at is None, details=details)

    def _launch(self) -> Fleet | None:
        shared, settings = self._shared, self._settings
        cards = self._cards.await_turn(self._joins_at, shared.stop)
        if not cards:
            raise SearchOver
        from turbo_py.backends.cuda.program import Tuning
        from turbo_py.backends.cuda.walkers import NoRoom
        from turbo_py.portfolio.subsolvers.local.fleet import Fleet

        if (model := self._models.get(breaks_symmetries=self._untried.pop(0))) is None:
            self._untried.clear()
            return None
        if not model.set_aside:
            self._untried.clear()
        images = {card: self._image(card) for card in cards}
        tuning = Tuning(settings.blocks, settings.block_warps, frozenset(settings.cuda_without))
        seed, optimises = spawn(shared.strategy.seed, "gpu", 0), bool(shared.strategy.objective)
        try:
            self._fleet = Fleet(images, model, tuning, seed, optimises=optimises)
        except NoRoom:
            self._log("local search on the GPU: none, since the card has too little memory")
            self._untried.clear()
            return None
        self._log(f"local search on the GPU: {self._fleet}")
        self._walkers = self._fleet.walkers
        return self._fleet

    def _image(self, card: Card) -> bytes:
        self._is_compiling = True
        if (image := await_image(WALK, card.target, self._shared.stop)) is None:
            raise SearchOver
        self._is_compiling = False
        return image

    def _walk(self, fleet: Fleet) -> None:
        """A walker's cost is the negated objective view. The first solution ends the turn."""
        shared = self._shared
        for _ in range(parameters.gpu_walker_turn_slices):
            self._moves += fleet.finish_slice()
            self.ticks += (
                int(parameters.gpu_walker_slice_seconds * parameters.gpu_ticks_per_second) + 1
            )
            # In this order: the incumbent is then at least as good.
            value, incumbent = shared.value, shared.incumbent
            if shared.stop.is_set() or (incumbent is None and fleet.own_cost < INFINITY):
                return
            if incumbent is not None and -value < fleet.best_cost:
                whole = self._confirmer.completed(incumbent)
                if whole is not None:
                    fleet.offer(whole, -value)
            fleet.start_slice()

    def _hand_over(self) -> Batches:
        """If the solution is refuted, then what was taken for a symmetry is none; or else values
        lie beyond those that a walker can take."""
        shared, fleet = self._shared, self._fleet
        if not fleet or -fleet.own_cost <= shared.value or shared.is_concluded:
            return
        if (
            solutions := self._confirmer.confirmed(fleet.model, fleet.best, fleet.own_cost)
        ) is None:
            self._log("local search on the GPU: a solution was not confirmed")
            self._retire()
        elif len(shared.news(solutions)):
            self._improvements, self._improved_at = self._improvements + 1, self.ticks
            yield Batch(solutions, fleet.finder)

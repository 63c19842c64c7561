"""The CUDA engine: it lays out device memory and launches slices of kernels/cuda/."""

from contextlib import ExitStack, closing, suppress
from functools import partial
from threading import Event

import numpy as np

from turbo_py.engines.cuda import driver
from turbo_py.engines.cuda.cache import await_image
from turbo_py.engines.cuda.card import Card
from turbo_py.engines.cuda.compiler import Variant
from turbo_py.engines.cuda.context import Context
from turbo_py.engines.cuda.grid import Grid
from turbo_py.engines.cuda.multi_grid import MultiGrid
from turbo_py.engines.cuda.program import Program, Tuning
from turbo_py.engines.cuda.tuner import Tuner
from turbo_py.engines.part import Part, opposite, within
from turbo_py.engines.protocol import NO_NODE_LIMIT, Batch, Batches, Limits, Progress
from turbo_py.errors import EngineUnavailableError
from turbo_py.search.strategy import Strategy
from turbo_py.tcn.network import Network


class _Stopped(Exception):
    """While a kernel was compiling."""


class CudaEngine:
    name = "cuda"

    def __init__(self, cards: list[Card], tuning: Tuning) -> None:
        self._cards, self._tuning = cards, tuning
        self.progress = Progress()
        # What the parts of one search share: the cards' contexts, and their tuners for each width.
        self._held = ExitStack()
        self._tuners: dict[int, list[Tuner]] = {}

    def can_restart(self, network: Network, strategy: Strategy) -> bool:
        return False

    def solve(self, network: Network, strategy: Strategy, limits: Limits) -> Batches:
        """Takes a pure TCN. Raises EngineUnavailableError if a card fails, at any point."""
        self.progress = Progress()
        network = within(network, limits.part.path) if limits.part else network
        program = Program(network, strategy, self._tuning)
        try:
            with suppress(_Stopped), ExitStack() as stack:
                grids = [
                    Grid(
                        stack.enter_context(closing(Context(card))),
                        program,
                        tuner,
                        partial(self._image, card, limits.stop),
                        limits.batch,
                    )
                    for card, tuner in zip(
                        self._cards, self._tuners_for(program, limits), strict=True
                    )
                ]
                yield from self._search(MultiGrid(grids, program), strategy, limits)
        except EngineUnavailableError:
            self._held.close()
            raise

    def _tuners_for(self, program: Program, limits: Limits) -> list[Tuner]:
        tuners = [Tuner(program, card) for card in self._cards]
        if not limits.part:
            return tuners
        for card in () if self._tuners else self._cards:
            self._held.enter_context(driver.primary_context(card.number))
        return self._tuners.setdefault(program.bits, tuners)

    def _image(self, card: Card, stop: Event, variant: Variant) -> bytes:
        self.progress.compiling = True
        if (image := await_image(variant, card.target, stop)) is None:
            raise _Stopped
        self.progress.compiling = False
        return image

    def _search(self, grids: MultiGrid, strategy: Strategy, limits: Limits) -> Batches:
        """While the host checks and prints solutions, the next slice runs, if more are wanted."""
        overlaps = (strategy.enumerates or strategy.objective >= 0) and not limits.part
        running = self._start_slice(grids, limits)
        while running:
            found: list[Batch] = []
            try:
                for batch in grids.finish_slice():
                    found.append(batch)
                self.progress = grids.progress
                early = overlaps and not grids.may_compile
                running = early and self._start_slice(grids, limits)
            except EngineUnavailableError:
                yield from found
                raise
            yield from found
            if limits.part:
                _give_branches(grids, limits.part)
            running = running if early else self._start_slice(grids, limits)
        self.progress.exhausted = grids.finished

    def _start_slice(self, grids: MultiGrid, limits: Limits) -> bool:
        """Returns False if the search is over."""
        spent = 0 if limits.nodes == NO_NODE_LIMIT else self.progress.nodes
        if grids.finished or limits.stop.is_set() or spent >= limits.nodes:
            return False
        if limits.rival:
            value, heard = limits.rival.value, limits.rival.solution
            if heard is not None:
                grids.improve(heard, value)
        if limits.known:
            grids.inform(limits.known())
        grids.start_slice(limits.nodes - spent)
        return True


def _give_branches(grids: MultiGrid, part: Part) -> None:
    grids.others_are_idle = part.wanted.is_set()
    if grids.others_are_idle and (branch := grids.take_spare()) is not None:
        part.wanted.clear()
        path = np.concatenate((part.path, opposite(branch)), dtype=branch.dtype)
        # What is fixed there may rest on a bound that the taker has not heard of.
        path["first_unfixed"] = 0
        part.give(path, False)

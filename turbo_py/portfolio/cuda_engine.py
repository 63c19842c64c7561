"""The CUDA engine: it lays out device memory and launches slices of native/cuda/."""

import time
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from functools import partial
from threading import Event

import numpy as np

from turbo_py.backends.cuda.cache import await_image
from turbo_py.backends.cuda.card import Card
from turbo_py.backends.cuda.compiler import Variant
from turbo_py.backends.cuda.context import Context
from turbo_py.backends.cuda.grid import Grid
from turbo_py.backends.cuda.multi_grid import MultiGrid
from turbo_py.backends.cuda.program import Program, Tuning
from turbo_py.backends.cuda.shapes import Shapes
from turbo_py.backends.cuda.tuner import Tuner
from turbo_py.backends.protocol import NO_NODE_LIMIT, Batch, Batches, Limits, Progress
from turbo_py.backends.subproblem import Part, opposite, within
from turbo_py.base.errors import EngineUnavailableError
from turbo_py.compile.strategy import Strategy
from turbo_py.network.network import Network


class _Stopped(Exception):
    """While a kernel was compiling."""


class CudaEngine:
    name = "cuda"

    def __init__(self, cards: list[Card], tuning: Tuning) -> None:
        self._cards, self._tuning = cards, tuning
        self.progress = Progress()
        # The parts of one search share a tuner for each card and width.
        self._tuners: dict[tuple[Card, int], Tuner] = {}
        # The start of the first slice, put off by any later wait for the compiler.
        self._searching_since = 0.0

    def can_restart(self, network: Network, strategy: Strategy) -> bool:
        return False

    def solve(self, network: Network, strategy: Strategy, limits: Limits) -> Batches:
        """Takes a pure TCN. Raises EngineUnavailableError if a card fails, at any point."""
        self.progress = Progress()
        network = within(network, limits.part.path) if limits.part else network
        program = Program(network, strategy, self._tuning)
        with suppress(_Stopped), ExitStack() as stack:
            contexts = [stack.enter_context(closing(Context(card))) for card in self._cards]
            grids = [self._grid(context, program, limits) for context in contexts]
            yield from self._search(MultiGrid(grids, program), strategy, limits)

    def _grid(self, context: Context, program: Program, limits: Limits) -> Grid:
        shapes = Shapes(context, program, partial(self._image, context.card, limits.stop))
        key = context.card, program.bits
        if not (limits.part and key in self._tuners):
            self._tuners[key] = Tuner(program, shapes)
        return Grid(context, program, shapes, self._tuners[key], limits.batch)

    def _image(self, card: Card, stop: Event, variant: Variant) -> bytes:
        self.progress.compiling, asked = True, time.monotonic()
        if (image := await_image(variant, card.target, stop)) is None:
            raise _Stopped
        self.progress.compiling = False
        self._searching_since += time.monotonic() - asked
        return image

    def _search(self, grids: MultiGrid, strategy: Strategy, limits: Limits) -> Batches:
        """While the host checks and prints solutions, the next slice runs, if more are wanted."""
        overlaps = (strategy.enumerates or strategy.objective >= 0) and not limits.part
        self._searching_since = time.monotonic()
        running = self._start_slice(grids, limits)
        while running:
            found: list[Batch] = []
            try:
                for batch in grids.finish_slice():
                    found.append(batch)
                seconds = time.monotonic() - self._searching_since
                self.progress = replace(grids.progress, seconds=seconds)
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

"""One search of a TCN on some cards: it lays out their memory, and launches slice after slice."""

import time
from collections.abc import Callable, Generator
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
from turbo_py.backends.results import Batch, Progress
from turbo_py.backends.subproblem import Subproblem, opposite, within
from turbo_py.base.errors import EngineUnavailableError
from turbo_py.compile.strategy import Strategy
from turbo_py.network.network import Network

#: The solutions of each.
Slices = Generator[list[Batch], None, None]


class _Stopped(Exception):
    """While a kernel was compiling."""


class DeviceSearch:
    def __init__(
        self, cards: list[Card], tuning: Tuning, tuners: dict[tuple[Card, int], Tuner], stop: Event
    ) -> None:
        """It takes the tuners of earlier subproblems of the same search, and adds its own."""
        self._cards, self._tuning, self._tuners, self._stop = cards, tuning, tuners, stop
        self._progress, self._is_compiling = Progress(), False
        # The start of the first slice, put off by any later wait for the compiler.
        self._searching_since = 0.0
        #: For how long the kernel has run, by the cards' clocks.
        self.card_seconds = 0.0
        #: Whether the slice that it has last yielded was the last.
        self.is_over = False

    def progress(self, *, shows_compiling: bool = True) -> Progress:
        return replace(self._progress, compiling=self._is_compiling and shows_compiling)

    def solve(
        self,
        network: Network,
        strategy: Strategy,
        *,
        nodes_left: Callable[[], int],
        batch: int,
        subproblem: Subproblem | None,
        before_slice: Callable[[MultiGrid], None],
    ) -> Slices:
        """Raises EngineUnavailableError if a card fails, at any point."""
        network = within(network, subproblem.path) if subproblem else network
        program = Program(network, strategy, self._tuning)
        with suppress(_Stopped), ExitStack() as stack:
            contexts = [stack.enter_context(closing(Context(card))) for card in self._cards]
            grids = MultiGrid([self._grid(each, program, batch) for each in contexts], program)
            start = partial(self._start_slice, grids, nodes_left, before_slice)
            wants_more = strategy.enumerates or strategy.objective is not None
            yield from self._slices(
                grids, start, subproblem, overlaps=wants_more and not subproblem
            )

    def _grid(self, context: Context, program: Program, batch: int) -> Grid:
        shapes = Shapes(context, program, partial(self._image, context.card))
        if (key := (context.card, program.bits)) not in self._tuners:
            self._tuners[key] = Tuner(program, shapes)
        return Grid(context, program, shapes, self._tuners[key], batch)

    def _image(self, card: Card, variant: Variant) -> bytes:
        self._is_compiling, asked = True, time.monotonic()
        if (image := await_image(variant, card.target, self._stop)) is None:
            raise _Stopped
        self._is_compiling = False
        self._searching_since += time.monotonic() - asked
        return image

    def _slices(
        self,
        grids: MultiGrid,
        start: Callable[[], bool],
        subproblem: Subproblem | None,
        *,
        overlaps: bool,
    ) -> Slices:
        """With `overlaps`, the next slice runs while the host checks and prints solutions."""
        self._searching_since = time.monotonic()
        running = start()
        while running:
            found: list[Batch] = []
            try:
                for batch in grids.finish_slice():
                    found.append(batch)
                seconds = time.monotonic() - self._searching_since
                self._progress = replace(grids.progress, seconds=seconds)
                self.card_seconds, self.is_over = grids.card_seconds, grids.finished
                early = overlaps and not grids.may_compile
                running = early and start()
            except EngineUnavailableError:
                yield found
                raise
            yield found
            if subproblem:
                _give_branches(grids, subproblem)
            running = running if early else start()
        self._progress = replace(self._progress, exhausted=grids.finished)

    def _start_slice(
        self,
        grids: MultiGrid,
        nodes_left: Callable[[], int],
        before_slice: Callable[[MultiGrid], None],
    ) -> bool:
        """Returns False if the search is over."""
        if grids.finished or self._stop.is_set() or (nodes := nodes_left()) <= 0:
            return False
        before_slice(grids)
        grids.start_slice(nodes)
        return True


def _give_branches(grids: MultiGrid, subproblem: Subproblem) -> None:
    grids.others_are_idle = subproblem.wanted.is_set()
    if grids.others_are_idle and (branch := grids.take_spare()) is not None:
        subproblem.wanted.clear()
        path = np.concatenate((subproblem.path, opposite(branch)), dtype=branch.dtype)
        # What is fixed there may rest on a bound that the taker has not heard of.
        path["first_unfixed"] = 0
        subproblem.give(path, False)

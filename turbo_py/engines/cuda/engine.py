"""The CUDA engine: it lays out device memory and launches slices of kernels/cuda/."""

from contextlib import ExitStack, closing

import numpy as np

from turbo_py.engines.cuda.card import Card
from turbo_py.engines.cuda.compiler import cached_image
from turbo_py.engines.cuda.context import Context
from turbo_py.engines.cuda.grid import Grid
from turbo_py.engines.cuda.multi_grid import MultiGrid
from turbo_py.engines.cuda.program import Program, Tuning
from turbo_py.engines.part import Part, opposite, within
from turbo_py.engines.protocol import Batches, Limits, Progress
from turbo_py.search.strategy import Strategy
from turbo_py.tcn.network import Network


class CudaEngine:
    name = "cuda"

    def __init__(self, cards: list[Card], tuning: Tuning) -> None:
        self._cards, self._tuning = cards, tuning
        self.progress = Progress()

    def can_restart(self, network: Network, strategy: Strategy) -> bool:
        return False

    def solve(self, network: Network, strategy: Strategy, limits: Limits) -> Batches:
        """Takes a pure TCN. Raises EngineUnavailableError if a card fails, at any point."""
        if limits.part:
            network = within(network, limits.part.path)
        program = Program(network, strategy, self._tuning)
        self.progress = Progress(compiling=True)
        try:
            images = [
                cached_image(program.kernel_for(card)[0], card.architecture) for card in self._cards
            ]
        finally:
            self.progress = Progress()
        with ExitStack() as stack:
            contexts = [stack.enter_context(closing(Context(card))) for card in self._cards]
            pairs = zip(contexts, images, strict=True)
            grids = MultiGrid(
                [Grid(each, program, image, limits.batch) for each, image in pairs], program
            )
            while not (
                grids.finished or limits.stop.is_set() or self.progress.nodes >= limits.nodes
            ):
                if limits.rival:
                    value, heard = limits.rival.value, limits.rival.solution
                    if heard is not None:
                        grids.improve(heard, value)
                for batch in grids.run_slice(limits.nodes - self.progress.nodes):
                    self.progress = grids.progress
                    yield batch
                self.progress = grids.progress
                if limits.part:
                    _give_branches(grids, limits.part)
            self.progress.exhausted = grids.finished


def _give_branches(grids: MultiGrid, part: Part) -> None:
    grids.others_are_idle = part.wanted.is_set()
    if grids.others_are_idle and (branch := grids.take_spare()) is not None:
        part.wanted.clear()
        path = np.concatenate((part.path, opposite(branch)), dtype=branch.dtype)
        # What is fixed there may rest on a bound that the taker has not heard of.
        path["first_unfixed"] = 0
        part.give(path, False)
